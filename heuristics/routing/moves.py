"""Changes that ruin-and-recreate would hardly make, one stop at a time."""

import math

from hybrid_lrp.heuristics.routing.debug import confirm
from hybrid_lrp.heuristics.routing.edits import (
    attach,
    begin_route,
    close_route,
    detach,
    move_anchor,
    open_route,
)
from hybrid_lrp.heuristics.routing.prices import best_vehicle, penalty_of, plan_price
from hybrid_lrp.heuristics.routing.rules import COST
from hybrid_lrp.heuristics.routing.segments import whole
from hybrid_lrp.heuristics.routing.state import NEAR_DEPOTS, NONE, UNROUTED, Network, State
from hybrid_lrp.instances.solver.compiled_leg import distance
from hybrid_lrp.instances.solver.kernels import hot, step
from hybrid_lrp.instances.solver.random import below, shuffle, uniform

LONGEST_MOVED_RUN = 100


@step
def cheapest_exit(network: Network, state: State, number: int, depot: int) -> tuple[float, int]:
    """What a visit to `depot` adds to the loop of a route's stops, and the stop to leave from."""
    anchor, spot = network.stop_count + number, network.stop_count + depot
    least, chosen = math.inf, NONE
    stop, following = state.nodes[anchor].previous, state.nodes[anchor].next
    while following != anchor:
        added = distance(network.leg, stop, spot) + distance(network.leg, spot, following)
        added -= distance(network.leg, stop, following)
        if added < least:
            least, chosen = added, stop
        stop, following = following, state.nodes[following].next
    return least, chosen


@step
def reroot(network: Network, state: State, number: int, depot: int) -> None:
    _, after = cheapest_exit(network, state, number, depot)
    route = open_route(network, state, number)
    move_anchor(network, state, number, depot, after)
    close_route(network, state, route)


@hot
def some_near_depot(state: State, stop: int) -> int:
    rank = int(NEAR_DEPOTS * uniform(state.random) ** 2)
    while state.near_depots[stop, rank] == NONE:
        rank = below(state.random, rank)
    return state.near_depots[stop, rank]


@step
def change_depot(network: Network, state: State, stop: int) -> None:
    """Re-root a stop's route, and perhaps give a route of the new depot the old one."""
    number = state.nodes[stop].route
    old, new = state.routes[number].depot, some_near_depot(state, stop)
    partner = NONE
    if old != new and uniform(state.random) < 0.5:
        for _ in range(16):
            near = network.neighbours[stop, below(state.random, network.neighbours.shape[1])]
            route = state.routes[state.nodes[near].route]
            if route.size > 0 and route.depot == new:
                partner = state.nodes[near].route
                break
    reroot(network, state, number, new)
    if partner != NONE:
        reroot(network, state, partner, old)


@step
def move_run(network: Network, state: State, stop: int, count: int, after: int, back: bool) -> int:
    """Move `count` stops, from `stop` onward or `back`ward, to follow `after`; return the last."""
    for _ in range(count):
        node = state.nodes[stop]
        onward = node.previous if back else node.next
        detach(network, state, state.routes[node.route], stop)
        attach(network, state, state.routes[state.nodes[after].route], stop, after)
        after, stop = stop, onward
    return after


@hot
def stops_until(network: Network, state: State, node: int, last: int, back: bool) -> int:
    """The stops from `node` to `last` or to the depot, counted no further than is useful."""
    count = 0
    while node < network.stop_count and count <= LONGEST_MOVED_RUN:
        count += 1
        if node == last:
            break
        node = state.nodes[node].previous if back else state.nodes[node].next
    return count


@step
def join_neighbours(network: Network, state: State, stop: int, other: int, slack: float) -> bool:
    """Make `other` follow `stop`, by exchanging the tails of two routes or reversing part of one.

    Returns False, having changed nothing, where the new lanes are longer by more than `slack`.
    """
    here, there = state.nodes[stop], state.nodes[other]
    back = here.route == there.route or uniform(state.random) < 0.5
    following, rest = here.next, there.next if back else there.previous
    if stop == other or following == other:
        return False
    added = distance(network.leg, stop, other) - here.lane
    added -= there.lane if back else state.nodes[rest].lane
    if max(following, rest) < network.stop_count:
        added += distance(network.leg, following, rest)
    if added > slack:
        return False
    taken = stops_until(network, state, other, following, back)
    given = 0 if here.route == there.route else stops_until(network, state, following, NONE, False)
    if here.route == there.route and not precedes(network, state, stop, other, taken):
        return False
    if max(taken, given) > LONGEST_MOVED_RUN:
        return False
    is_one_route, other_anchor = here.route == there.route, network.stop_count + there.route
    first = open_route(network, state, here.route)
    second = first if is_one_route else open_route(network, state, there.route)
    move_run(network, state, other, taken, stop, back)
    if back:
        last = state.nodes[network.stop_count + here.route].previous
        move_run(network, state, last, given, other_anchor, back)
    else:
        move_run(network, state, following, given, rest, back)
    close_route(network, state, first)
    if not is_one_route:
        close_route(network, state, second)
    return True


@hot
def precedes(network: Network, state: State, stop: int, other: int, places: int) -> bool:
    """Whether `stop` comes exactly so many places before `other`."""
    for _ in range(places):
        other = state.nodes[other].previous
    return other == stop


@step
def scatter(network: Network, state: State, count: int) -> None:
    """Put some removed stops anywhere: after a random neighbour, or on a new route.

    The other stops then face no fixed cost for that route, and no missing lane on the way to it.
    """
    counters = state.counters[0]
    shuffle(state.random, state.removed, counters.removed)
    for _ in range(count):
        stop = state.removed[counters.removed - 1]
        after = network.neighbours[stop, below(state.random, min(12, network.neighbours.shape[1]))]
        if state.nodes[after].route == UNROUTED:
            if counters.driven >= counters.most_driven:
                return
            vehicle = below(state.random, len(network.leg.vehicles))
            number = begin_route(network, state, some_near_depot(state, stop), vehicle)
            after = network.stop_count + number
        elif uniform(state.random) < 0.5:
            after = state.nodes[after].previous
        counters.removed -= 1
        route = open_route(network, state, state.nodes[after].route)
        attach(network, state, route, stop, after)
        close_route(network, state, route)


@step
def set_vehicle(network: Network, state: State, number: int, vehicle: int) -> None:
    route = open_route(network, state, number)
    route.vehicle = vehicle
    close_route(network, state, route)


@step
def change_vehicle(network: Network, state: State, stop: int) -> None:
    """Give a stop's route another type; where none is spare, take it from a route in exchange."""
    number = state.nodes[stop].route
    old, new = state.routes[number].vehicle, below(state.random, len(network.leg.vehicles))
    if state.vehicles_used[new] >= network.leg.vehicles[new].count:
        other = state.slots[below(state.random, state.counters[0].in_use)]
        new = state.routes[other].vehicle
        set_vehicle(network, state, other, old)
    set_vehicle(network, state, number, new)


@step
def refit_vehicles(network: Network, state: State) -> None:
    """Give each route that this iteration changed its best vehicle type."""
    for entry in range(state.counters[0].routes_saved):
        number = state.saved_route_ids[entry]
        route = state.routes[number]
        if route.size > 0:
            segment = whole(state, state.partials, route)
            price, vehicle = best_vehicle(network, state, segment, route.vehicle)
            if vehicle != route.vehicle:
                price -= route.amounts[COST] + penalty_of(state.counters[0].weights, route.amounts)
                price += plan_price(state)
                set_vehicle(network, state, number, vehicle)
                confirm(network, state, price)
