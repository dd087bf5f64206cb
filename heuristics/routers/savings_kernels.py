"""The merging of Clarke and Wright (1964), on a task with one depot."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers.task import Task
from hybrid_lrp.heuristics.routers.vehicles import cheapest_vehicle
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel


class Chains(NamedTuple):
    """Trips as linked stops. All but the two links are kept at a chain's two ends only."""

    before: Ints  # -1 at the first stop
    after: Ints  # -1 at the last stop
    other_end: Ints
    load: Floats
    service: Floats
    inner_length: Floats  # from the first stop to the last
    vehicle: Ints  # at the first stop, once chosen


@hot
def _turn_round(chains: Chains, end: int) -> None:
    stop = end if chains.before[end] < 0 else chains.other_end[end]
    while stop >= 0:
        following = chains.after[stop]
        chains.before[stop], chains.after[stop] = following, chains.before[stop]
        stop = following


@hot
def _may_link(task: Task, chains: Chains, last: int, first: int) -> bool:
    """Whether the stops end two different chains, in a way that lets one follow the other."""
    if last == first or chains.other_end[last] == first:
        return False
    if not task.symmetric:
        return chains.after[last] < 0 and chains.before[first] < 0
    last_is_an_end = chains.after[last] < 0 or chains.before[last] < 0
    return last_is_an_end and (chains.after[first] < 0 or chains.before[first] < 0)


@hot
def _link_if_drivable(task: Task, chains: Chains, last: int, first: int) -> None:
    depot, start, end = len(task.demand), chains.other_end[last], chains.other_end[first]
    load = chains.load[last] + chains.load[first]
    service = chains.service[last] + chains.service[first]
    inner = chains.inner_length[last] + task.distance[last, first] + chains.inner_length[first]
    length = task.distance[depot, start] + inner + task.distance[end, depot]
    if cheapest_vehicle(task, task.vehicles, load, length, service)[0] < 0:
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
def merge(task: Task, chains: Chains, lasts: Ints, firsts: Ints) -> None:
    """Link each pair of stops in turn, where a vehicle could drive the merged trip."""
    for pair in range(len(lasts)):
        if _may_link(task, chains, lasts[pair], firsts[pair]):
            _link_if_drivable(task, chains, lasts[pair], firsts[pair])


@kernel
def choose_vehicles(task: Task, chains: Chains, starts: Ints, left: Floats) -> float:
    """Give each chain in turn the cheapest vehicle left. Returns the cost, or infinity."""
    depot, total = len(task.demand), 0.0
    for start in starts:
        length = task.distance[depot, start] + chains.inner_length[start]
        length += task.distance[chains.other_end[start], depot]
        vehicle, cost = cheapest_vehicle(
            task, left, chains.load[start], length, chains.service[start]
        )
        if vehicle < 0:
            return np.inf
        chains.vehicle[start] = vehicle
        left[vehicle] -= 1
        total += cost
    return total
