"""Greedy insertion with blinks: each stop goes to its cheapest place, a few being overlooked."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routing.debug import confirm
from hybrid_lrp.heuristics.routing.edits import attach, begin_route, close_route, open_route
from hybrid_lrp.heuristics.routing.prices import (
    best_vehicle,
    distance_into,
    driving_price,
    penalty_of,
    plan_price,
    serving_price,
    starting_price,
)
from hybrid_lrp.heuristics.routing.rules import COST, SITE_LOAD, VEHICLE_LOAD
from hybrid_lrp.heuristics.routing.segments import alone, summed, with_stop
from hybrid_lrp.heuristics.routing.state import (
    LONG_ROUTE,
    NEAR_DEPOTS,
    NONE,
    UNROUTED,
    Network,
    State,
)
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot, step
from hybrid_lrp.instances.solver.random import below, uniform

BLINK_ODDS = 100  # one place in so many is overlooked
FAR_ROUTE_CHANCE = 0.2
USUAL_LANE_RANK = 8  # few lanes near a stop are longer than the way to this neighbour


class Insertion(NamedTuple):
    price: float
    after: int  # the node to follow, or NONE for a new route
    depot: int  # of a new route; NONE here too where no place was found
    vehicle: int


@step
def reinsert_removed(network: Network, state: State, reach: int, home: int, limit: float) -> bool:
    """Put each removed stop near its `reach` nearest neighbours, or on a new route.

    A `reach` past the neighbour list tries every route. A `home` other than NONE fixes the depot.
    Gives up, and returns False, once the plan's price would reach `limit`.
    """
    sort_removed(network, state)
    counters = state.counters[0]
    for entry in range(counters.removed):
        stop, price = state.removed[entry], plan_price(state)
        best = Insertion(limit - price, NONE, NONE, 0)
        best = best_in_whole_routes(network, state, stop, reach, home, best)
        best = best_beside_neighbours(network, state, stop, reach, home, best)
        if best.price == math.inf or counters.driven < counters.most_driven:
            best = best_new_route(network, state, stop, home, best)
        if best.after == NONE and best.depot == NONE:
            return False
        insert(network, state, stop, best)
        confirm(network, state, price + best.price)
    return True


@hot
def sort_removed(network: Network, state: State) -> None:
    """As removed or the reverse, at random, by demand, or by the distance from a depot."""
    rule = below(state.random, 12)
    for entry in range(state.counters[0].removed):
        stop = state.removed[entry]
        if rule < 2:
            key = float(entry if rule else -entry)
        elif rule < 6:
            key = uniform(state.random)
        elif rule < 9:
            key = -network.leg.stops[stop].demand
        else:
            key = distance(network.leg, stop, network.stop_count + state.near_depots[stop, 0])
            key = -key if rule < 11 else key
        slot = entry
        while slot > 0 and state.sort_keys[slot - 1] > key:
            state.sort_keys[slot] = state.sort_keys[slot - 1]
            state.removed[slot] = state.removed[slot - 1]
            slot -= 1
        state.sort_keys[slot], state.removed[slot] = key, stop


@hot
def insert(network: Network, state: State, stop: int, where: Insertion) -> None:
    after = where.after
    if after == NONE:
        after = network.stop_count + begin_route(network, state, where.depot, where.vehicle)
    route = open_route(network, state, state.nodes[after].route)
    route.vehicle = where.vehicle
    attach(network, state, route, stop, after)
    close_route(network, state, route)


@hot
def best_in_whole_routes(
    network: Network, state: State, stop: int, reach: int, home: int, best: Insertion
) -> Insertion:
    """Those that this iteration changed, and now and then one at random, or else all."""
    counters = state.counters[0]
    changed, first, others = counters.routes_saved, 0, counters.in_use
    if reach <= network.neighbours.shape[1] and others > 0:
        first, others = below(state.random, others), int(uniform(state.random) < FAR_ROUTE_CHANCE)
    for index in range(changed + others):
        number = (
            state.saved_route_ids[index]
            if index < changed
            else state.slots[first + index - changed]
        )
        size = state.routes[number].size
        floor = least_price(network, state, stop, number)
        if size > 0 and (floor < best.price or network.scales.has_length_rules):
            best = best_in_route(network, state, state.partials, stop, number, floor, home, best)
    return best


@hot
def best_in_route(
    network: Network,
    state: State,
    partials: Floats | None,
    stop: int,
    number: int,
    floor: float,
    home: int,
    best: Insertion,
) -> Insertion:
    """Where the order of stops is of no account, the shortest detour is the cheapest place."""
    size, node = state.routes[number].size, state.nodes[network.stop_count + number].previous
    places = size + 1 if size <= LONG_ROUTE else 2
    for _ in range(1 if partials is None else places):
        detour, after = least_detour(network, state, stop, node, places if partials is None else 1)
        if after != NONE and (floor + network.least_rate * detour < best.price or detour < 0):
            best = better_of(network, state, stop, detour, after, home, best)
        node = state.nodes[node].next
    return best


@hot
def best_beside_neighbours(
    network: Network, state: State, stop: int, reach: int, home: int, best: Insertion
) -> Insertion:
    """Nearest first, until even a place on a long lane could not beat `best`."""
    near = min(reach, network.neighbours.shape[1])
    long_lane = network.separations[stop, min(USUAL_LANE_RANK, near - 1)]
    for rank in range(1, near):
        shortest = 2 * network.separations[stop, rank] - long_lane
        if network.least_assignment_costs[stop] + network.least_rate * shortest > best.price:
            break
        neighbour = network.neighbours[stop, rank]
        node = state.nodes[neighbour]
        ahead = detour_after(network, state, stop, node.previous)
        behind = detour_after(network, state, stop, neighbour)
        detour = min(ahead, behind)
        floor = least_price(network, state, stop, node.route) + network.least_rate * detour
        is_wanted = ((floor < best.price) | (detour < -network.scales.missing / 2)) & (
            node.route != UNROUTED
        )
        if is_wanted and below(state.random, BLINK_ODDS):
            after = node.previous if ahead < behind else neighbour
            best = better_of(network, state, stop, detour, np.int64(after), home, best)
    return best


@hot
def detour_after(network: Network, state: State, stop: int, node: int) -> float:
    here = state.nodes[node]
    onward = distance(network.leg, stop, state.nodes[here.next].spot)
    return distance_into(network, here.spot, stop) + onward - here.lane


@hot
def least_price(network: Network, state: State, stop: int, number: int) -> float:
    """What joining a route costs at least, but for the detour. It has no branch to mispredict."""
    route, added, weights = state.routes[number], network.leg.stops[stop], state.counters[0].weights
    depot = state.sites[route.depot]
    load = summed(route).load + added.demand
    on_vehicle = min(max(load - network.most_capacity, 0.0), added.demand)
    on_depot = min(max(depot.load + added.depot_demand - depot.capacity, 0.0), added.depot_demand)
    penalty = weights[VEHICLE_LOAD] * on_vehicle + weights[SITE_LOAD] * on_depot
    return network.least_assignment_costs[stop] + penalty


@hot
def better_of(
    network: Network, state: State, stop: int, detour: float, after: Any, home: int, best: Insertion
) -> Insertion:
    """The insertion after a node, at its full price, if that beats `best`."""
    route = state.routes[state.nodes[after].route]
    weights, vehicle = state.counters[0].weights, route.vehicle
    longer = with_stop(network, state, state.partials, route, stop, after, detour)
    cost, penalty = driving_price(network, weights, longer, vehicle)
    price = cost + penalty
    if penalty > 0 and len(network.leg.vehicles) > 1:  # its own vehicle would not do
        price, vehicle = best_vehicle(network, state, longer, vehicle)
    price -= route.amounts[COST] + penalty_of(weights, route.amounts)
    if price < best.price and (home == NONE or home == route.depot):
        price += serving_price(network, state, stop, route.depot)
        if price < best.price:
            return Insertion(price, after, NONE, vehicle)
    return best


@hot
def least_detour(
    network: Network, state: State, stop: int, node: int, places: int
) -> tuple[float, int]:
    least, after = math.inf, NONE
    overlooked = below(state.random, BLINK_ODDS)
    for place in range(places):
        detour = detour_after(network, state, stop, node)
        is_better = (detour < least) & (place != overlooked)
        least, after = (detour if is_better else least), (node if is_better else after)
        node = state.nodes[node].next
    return least, after


@hot
def best_new_route(
    network: Network, state: State, stop: int, home: int, best: Insertion
) -> Insertion:
    for rank in range(NEAR_DEPOTS if home == NONE else 1):
        depot = state.near_depots[stop, rank] if home == NONE else home
        if depot == NONE:
            break
        spot = network.stop_count + depot
        out, back = distance_into(network, spot, stop), distance(network.leg, stop, spot)
        least = network.least_rate * (out + back) + assignment_cost(network.leg, stop, depot)
        if network.least_fixed_cost + least >= best.price and least < math.inf:
            break  # the depots are in order of this cost
        price, vehicle = best_vehicle(network, state, alone(network, stop, depot, out, back), NONE)
        price += serving_price(network, state, stop, depot) + starting_price(state, depot)
        if price < best.price:
            best = Insertion(price, NONE, depot, vehicle)
    return best
