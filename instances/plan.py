"""A plan, in the user's own ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any


def _as_tuple(entries: Iterable[Any]) -> tuple[Any, ...]:
    """A lone id is a list of one: "12" must not become the ids "1" and "2"."""
    return (entries,) if isinstance(entries, str) else tuple(entries)


@dataclass(frozen=True)
class Route:
    """One vehicle's round trip from `start` through `stops`, on the `delivery` or `trunk` leg."""

    leg: str
    vehicle: str
    start: str
    stops: Sequence[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", _as_tuple(self.stops))

    def to_dict(self) -> dict[str, Any]:
        return {
            "leg": self.leg,
            "vehicle": self.vehicle,
            "start": self.start,
            "stops": list(self.stops),
        }


@dataclass(frozen=True)
class Flow:
    """Goods on one lane of the `trunk`, `delivery`, `direct` or `transfer` leg."""

    leg: str
    from_: str
    to: str
    amount: float
    product: str | None = None  # this and `day` in multi-criteria only
    day: int | None = None

    def to_dict(self) -> dict[str, Any]:
        flow = {"leg": self.leg, "from": self.from_, "to": self.to, "amount": float(self.amount)}
        if self.product is not None:
            flow["product"] = self.product
        if self.day is not None:
            flow["day"] = int(self.day)
        return flow


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The open sites, and the routes or flows that supply the customers."""

    sources: Sequence[str] = ()
    facilities: Sequence[str] = ()
    unserved: Sequence[str] = ()
    flows: Sequence[Flow] = ()
    routes: Sequence[Route] = ()

    def __post_init__(self) -> None:
        for name in ("sources", "facilities", "unserved", "flows", "routes"):
            object.__setattr__(self, name, _as_tuple(getattr(self, name)))

    def to_dict(self) -> dict[str, Any]:
        """The plan as result format 1 holds it."""
        return {
            "sources": list(self.sources),
            "facilities": list(self.facilities),
            "unserved": list(self.unserved),
            "flows": [flow.to_dict() for flow in self.flows],
            "routes": [route.to_dict() for route in self.routes],
        }

    @staticmethod
    def from_dict(document: Any) -> "Plan":
        """Read the `plan` of result format 1. An absent list is empty."""
        from hybrid_lrp.instances.io.readers.plans import plan_from_document

        return plan_from_document(document)
