"""A layout's exact fixed cost, and a quick estimate of what serving from it costs."""

import math

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts.data import (
    DEPOT,
    SOURCE,
    TOUR,
    VEHICLE,
    Items,
    LayoutSpace,
    Scratch,
)
from hybrid_lrp.heuristics.routing.rules import of_depot, of_stop, trunk_excess
from hybrid_lrp.heuristics.routing.segments import via
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.kernels import hot, step

NONE = -1


@hot
def tour_end(rows: Ints, count: int, first: int) -> int:
    """The row after the last of the trunk route that `first` is on."""
    end = first + 1
    while end < count and rows[end, TOUR] == rows[first, TOUR]:
        end += 1
    return end


@step
def fixed_cost(sites: LayoutSpace, scratch: Scratch, rows: Ints, count: int) -> tuple[float, float]:
    """Openings and trunk routes: their cost, and how many rules they break whatever the loads.

    Leaves the layout's capacities in `scratch`.
    """
    depots = len(sites.depots)
    cost = breaches = 0.0
    scratch.work[0] += 100 + depots + 10 * count
    for depot in range(depots):
        scratch.is_open[depot] = False
    for row in range(count):
        depot = rows[row, DEPOT]
        scratch.is_open[depot], scratch.chain[depot, 0] = True, depot
        scratch.room[depot] = sites.depots[depot].capacity
        cost += sites.depots[depot].opening_cost
    if not sites.has_trunk:
        return cost, breaches
    for index in range(len(scratch.tally)):
        scratch.tally[index] = 0.0
    for source in range(len(sites.sources)):
        scratch.room[2 * depots + source] = sites.sources[source].capacity
    first = 0
    while first < count:
        end = tour_end(rows, count, first)
        driving, broken = trunk_route_cost(sites, scratch, rows, first, end)
        cost, breaches, first = cost + driving, breaches + broken, end
    opening, broken = sources_cost(sites, scratch)
    return cost + opening, breaches + broken


@hot
def trunk_route_cost(
    sites: LayoutSpace, scratch: Scratch, rows: Ints, first: int, end: int
) -> tuple[float, float]:
    depots, trunk = len(sites.depots), sites.trunk
    source, truck = rows[first, SOURCE], trunk.vehicles[rows[first, VEHICLE]]
    tour_index, source_index = depots + first, 2 * depots + source
    scratch.room[tour_index] = truck.capacity
    route, here, missing_lanes = of_depot(trunk, source), depots + source, 0.0
    for row in range(first, end + 1):
        there = rows[row, DEPOT] if row < end else depots + source
        lane = trunk.matrix[here, there]
        missing_lanes += lane == math.inf
        visit = of_stop(trunk, there) if row < end else of_depot(trunk, source)
        route, here = via(route, lane if lane < math.inf else 0.0, visit), there
        if row < end:
            scratch.room[source_index] -= sites.depots[there].reserved
            scratch.chain[there, 1], scratch.chain[there, 2] = tour_index, source_index
    cost, breaches = trunk_excess(route, truck)
    breaches += missing_lanes
    truck_index = len(scratch.room) + rows[first, VEHICLE]
    scratch.tally[source_index] += 1
    scratch.tally[truck_index] += 1
    breaches += scratch.tally[truck_index] > truck.count
    breaches += scratch.tally[source_index] > sites.sources[source].max_routes
    return cost, breaches


@hot
def sources_cost(sites: LayoutSpace, scratch: Scratch) -> tuple[float, float]:
    cost = breaches = opened = 0.0
    for number in range(len(sites.sources)):
        source, index = sites.sources[number], 2 * len(sites.depots) + number
        if source.forced or scratch.tally[index] > 0:
            cost, opened = cost + source.opening_cost, opened + 1
            breaches += source.barred
        if sites.reserves_capacity:
            if scratch.room[index] < 0:
                breaches += 0.5 + scratch.room[index] / (scratch.room[index] - source.capacity)
            scratch.room[index] = math.inf
    return cost, breaches + max(0.0, opened - sites.max_sources)


@step
def most_served(sites: LayoutSpace, scratch: Scratch, rows: Ints, count: int) -> float:
    """The demand that the capacities in `scratch` let through."""
    total = 0.0
    if not sites.has_trunk:
        for row in range(count):
            total += scratch.room[rows[row, DEPOT]]
        return total
    sources = 2 * len(sites.depots)
    for index in range(len(scratch.room)):
        scratch.tally[index] = 0.0
    for row in range(count):
        depot = rows[row, DEPOT]
        tour, source = scratch.chain[depot, 1], scratch.chain[depot, 2]
        scratch.tally[tour] += scratch.room[depot]
        if row + 1 == count or rows[row + 1, TOUR] != rows[row, TOUR]:
            scratch.tally[source] += min(scratch.tally[tour], scratch.room[tour])
    for source in range(sources, len(scratch.room)):
        total += min(scratch.tally[source], scratch.room[source])
    return total


@step
def nearest_cost(sites: LayoutSpace, items: Items, scratch: Scratch) -> float:
    """Serve each item from its cheapest open depot, whatever the capacities."""
    cost = 0.0
    for item in range(len(items.demand)):
        rank = 0
        while not scratch.is_open[items.ranked[item, rank]]:
            rank += 1
        scratch.work[0] += 5 + rank
        depot = items.ranked[item, rank]
        scratch.home[item], scratch.left[item] = depot, items.demand[item]
        cost += items.cost[depot, item]
        for level in range(3 if sites.has_trunk else 1):
            scratch.room[scratch.chain[depot, level]] -= items.demand[item]
    return cost


@step
def relief_cost(
    sites: LayoutSpace, items: Items, scratch: Scratch, rows: Ints, count: int
) -> float:
    """What it adds to move demand off each overloaded depot, trunk route and source."""
    levels, cost = 3 if sites.has_trunk else 1, 0.0
    for level in range(levels):
        for row in range(count):
            index = scratch.chain[rows[row, DEPOT], level]
            if scratch.room[index] < 0:
                cost += relieve(items, scratch, index, level, levels)
    return cost


@hot
def relieve(items: Items, scratch: Scratch, index: int, level: int, levels: int) -> float:
    """Move the demand that minds it least, splitting items where needed."""
    members, cost = 0, 0.0
    scratch.work[0] += len(items.demand)
    for item in range(len(items.demand)):
        if scratch.chain[scratch.home[item], level] == index and scratch.left[item] > 0:
            scratch.members[members] = item
            find_target(items, scratch, members, level, levels)
            members += 1
    while scratch.room[index] < 0 and members:
        member = 0
        scratch.work[0] += members
        for other in range(1, members):
            if scratch.regrets[other] < scratch.regrets[member]:
                member = other
        if scratch.regrets[member] == math.inf:
            break
        item, target = scratch.members[member], scratch.targets[member]
        home = scratch.home[item]
        room = room_for(scratch, home, target, levels)
        amount = max(0.0, min(scratch.left[item], -scratch.room[index], room))
        cost += amount * scratch.regrets[member]
        scratch.left[item] -= amount
        for up in range(levels):
            if scratch.chain[home, up] != scratch.chain[target, up]:
                scratch.room[scratch.chain[home, up]] += amount
                scratch.room[scratch.chain[target, up]] -= amount
        find_target(items, scratch, member, level, levels)
    return cost


@hot
def room_for(scratch: Scratch, home: int, target: int, levels: int) -> float:
    room = math.inf
    for level in range(levels):
        if scratch.chain[target, level] != scratch.chain[home, level]:
            room = min(room, scratch.room[scratch.chain[target, level]])
    return room


@step
def find_target(items: Items, scratch: Scratch, member: int, level: int, levels: int) -> None:
    """The cheapest depot with room for a member, outside the site that it must leave."""
    item = scratch.members[member]
    home = scratch.home[item]
    scratch.regrets[member] = math.inf
    for rank in range(items.ranked.shape[1] if scratch.left[item] > 0 else 0):
        scratch.work[0] += 3
        depot = items.ranked[item, rank]
        is_outside = scratch.chain[depot, level] != scratch.chain[home, level]
        if scratch.is_open[depot] and is_outside and room_for(scratch, home, depot, levels) > 0:
            scratch.targets[member] = depot
            extra = items.cost[depot, item] - items.cost[home, item]
            scratch.regrets[member] = extra / items.demand[item]
            return


@hot
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits + np.uint64(0x9E3779B97F4A7C15)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(32))


@step
def layout_keys(sites: LayoutSpace, rows: Ints, count: int) -> tuple[np.uint64, np.uint64]:
    """Hashes of the set of depots, and of that with its trunk routes, whatever their order."""
    depots = whole = tour = np.uint64(0)
    for row in range(count):
        depots += scramble(np.uint64(rows[row, DEPOT]))
        tour += scramble(np.uint64(rows[row, DEPOT]))
        if row + 1 == count or rows[row + 1, TOUR] != rows[row, TOUR]:
            kind = rows[row, SOURCE] * len(sites.trunk.vehicles) + rows[row, VEHICLE]
            whole += scramble(tour + np.uint64(kind))
            tour = np.uint64(0)
    return depots, whole if sites.has_trunk else depots
