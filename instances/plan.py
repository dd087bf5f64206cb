"""A plan in the user's own ids, and its form in result format 1, perhaps edited by hand."""

import gc
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import repeat
from typing import Any

from hybrid_lrp.instances.building.cells import CellError, parse_cell
from hybrid_lrp.instances.columns import Column, Kind
from hybrid_lrp.instances.errors import InputError, in_file, unknown_name
from hybrid_lrp.instances.instance import DEFAULT_VEHICLE

_LISTS = ("sources", "facilities", "unserved", "flows", "routes")
# How a plan's cells are read, from JSON and from a workbook.
PLAN_ID = Column(Kind.TEXT, "", "", required=True)
_LEG = Column(Kind.CHOICE, "", "delivery", choices=("delivery", "trunk", "direct", "transfer"))
ROUTE_COLUMNS = {"leg": _LEG, "vehicle": Column(Kind.TEXT, "", DEFAULT_VEHICLE), "start": PLAN_ID}
FLOW_COLUMNS = {
    "leg": _LEG,
    "from": PLAN_ID,
    "to": PLAN_ID,
    "amount": Column(Kind.COORDINATE, "", 0.0, required=True),  # the checker reports a negative one
    "product": Column(Kind.TEXT, "", None),
    "day": Column(Kind.DAY, "", None),
}


def _as_tuple(entries: Iterable[Any]) -> tuple[Any, ...]:
    """A lone id is a list of one: "12" must not become the ids "1" and "2"."""
    return (entries,) if isinstance(entries, str) else tuple(entries)


@dataclass(frozen=True)
class Route:
    """One vehicle's round trip from `start` through `stops`, and back."""

    leg: str  # `delivery` or `trunk`
    vehicle: str  # the id of its vehicle type
    start: str  # a facility, or on the trunk leg a source
    stops: Sequence[str]  # in order, without `start`: customers, or on the trunk leg facilities

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", _as_tuple(self.stops))

    def to_dict(self) -> dict[str, Any]:
        """The route as result format 1 holds it."""
        return {
            "leg": self.leg,
            "vehicle": self.vehicle,
            "start": self.start,
            "stops": list(self.stops),
        }


@dataclass(frozen=True)
class Flow:
    """Goods on one lane."""

    leg: str  # `trunk` or `delivery`; in `multi-criteria` also `direct` or `transfer`
    from_: str  # the place that ships; `from` in files
    to: str  # the place that receives
    amount: float  # in units of demand
    product: str | None = None  # in `multi-criteria` only
    day: int | None = None  # from 1, in `multi-criteria` only

    def to_dict(self) -> dict[str, Any]:
        """The flow as result format 1 holds it."""
        flow = {"leg": self.leg, "from": self.from_, "to": self.to, "amount": float(self.amount)}
        if self.product is not None:
            flow["product"] = self.product
        if self.day is not None:
            flow["day"] = int(self.day)
        return flow


def flows_from_columns(*columns: Sequence[Any]) -> list[Flow]:
    """From a column for each field. Quicker than making them one by one."""
    Flow("", "", "", 0.0)  # Python learns the fields from it, or each flow needs a dict of its own
    collects = gc.isenabled()
    gc.disable()  # or the collector goes through the growing list again and again
    try:
        flows = list(map(object.__new__, repeat(Flow, len(columns[0]))))
    finally:
        if collects:
            gc.enable()
    for field, column in zip(fields(Flow), columns, strict=True):
        deque(map(object.__setattr__, flows, repeat(field.name), column), maxlen=0)
    return flows


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The open sites, and the routes or flows that supply the customers, in your own ids.

    A plan holds no costs: `check` prices it. Each list is kept as a tuple.
    """

    sources: Sequence[str] = ()  # those that are open
    facilities: Sequence[str] = ()  # those that are open
    unserved: Sequence[str] = ()  # the customers whose sale is lost
    flows: Sequence[Flow] = ()  # in the flow problems
    routes: Sequence[Route] = ()  # in the routed problems

    def __post_init__(self) -> None:
        for name in _LISTS:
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
        return plan_from_document(document)


def plan_from_document(document: Any, file: str = "") -> Plan:
    where = in_file(file, "plan")
    for key in _entry(document, where):
        if key not in _LISTS:
            raise InputError(f"{where}: {unknown_name('list', str(key), _LISTS)}")
    lists = {name: _numbered(document.get(name), f"{where}, {name}") for name in _LISTS}
    return Plan(
        sources=[_value(id_, PLAN_ID, at) for at, id_ in lists["sources"]],
        facilities=[_value(id_, PLAN_ID, at) for at, id_ in lists["facilities"]],
        unserved=[_value(id_, PLAN_ID, at) for at, id_ in lists["unserved"]],
        flows=[_flow(_entry(flow, at), at) for at, flow in lists["flows"]],
        routes=[_route(_entry(route, at), at) for at, route in lists["routes"]],
    )


def _route(route: Mapping[str, Any], where: str) -> Route:
    leg, vehicle, start = _values(route, ROUTE_COLUMNS, where)
    stops = _numbered(route.get("stops"), f"{where}, stops")
    return Route(leg, vehicle, start, [_value(stop, PLAN_ID, at) for at, stop in stops])


def _flow(flow: Mapping[str, Any], where: str) -> Flow:
    leg, origin, destination, amount, product, day = _values(flow, FLOW_COLUMNS, where)
    return Flow(leg, origin, destination, amount, product, None if day is None else int(day))


def _entry(entry: Any, where: str) -> Mapping[str, Any]:
    if not isinstance(entry, Mapping):
        raise InputError(f"{where}: expected names with their values, not {type(entry).__name__}")
    return entry


def _numbered(entries: Any, where: str) -> list[tuple[str, Any]]:
    if not isinstance(entries, list | tuple | None):
        raise InputError(f"{where}: expected a list, not {type(entries).__name__}")
    return [(f"{where}, row {row}", entry) for row, entry in enumerate(entries or (), 1)]


def _values(entry: Mapping[str, Any], specs: Mapping[str, Column], where: str) -> list[Any]:
    return [_value(entry.get(key), spec, f"{where}, column {key}") for key, spec in specs.items()]


def _value(cell: Any, spec: Column, where: str) -> Any:
    try:
        return parse_cell(cell, spec)
    except CellError as error:
        raise InputError(f"{where}: {error}") from None
