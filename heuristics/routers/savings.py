"""First trips from one depot in a moment, by savings (Clarke and Wright 1964)."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers.task import CompiledTask, cheapest_vehicle, compile_task
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.reach import bridged
from hybrid_lrp.instances.solver.run import Run

# Weights of the lane between two stops in their saving. Each gives trips of another shape.
SHAPES = (1.0, 1.4, 0.6, 1.2, 0.8, 1.7, 0.4, 2.0)


class Chains(NamedTuple):
    """Trips as linked stops. All but the two links are kept at a chain's two ends only."""

    before: Ints  # -1 at the first stop
    after: Ints  # -1 at the last stop
    other_end: Ints
    load: Floats
    service: Floats
    inner_length: Floats  # from the first stop to the last
    vehicle: Ints  # at the first stop, once chosen


def savings_trips(leg: Leg, run: Run, shapes: tuple[float, ...] = SHAPES) -> list[Trip] | None:
    """The best trips over the shapes that time allows, or None if they all break a limit."""
    if leg.depot_demand.sum() > leg.depots.capacity[0] or np.isinf(leg.assignment_cost).any():
        return None
    task, least, best = compile_task(leg), np.inf, None
    for shape in shapes:
        chains = _merged(task, shape)
        starts = np.flatnonzero(chains.before < 0)
        starts = starts[np.argsort(-chains.load[starts], kind="stable")]
        cost = choose_vehicles(task, chains, starts, task.vehicle_counts.copy())
        if cost < least and len(starts) <= task.max_routes[0]:
            least, best = cost, [_trip(chains, start) for start in starts.tolist()]
        if run.should_stop():
            break
    return best


def _merged(task: CompiledTask, shape: float) -> Chains:
    count = len(task.leg.stops)
    distance = bridged(task.leg.matrix)
    saving = (
        distance[:count, count, None] + distance[count, :count] - shape * distance[:count, :count]
    )
    lasts, firsts = np.triu_indices(count, 1) if task.symmetric else np.indices(saving.shape)
    lasts, firsts = lasts.ravel(), firsts.ravel()
    order = np.argsort(-saving[lasts, firsts])
    chains = Chains(
        before=np.full(count, -1),
        after=np.full(count, -1),
        other_end=np.arange(count),
        load=task.leg.stops["demand"].copy(),
        service=task.leg.stops["service_time"].copy(),
        inner_length=np.zeros(count),
        vehicle=np.full(count, -1),
    )
    merge(task, chains, lasts[order], firsts[order])
    return chains


def _trip(chains: Chains, start: int) -> Trip:
    stops = [start]
    while (following := int(chains.after[stops[-1]])) >= 0:
        stops.append(following)
    return Trip(int(chains.vehicle[start]), 0, stops)


@hot
def _turn_round(chains: Chains, end: int) -> None:
    stop = end if chains.before[end] < 0 else chains.other_end[end]
    while stop >= 0:
        following = chains.after[stop]
        chains.before[stop], chains.after[stop] = following, chains.before[stop]
        stop = following


@hot
def _may_link(task: CompiledTask, chains: Chains, last: int, first: int) -> bool:
    """Whether the stops end two different chains, in a way that lets one follow the other."""
    if last == first or chains.other_end[last] == first:
        return False
    if not task.symmetric:
        return chains.after[last] < 0 and chains.before[first] < 0
    last_is_an_end = chains.after[last] < 0 or chains.before[last] < 0
    return last_is_an_end and (chains.after[first] < 0 or chains.before[first] < 0)


@hot
def _link_if_drivable(task: CompiledTask, chains: Chains, last: int, first: int) -> None:
    depot, start, end = len(task.leg.stops), chains.other_end[last], chains.other_end[first]
    load = chains.load[last] + chains.load[first]
    service = chains.service[last] + chains.service[first]
    inner = chains.inner_length[last] + task.leg.matrix[last, first] + chains.inner_length[first]
    length = task.leg.matrix[depot, start] + inner + task.leg.matrix[end, depot]
    if cheapest_vehicle(task.leg, task.vehicle_counts, load, length, service)[0] < 0:
        return
    if chains.after[last] >= 0:
        _turn_round(chains, last)
    if chains.before[first] >= 0:
        _turn_round(chains, first)
    chains.after[last], chains.before[first] = first, last
    chains.other_end[start], chains.other_end[end] = end, start
    chains.load[start] = chains.load[end] = load
    chains.service[start] = chains.service[end] = service
    chains.inner_length[start] = chains.inner_length[end] = inner


@kernel
def merge(task: CompiledTask, chains: Chains, lasts: Ints, firsts: Ints) -> None:
    """Link each pair of stops in turn, where a vehicle could drive the merged trip."""
    for pair in range(len(lasts)):
        if _may_link(task, chains, lasts[pair], firsts[pair]):
            _link_if_drivable(task, chains, lasts[pair], firsts[pair])


@kernel
def choose_vehicles(task: CompiledTask, chains: Chains, starts: Ints, left: Floats) -> float:
    """Give each chain in turn the cheapest vehicle left. Returns the cost, or infinity."""
    depot, total = len(task.leg.stops), 0.0
    for start in starts:
        length = task.leg.matrix[depot, start] + chains.inner_length[start]
        length += task.leg.matrix[chains.other_end[start], depot]
        vehicle, cost = cheapest_vehicle(
            task.leg, left, chains.load[start], length, chains.service[start]
        )
        if vehicle < 0:
            return np.inf
        chains.vehicle[start] = vehicle
        left[vehicle] -= 1
        total += cost
    return total
