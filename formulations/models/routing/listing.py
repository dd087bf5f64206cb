"""List every route of a small leg: the shortest order for each depot and each set of stops.

The shortest order is also the cheapest and the quickest for every vehicle type. It is found by
the dynamic programme of Held and Karp, one size of set at a time, with sets as bit masks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.models.routing.rules import feasible_routes, lanes
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import Leg, Trip, delivery_leg
from hybrid_lrp.instances.solver.reach import largest_load

MOST_STOPS = 62  # the bits of a mask
MOST_ROUTES = 300_000


class _Level(NamedTuple):
    """The sets of one size that fit in a vehicle."""

    masks: Ints  # sorted
    shortest: Floats  # [set, depot, last stop]: from the depot through the whole set
    before: Ints  # the stop before the last on that path


def has_few_routes(instance: Instance, most: float = MOST_ROUTES) -> bool:
    is_small = instance.is_routed and len(instance.customers) <= MOST_STOPS
    return is_small and route_count(delivery_leg(instance)) <= min(most, MOST_ROUTES)


def route_count(leg: Leg) -> int:
    """How many routes fit the largest vehicle. Counting stops soon after `MOST_ROUTES`."""
    count, fleet = 0, leg.fleet
    per_set = max(
        1, int(np.count_nonzero(fleet.count) * np.count_nonzero(~leg.depots.forced_closed))
    )
    for masks in _fitting_sets(leg):
        if (count := count + len(masks) * per_set) > MOST_ROUTES:
            break
    return count


def _members(masks: Ints, stops: int) -> Bools:
    return (masks[:, None] >> np.arange(stops)) & 1 == 1


def _fitting_sets(leg: Leg) -> Iterator[Ints]:
    """Size by size, the sets of stops that the largest vehicle holds."""
    room = with_tolerance(largest_load(leg))
    bits, masks, loads = 1 << np.arange(len(leg.stop_ids)), np.zeros(1, np.int64), np.zeros(1)
    while True:
        smaller, added = np.nonzero((masks[:, None] < bits) & (loads[:, None] + leg.demand <= room))
        if not len(added):
            return
        masks, loads = masks[smaller] | bits[added], loads[smaller] + leg.demand[added]
        yield np.sort(masks)


def all_routes(leg: Leg) -> Iterator[tuple[Trip, float]]:
    """Each route that keeps its vehicle's limits, with its length."""
    levels: list[_Level] = []
    stops, distance = len(leg.stop_ids), leg.matrix()
    distance[~lanes(leg, distance)] = np.inf
    for masks in _fitting_sets(leg):
        levels.append(_next_level(masks, levels[-1] if levels else None, distance, stops))
        closed = levels[-1].shortest + distance[:stops, stops:].T
        lengths = closed.min(axis=2, initial=np.inf)
        vehicles, rows, depots = np.nonzero(feasible_routes(leg, _members(masks, stops), lengths))
        orders = _orders(levels, masks[rows], depots, closed[rows, depots].argmin(axis=1))
        trips = map(Trip, vehicles.tolist(), depots.tolist(), orders.tolist())
        yield from zip(trips, lengths[rows, depots].tolist(), strict=True)


def _next_level(masks: Ints, last: _Level | None, distance: Floats, stops: int) -> _Level:
    shortest = np.full((len(masks), len(distance) - stops, stops), np.inf)
    before = np.zeros(shortest.shape, dtype=np.int64)
    for stop in range(stops):
        rows = np.flatnonzero(masks >> stop & 1)
        if last is None:
            shortest[rows, :, stop] = distance[stops:, stop]
        else:
            rest = np.searchsorted(last.masks, masks[rows] ^ (1 << stop))
            options = last.shortest[rest] + distance[:stops, stop]
            shortest[rows, :, stop], before[rows, :, stop] = options.min(2), options.argmin(2)
    return _Level(masks, shortest, before)


def _orders(levels: list[_Level], masks: Ints, depots: Ints, last: Ints) -> Ints:
    """[route, position]: follow `before` from each last stop back to the first."""
    backwards = []
    for level in reversed(levels):
        backwards.append(last)
        previous = level.before[np.searchsorted(level.masks, masks), depots, last]
        masks, last = masks ^ (1 << last), previous
    return np.column_stack(backwards[::-1])
