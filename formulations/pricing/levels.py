"""Loads in whole levels, rounded so that whatever fits in a vehicle still fits."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints


class Levels(NamedTuple):
    weight: Ints  # for each customer, at least 1
    room: Ints  # for each capacity; 0 where nothing fits
    total: Ints  # for each of `totals`
    exact: bool  # only what truly fits, fits


def whole_levels(demand: Floats, room: Floats, totals: Floats, most_levels: int) -> Levels:
    """Levels for `demand`, the vehicles' `room` and other `totals`, tolerances included."""
    total, top = demand.sum(), room.max(initial=0.0)
    unit = _common_unit(demand)
    if top <= 0 or room[room >= 0].min() >= total:
        scale, exact = 0.0, total == 0 or top >= total
    elif unit * most_levels >= top:
        # Zero demands take a level each. With finer levels, all of them together take no unit.
        wanted = int((demand == 0).sum()) + 1
        finer = min(wanted, int(unit * most_levels / top))
        scale, exact = finer / unit, finer == wanted
        room = np.floor(room / unit * (1 + 1e-10)) * unit
    else:
        scale, exact = most_levels / top, False
    weight = np.floor(np.minimum(demand * scale * (1 + 1e-10), 4.0 * most_levels)).astype(np.int64)

    def levels(capacity: Floats) -> Ints:
        whole = np.floor(capacity * scale * (1 + 1e-9)).astype(np.int64)
        return np.where(capacity < 0, 0, whole + (weight == 0).sum())

    return Levels(np.maximum(weight, 1), levels(room), levels(totals), exact)


def _common_unit(demand: Floats) -> float:
    """The largest number of a few decimals that divides every demand, or 0."""
    for decimals in range(5):
        scaled = demand * 10.0**decimals
        whole = np.round(scaled)
        if whole.max(initial=0.0) < 2**50 and np.all(np.abs(scaled - whole) <= 1e-13 * scaled):
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0
