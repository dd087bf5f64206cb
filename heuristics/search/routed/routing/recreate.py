"""Greedy insertion with blinks: each stop goes to its cheapest place, a few being overlooked."""

import math
from typing import Any, NamedTuple

from hybrid_lrp.heuristics.search.routed.routing.edits import (
    attach,
    begin_route,
    close_route,
    open_route,
)
from hybrid_lrp.heuristics.search.routed.routing.prices import (
    best_vehicle,
    distance,
    distance_into,
    serving_price,
    starting_price,
    vehicle_price,
)
from hybrid_lrp.heuristics.search.routed.routing.state import (
    BREACHES,
    COST,
    LENGTH,
    LONG_ROUTE,
    NEAR_DEPOTS,
    NONE,
    UNROUTED,
    VEHICLE_LOAD,
    Network,
    State,
)
from hybrid_lrp.instances.runtime.kernels import hot, step
from hybrid_lrp.instances.runtime.random import below, uniform

BLINK_ODDS = 100  # one place in so many is overlooked
# In a network this small, no place is ruled out by assuming that a detour costs something.
FEW_STOPS = 12


class Insertion(NamedTuple):
    price: float
    after: int  # the node to follow, or NONE for a new route
    depot: int
    vehicle: int


@step
def reinsert_removed(network: Network, state: State, reach: int, home: int) -> None:
    """Put each removed stop near its `reach` nearest neighbours, or on a new route.

    A `reach` past the neighbour list tries every route. A `home` other than NONE fixes the depot.
    """
    sort_removed(network, state)
    for entry in range(state.counters[0].removed):
        stop = state.removed[entry]
        best = Insertion(math.inf, NONE, 0, 0)
        for option in range(gather_options(network, state, stop, reach)):
            node = state.options[option]
            route = state.routes[state.nodes[node].route]
            if route.size > 0 and (home == NONE or home == route.depot):
                best = best_in_route(network, state, stop, route, node, best)
        insert(network, state, stop, best_new_route(network, state, stop, home, best))


@hot
def sort_removed(network: Network, state: State) -> None:
    """At random, or by demand, or by the distance from a depot, far or near first."""
    rule = below(state.random, 11)
    for entry in range(state.counters[0].removed):
        stop = state.removed[entry]
        if rule < 4:
            key = uniform(state.random)
        elif rule < 8:
            key = -network.stops[stop].demand
        else:
            key = distance(network, stop, network.stop_count + state.near_depots[stop, 0])
            key = -key if rule < 10 else key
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
def gather_options(network: Network, state: State, stop: int, reach: int) -> int:
    """List a node of each route to try, and return how many they are.

    First come the routes that this iteration changed, which have room and so set a price that
    rules out most others; then the neighbours' routes; then one at random, or all.
    """
    counters, count = state.counters[0], 0
    counters.query += 1
    state.seen_at[UNROUTED] = counters.query
    for entry in range(counters.routes_saved):
        count = add_option(state, count, network.stop_count + state.saved_route_ids[entry])
    for rank in range(1, min(reach, network.neighbours.shape[1])):
        count = add_option(state, count, network.neighbours[stop, rank])
    first, end = 0, counters.in_use
    if reach <= network.neighbours.shape[1] and end > 0:
        first = below(state.random, end)
        end = first + 1
    for slot in range(first, end):
        count = add_option(state, count, network.stop_count + state.slots[slot])
    return count


@hot
def add_option(state: State, count: int, node: int) -> int:
    """Written without a branch, which the processor could not predict."""
    number, query = state.nodes[node].route, state.counters[0].query
    state.options[count] = node
    count += state.seen_at[number] != query
    state.seen_at[number] = query * (state.routes[number].size <= LONG_ROUTE)
    return count


@hot
def best_in_route(
    network: Network, state: State, stop: int, route: Any, node: int, best: Insertion
) -> Insertion:
    """Try every place in a short route; in a long one, the two beside `node`."""
    places = route.size + 1 if route.size <= LONG_ROUTE else 2
    weights, amounts = state.counters[0].weights, route.amounts
    missing_lanes = amounts[BREACHES] - route.barred
    base = serving_price(network, state, stop, route.depot)
    base -= amounts[COST] - route.assignment_cost + weights[BREACHES] * missing_lanes
    base -= weights[VEHICLE_LOAD] * amounts[VEHICLE_LOAD] + weights[LENGTH] * amounts[LENGTH]
    may_shorten = missing_lanes > 0 or network.stop_count <= FEW_STOPS
    if not may_shorten and base + price_with(network, state, route, stop, 0.0)[0] >= best.price:
        return best
    detour, after = least_detour(network, state, stop, state.nodes[node].previous, places)
    if after != NONE:
        price, vehicle = price_with(network, state, route, stop, detour)
        if base + price < best.price:
            return Insertion(base + price, after, route.depot, vehicle)
    return best


@hot
def least_detour(
    network: Network, state: State, stop: int, node: int, places: int
) -> tuple[float, int]:
    least, after = math.inf, NONE
    overlooked = below(state.random, BLINK_ODDS)
    for place in range(places):
        here = state.nodes[node]
        onward = distance(network, stop, state.nodes[here.next].spot)
        detour = distance_into(network, here.spot, stop) + onward - here.lane
        is_better = (detour < least) & (place != overlooked)
        least, after = (detour if is_better else least), (node if is_better else after)
        node = here.next
    return least, after


@hot
def price_with(
    network: Network, state: State, route: Any, stop: int, detour: float
) -> tuple[float, int]:
    """A route's driving price with one more stop, in another vehicle if its own would not do."""
    load = route.load + network.stops[stop].demand
    service = route.service_time + network.stops[stop].service_time
    length, vehicle = route.length + detour, route.vehicle
    weights = state.counters[0].weights
    cost, penalty = vehicle_price(network, weights, vehicle, load, length, service)
    if penalty > 0 and len(network.vehicles) > 1:
        return best_vehicle(network, state, vehicle, load, length, service)
    return cost + penalty, vehicle


@hot
def best_new_route(network: Network, state: State, stop: int, home: int, best: Insertion) -> Insertion:
    load, service = network.stops[stop].demand, network.stops[stop].service_time
    for rank in range(NEAR_DEPOTS if home == NONE else 1):
        depot = state.near_depots[stop, rank] if home == NONE else home
        if depot == NONE:
            break
        spot = network.stop_count + depot
        length = distance_into(network, spot, stop) + distance(network, stop, spot)
        if network.least_fixed_cost + network.least_rate * length >= best.price < math.inf:
            if len(network.assignment_cost) == 0:
                break  # the depots are in order of distance
            continue
        price, vehicle = best_vehicle(network, state, NONE, load, length, service)
        price += serving_price(network, state, stop, depot) + starting_price(state, depot)
        if price < best.price:
            best = Insertion(price, NONE, depot, vehicle)
    return best
