"""What the checker returns."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


def finite(value: float | None) -> float | None:
    """The figure, or None for NaN and infinity, which neither strict JSON nor a table holds."""
    return float(value) if value is not None and math.isfinite(value) else None


def _all_finite(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: finite(value) for name, value in values.items()}


@dataclass(frozen=True)
class Violation:
    """One broken rule. `value` is what the plan has and `limit` what is allowed, if numbers."""

    rule: str
    ids: tuple[str, ...]
    value: float | None
    limit: float | None
    message: str

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "ids": list(self.ids),
            "value": finite(self.value),
            "limit": finite(self.limit),
            "message": self.message,
        }


@dataclass(frozen=True)
class RouteFigures:
    """What one route carries, drives, takes and costs, its vehicle's fixed cost included."""

    load: float = math.nan
    length: float = math.nan
    duration: float = math.nan
    cost: float = math.nan

    def to_dict(self) -> dict[str, float | None]:
        return _all_finite(asdict(self))


@dataclass(frozen=True)
class Audit:
    """A plan's true costs and the rules that it breaks.

    A figure is infinite where the plan uses a missing lane, and NaN where an unknown id or an
    invalid amount leaves it unknown. Those of a feasible plan are all finite.
    """

    costs: Mapping[str, float]
    violations: tuple[Violation, ...]
    # The unweighted criteria of `multi-criteria`; None in the other problems.
    criteria: Mapping[str, float] | None = None
    # One for each of `plan.routes`, in the same order.
    routes: tuple[RouteFigures, ...] = field(default=(), repr=False)
    # By id, for the sites that are open or used. In `multi-criteria` a facility's load is its
    # fullest day's stock and inflow, and a source's is all that it ships.
    facility_loads: Mapping[str, float] = field(default_factory=dict, repr=False)
    source_loads: Mapping[str, float] = field(default_factory=dict, repr=False)
    lower_bound: float | None = None
    gap: float | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return sum(self.costs.values())

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints, with null for what is unknown or infinite."""
        criteria = {} if self.criteria is None else {"criteria": _all_finite(self.criteria)}
        return {
            "feasible": self.feasible,
            "objective": finite(self.objective),
            "costs": _all_finite(self.costs),
            **criteria,
            "lower_bound": finite(self.lower_bound),
            "gap": finite(self.gap),
            "violations": [violation.to_dict() for violation in self.violations],
        }
