"""What the checker returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any


def finite(value: float | None) -> float | None:
    """The figure, or None for NaN and infinity, which neither strict JSON nor a table holds."""
    return float(value) if value is not None and math.isfinite(value) else None


def _all_finite(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: finite(value) for name, value in values.items()}


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    Attributes:
        rule: its name, such as `vehicle_capacity`.
        ids: the ids concerned. For a limit on one route: its vehicle, its start and its stops.
        value, limit: what the plan has and what is allowed; None for a rule without numbers.
        message: the same as a sentence, which `str` gives too.
    """

    rule: str
    ids: tuple[str, ...]
    value: float | None
    limit: float | None
    message: str

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """The violation in strict JSON values, as `check --json` prints it."""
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


# Results and reports take their keys and columns from here.
ROUTE_FIGURES = tuple(figure.name for figure in fields(RouteFigures))


@dataclass(frozen=True)
class Audit:
    """A plan's true costs and the rules that it breaks, as `check` returns them.

    A figure is infinite where the plan uses a missing lane, and NaN where an unknown id or an
    invalid amount leaves it unknown. Those of a feasible plan are all finite.

    Attributes:
        costs: the parts of the cost, by name.
        violations: a `Violation` for each broken rule.
        criteria: in `multi-criteria`, the six criteria without their weights; elsewhere None.
        routes: the `load`, `length`, `duration` and `cost` of each of the plan's routes, in order.
        facility_loads: by id, for those open or used. In `multi-criteria`, the stock and inflow of
            the fullest day.
        source_loads: likewise, all that each source ships.
        lower_bound: no plan costs less.
        gap: (objective − lower_bound) / objective; None if the plan breaks a rule.
    """

    costs: Mapping[str, float]
    violations: tuple[Violation, ...]
    criteria: Mapping[str, float] | None = None
    routes: tuple[RouteFigures, ...] = field(default=(), repr=False)
    facility_loads: Mapping[str, float] = field(default_factory=dict, repr=False)
    source_loads: Mapping[str, float] = field(default_factory=dict, repr=False)
    lower_bound: float | None = None
    gap: float | None = None

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The plan's cost: the sum of `costs`."""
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
