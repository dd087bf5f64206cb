"""The ant-cycle of Ant System (Dorigo, Maniezzo and Colorni 1996), with vehicle and depot rules."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers.task import CompiledTask, cheapest_vehicle
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, can_drive
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.random import RandomState, below, uniform

# An ant gives up after setting out this many times in a row without finding a trip.
MOST_FALSE_STARTS = 30
# Trails never quite vanish, so that every lane keeps a chance.
FAINTEST_TRAIL = 1e-12


class Colony(NamedTuple):
    trail: Floats  # [node, node]: τ
    visibility: Floats  # [node, node]: η^β
    attraction: Floats  # [node, node]: τ^α · η^β
    nearest: Ints  # [node, rank]: the stops among which an ant draws
    chances: Floats  # per rank: scratch for one draw
    alpha: float
    evaporation: float
    ants: int
    costs: Floats  # of the first complete walk, and of the best
    random: RandomState


class Walk(NamedTuple):
    """One ant's trips. The stops in `order` that follow the last trip are still unvisited."""

    order: Ints
    position: Ints  # of each stop in `order`
    ends: Ints  # per trip: where it ends in `order`
    depots: Ints
    vehicles: Ints
    room: Floats  # this and the next: what each depot has left
    routes_left: Floats
    vehicles_left: Floats


class PartialTrip(NamedTuple):
    """A trip under way."""

    depot: int
    vehicle: int
    node: int  # where the ant stands
    visited: int  # stops on this and earlier trips
    load: float
    depot_load: float
    length: float
    service: float


@hot
def _step(task: CompiledTask, at: PartialTrip, stop: int) -> PartialTrip:
    return PartialTrip(
        at.depot,
        at.vehicle,
        stop,
        at.visited + 1,
        at.load + task.leg.stops[stop].demand,
        at.depot_load + task.leg.stops[stop].depot_demand,
        at.length + task.leg.matrix[at.node, stop],
        at.service + task.leg.stops[stop].service_time,
    )


@hot
def _may_visit(task: CompiledTask, walk: Walk, at: PartialTrip, stop: int) -> bool:
    if walk.position[stop] < at.visited or assignment_cost(task.leg, stop, at.depot) == np.inf:
        return False
    there = _step(task, at, stop)
    fits_depot = there.depot_load <= walk.room[at.depot]
    return fits_depot and can_drive(
        task.leg.vehicles[at.vehicle], there.load, there.length, there.service
    )


@hot
def _next_stop(task: CompiledTask, colony: Colony, walk: Walk, at: PartialTrip) -> int:
    """A near stop, drawn by attraction; failing that the most attractive of all; or -1."""
    total = 0.0
    for rank in range(len(colony.chances)):
        stop = colony.nearest[at.node, rank]
        if _may_visit(task, walk, at, stop):
            total += colony.attraction[at.node, stop]
        colony.chances[rank] = total
    drawn = uniform(colony.random) * total
    for rank in range(len(colony.chances)):
        if drawn < colony.chances[rank]:
            return colony.nearest[at.node, rank]
    best, most = -1, -1.0
    for place in range(at.visited, len(walk.order)):
        stop = walk.order[place]
        if colony.attraction[at.node, stop] > most and _may_visit(task, walk, at, stop):
            best, most = stop, colony.attraction[at.node, stop]
    return best


@hot
def _drive(task: CompiledTask, colony: Colony, walk: Walk, at: PartialTrip) -> PartialTrip:
    """Go on while any stop fits, and keep the trip up to the last stop with a way home.

    Looking for the way home only afterwards lets a trip pass stops that have no lane back.
    """
    home, kept = at.node, at
    for _ in range(at.visited, len(walk.order)):
        stop = _next_stop(task, colony, walk, at)
        if stop < 0:
            break
        displaced, place = walk.order[at.visited], walk.position[stop]
        walk.order[at.visited], walk.order[place] = stop, displaced
        walk.position[displaced], walk.position[stop] = place, at.visited
        at = _step(task, at, stop)
        if can_drive(
            task.leg.vehicles[at.vehicle],
            at.load,
            at.length + task.leg.matrix[stop, home],
            at.service,
        ):
            kept = at
    return kept


@hot
def _draw_available(random: RandomState, left: Floats) -> int:
    """A random position of which at least one is left, or -1."""
    drawn, seen = -1, 0
    for position in range(len(left)):
        if left[position] >= 1:
            seen += 1
            if seen == 1 or below(random, seen) == 0:
                drawn = position
    return drawn


@hot
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@hot
def _walk(task: CompiledTask, colony: Colony, walk: Walk) -> float:
    """Send one ant round all the stops. Returns its cost, or infinity if it is stuck."""
    _copy(task.room, walk.room)
    _copy(task.max_routes, walk.routes_left)
    _copy(task.vehicle_counts, walk.vehicles_left)
    stops = len(walk.order)
    total, visited, trip, false_starts = 0.0, 0, 0, 0
    while visited < stops:
        depot = _draw_available(colony.random, walk.routes_left)
        vehicle = _draw_available(colony.random, walk.vehicles_left)
        if depot < 0 or vehicle < 0 or false_starts == MOST_FALSE_STARTS:
            return np.inf
        start = PartialTrip(depot, vehicle, stops + depot, visited, 0.0, 0.0, 0.0, 0.0)
        end = _drive(task, colony, walk, start)
        if end.visited == visited:
            false_starts += 1
            continue
        length = end.length + task.leg.matrix[end.node, start.node]
        vehicle, cost = cheapest_vehicle(
            task.leg, walk.vehicles_left, end.load, length, end.service
        )
        for place in range(visited, end.visited):
            cost += assignment_cost(task.leg, walk.order[place], depot)
        walk.ends[trip], walk.depots[trip], walk.vehicles[trip] = end.visited, depot, vehicle
        walk.room[depot] -= end.depot_load
        walk.routes_left[depot] -= 1
        walk.vehicles_left[vehicle] -= 1
        total, visited, trip, false_starts = total + cost, end.visited, trip + 1, 0
    return total


@hot
def _lay_trail(task: CompiledTask, colony: Colony, walk: Walk, amount: float) -> None:
    stops = len(walk.order)
    start = trip = 0
    while start < stops:
        home = node = stops + walk.depots[trip]
        for place in range(start, walk.ends[trip] + 1):
            following = walk.order[place] if place < walk.ends[trip] else home
            colony.trail[node, following] += amount
            if task.symmetric:
                colony.trail[following, node] += amount
            node = following
        start, trip = walk.ends[trip], trip + 1


@hot
def _read_and_evaporate(colony: Colony) -> None:
    """Fix the attractions for one cycle, so that its ants do not see each other's trails."""
    for node in range(len(colony.trail)):
        for other in range(len(colony.trail)):
            trail = colony.trail[node, other]
            weight = trail if colony.alpha == 1 else trail**colony.alpha
            colony.attraction[node, other] = weight * colony.visibility[node, other]
            colony.trail[node, other] = max(trail * (1 - colony.evaporation), FAINTEST_TRAIL)


@kernel
def run_cycles(task: CompiledTask, colony: Colony, walk: Walk, best: Walk, cycles: int) -> None:
    """In each cycle every ant walks, and lays a trail in inverse proportion to its cost."""
    for _ in range(cycles):
        _read_and_evaporate(colony)
        for _ in range(colony.ants):
            cost = _walk(task, colony, walk)
            if cost < colony.costs[1]:
                if colony.costs[0] == np.inf:
                    colony.costs[0] = cost
                colony.costs[1] = cost
                _copy(walk.order, best.order)
                _copy(walk.ends, best.ends)
                _copy(walk.depots, best.depots)
                _copy(walk.vehicles, best.vehicles)
            if 0 < cost < np.inf:
                _lay_trail(task, colony, walk, colony.costs[0] / cost / colony.ants)
