"""One check in progress: the plan's ids as rows, the tolerances, and the violations so far."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from numbers import Integral
from typing import Any

import numpy as np

from hybrid_lrp.checker.findings import Violation
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.columns import IdTable
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan

UNKNOWN = -1  # the row of an id that is in no table
SUM_TOLERANCE = 1e-9
FLOW_TOLERANCE = 1e-6


def sum_exceeds(value: Any, limit: Any) -> Bools:
    """For sums of demands, distances and times: 0.1 + 0.2 does not exceed 0.3."""
    return value > limit * (1 + SUM_TOLERANCE)


def flow_exceeds(value: Any, limit: Any) -> Bools:
    return value > limit + FLOW_TOLERANCE * np.maximum(1.0, limit)


def flow_falls_short(value: Any, limit: Any) -> Bools:
    return value < limit - FLOW_TOLERANCE * np.maximum(1.0, limit)


def flow_differs(value: Any, target: Any) -> Bools:
    return flow_exceeds(value, target) | flow_falls_short(value, target)


def priced(rate: Any, distance: Any) -> Floats:
    """`rate * distance`, where a missing lane is not free even at a rate of 0."""
    return np.where(np.isinf(distance), np.inf, rate * distance)


def at(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, and NaN for an unknown row."""
    return np.append(values, np.nan)[rows]


def totals(rows: Ints, size: int, amounts: Floats | None = None) -> Floats:
    """The sum of the amounts for each row, or how often it occurs. Unknown rows add nothing."""
    return np.bincount(rows - UNKNOWN, amounts, size + 1)[1:].astype(np.float64)


# The tiers at the two ends of each leg.
LEG_ENDS = {
    "trunk": ("source", "facility"),
    "delivery": ("facility", "customer"),
    "direct": ("source", "customer"),
    "transfer": ("facility", "facility"),
}


def rows_of(table: IdTable, ids: Iterable[Any]) -> Ints:
    ids = ids.tolist() if isinstance(ids, np.ndarray) else list(ids)
    try:
        return np.fromiter(map(table.index.get, ids, repeat(UNKNOWN)), np.int64)
    except TypeError:  # an id that cannot be hashed
        return rows_of(table, [id_ if isinstance(id_, str) else None for id_ in ids])


class Inspection:
    """The instance and the plan, with the means to look things up and to report on them."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.plan = plan
        self.violations: list[Violation] = []

    def report(
        self, rule: str, ids: Iterable[Any], message: str, value: Any = None, limit: Any = None
    ) -> None:
        value, limit = (None if figure is None else float(figure) for figure in (value, limit))
        self.violations.append(Violation(rule, tuple(map(str, ids)), value, limit, message))

    def rows(self, tier: str, ids: Sequence[Any], where: Callable[[int], str]) -> Ints:
        """The rows of ids in a tier. `where` names the part of the plan that holds each id."""
        rows = rows_of(self.instance.tier(tier), ids)
        for position in np.flatnonzero(rows == UNKNOWN).tolist():
            self.report_unknown(tier, ids[position], where(position))
        return rows

    def report_unknown(self, kind: str, id_: Any, where: str) -> None:
        message = f"{where} names {id_!r}, which is not a {kind} of this instance."
        if isinstance(id_, Integral):
            message += f" Ids are text: write {str(id_)!r}."
        self.report("unknown_id", [id_], message)

    def places(self, tier: str, rows: Ints) -> Ints:
        return np.append(self.instance.places(tier), UNKNOWN)[rows]

    def distances(self, origins: Ints, destinations: Ints, leg: str) -> Floats:
        """Distances between places, pair by pair, and NaN where either is unknown."""
        known = (origins != UNKNOWN) & (destinations != UNKNOWN)
        distances = np.full(len(origins), np.nan)
        if known.any():
            between = self.instance.distances.between
            distances[known] = between(origins[known], destinations[known], leg)
        return distances

    def lane_lengths(self, leg: str, origins: Ints, destinations: Ints) -> Floats:
        """Lengths of the straight lanes of a leg, from rows of one end to rows of the other."""
        from_tier, to_tier = LEG_ENDS[leg]
        return self.distances(
            self.places(from_tier, origins), self.places(to_tier, destinations), leg
        )

    def check_lanes(self, leg: str, origins: Ints, destinations: Ints, lengths: Floats) -> None:
        """The straight lanes in use exist, and those of deliveries are short enough."""
        limit = self.instance.settings.max_service_distance if leg == "delivery" else np.inf
        from_tier, to_tier = LEG_ENDS[leg]
        from_ids, to_ids = self.instance.tier(from_tier).id, self.instance.tier(to_tier).id
        faulty = np.flatnonzero(np.isinf(lengths) | sum_exceeds(lengths, limit))
        lanes = {(from_ids[origins[i]], to_ids[destinations[i]]): lengths[i] for i in faulty}
        for ends, length in lanes.items():
            lane = f"from {from_tier} {ends[0]} to {to_tier} {ends[1]}"
            if np.isinf(length):
                self.report("missing_lane", ends, f"There is no lane {lane}.")
            else:
                message = (
                    f"It is {number(length)} {lane}, but max_service_distance is {number(limit)}."
                )
                self.report("max_service_distance", ends, message, length, limit)

    def check_limits(
        self,
        rule: str,
        ids: Any,
        values: Floats,
        limits: Floats,
        wording: str,
        breaks: Callable[[Any, Any], Any] = sum_exceeds,
    ) -> None:
        """Report each row whose value breaks its limit. `wording` has {id}, {value}, {limit}."""
        for row in np.flatnonzero(breaks(values, limits)):
            self.report_figures(rule, [ids[row]], values[row], limits[row], wording)

    def report_figures(
        self, rule: str, ids: Sequence[str], value: float, limit: float, wording: str, **more: Any
    ) -> None:
        message = wording.format(id=ids[0], value=number(value), limit=number(limit), **more)
        self.report(rule, ids, message, value, limit)
