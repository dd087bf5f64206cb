"""Tolerances, and sums over rows of which some may be unknown."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints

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
