"""The only code that changes routes. An iteration ends with `commit` or with `undo`.

Changes to a route go between `open_route`, which takes it out of the plan's totals, and
`close_route`, which prices it again and puts it back.
"""

import math
from typing import Any

from hybrid_lrp.heuristics.routing.prices import site_overload
from hybrid_lrp.heuristics.routing.rules import (
    AMOUNTS,
    BREACHES,
    COST,
    SITE_LOAD,
    SUMS,
    excess,
)
from hybrid_lrp.heuristics.routing.segments import add_to_sums, refresh, whole
from hybrid_lrp.heuristics.routing.state import NONE, UNROUTED, Network, State
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot, step


@hot
def editable(state: State, node: int) -> Any:
    """A node, saved first if this iteration has not yet changed it."""
    counters, record = state.counters[0], state.nodes[node]
    if record.saved_at != counters.step:
        state.saved_nodes[counters.nodes_saved] = record
        state.saved_node_ids[counters.nodes_saved] = node
        counters.nodes_saved += 1
        record.saved_at = counters.step
    return record


@hot
def book(network: Network, state: State, route: Any, sign: float) -> None:
    """Add a route to the plan's totals (sign 1), or take it out of them (sign -1)."""
    if route.size == 0:
        return
    amounts = state.counters[0].amounts
    for kind in range(AMOUNTS):
        amounts[kind] += sign * route.amounts[kind]
    amounts[COST] += sign * route.assignment_cost
    amounts[BREACHES] += sign * route.barred
    depot, count = state.sites[route.depot], network.leg.vehicles[route.vehicle].count
    used = state.vehicles_used[route.vehicle]
    amounts[BREACHES] += sign * (max(used, used + sign) > count)
    amounts[BREACHES] += sign * (max(depot.routes, depot.routes + sign) > depot.max_routes)
    state.vehicles_used[route.vehicle] += sign
    state.counters[0].driven += sign
    depot.routes += sign
    index = route.depot
    while index != NONE:
        site = state.sites[index]
        amounts[SITE_LOAD] -= site_overload(network, site, 0.0)
        site.load += sign * route.depot_load
        amounts[SITE_LOAD] += site_overload(network, site, 0.0)
        index = site.parent


@hot
def open_route(network: Network, state: State, number: int) -> Any:
    counters, route = state.counters[0], state.routes[number]
    if route.saved_at != counters.step:
        state.saved_routes[counters.routes_saved] = route
        state.saved_route_ids[counters.routes_saved] = number
        counters.routes_saved += 1
        route.saved_at = counters.step
        editable(state, network.stop_count + number)
    book(network, state, route, -1.0)
    return route


@hot
def close_route(network: Network, state: State, route: Any) -> None:
    refresh(network, state, state.partials, route)
    vehicle = network.leg.vehicles[route.vehicle]
    amounts = excess(network.scales, whole(state, state.partials, route), vehicle)
    for kind in range(AMOUNTS):
        route.amounts[kind] = amounts[kind]
    book(network, state, route, 1.0)


@step
def begin_route(network: Network, state: State, depot: int, vehicle: int) -> int:
    """The number of a new route with no stops yet."""
    counters = state.counters[0]
    number = state.slots[counters.in_use + counters.fresh]
    counters.fresh += 1
    route = open_route(network, state, number)
    route.depot, route.vehicle = depot, vehicle
    route.depot_load = route.length = route.assignment_cost = 0.0
    for field in range(SUMS):
        route.sums[field] = 0.0
    node = route.anchor = network.stop_count + number
    anchor = state.nodes[node]
    anchor.next = anchor.previous = node
    anchor.route, anchor.spot, anchor.lane = number, network.stop_count + depot, 0.0
    return number


@hot
def link(network: Network, state: State, route: Any, origin: int, destination: int) -> None:
    """Make `destination` follow `origin`."""
    first, second = editable(state, origin), editable(state, destination)
    first.next, second.previous = destination, origin
    route.length -= first.lane
    first.lane = distance(network.leg, first.spot, second.spot)
    route.length += first.lane


@hot
def count_stop(network: Network, route: Any, stop: int, sign: int) -> None:
    route.size += sign
    add_to_sums(network, route, stop, sign)
    route.depot_load += sign * network.leg.stops[stop].depot_demand
    cost = assignment_cost(network.leg, stop, route.depot)
    if cost == math.inf:
        route.barred += sign
    else:
        route.assignment_cost += sign * cost


@hot
def detach(network: Network, state: State, route: Any, stop: int) -> None:
    node = editable(state, stop)
    route.length -= node.lane
    node.lane, node.route = 0.0, UNROUTED
    link(network, state, route, node.previous, node.next)
    count_stop(network, route, stop, -1)


@hot
def attach(network: Network, state: State, route: Any, stop: int, after: int) -> None:
    following = state.nodes[after].next
    link(network, state, route, after, stop)
    link(network, state, route, stop, following)
    state.nodes[stop].route = state.nodes[after].route
    count_stop(network, route, stop, 1)


@step
def move_anchor(network: Network, state: State, number: int, depot: int, after: int) -> None:
    """Drive an opened route's loop from `depot`, leaving the loop after the stop `after`."""
    route, anchor = state.routes[number], network.stop_count + number
    stop = state.nodes[anchor].next
    while stop != anchor:
        count_stop(network, route, stop, -1)
        stop = state.nodes[stop].next
    link(network, state, route, state.nodes[anchor].previous, state.nodes[anchor].next)
    route.depot, state.nodes[anchor].spot = depot, network.stop_count + depot
    stop = state.nodes[after].next
    link(network, state, route, after, anchor)
    link(network, state, route, anchor, stop)
    while stop != anchor:
        count_stop(network, route, stop, 1)
        stop = state.nodes[stop].next


@hot
def begin_iteration(state: State) -> None:
    counters = state.counters[0]
    counters.step += 1
    counters.nodes_saved = counters.routes_saved = counters.fresh = counters.removed = 0
    for kind in range(AMOUNTS):
        counters.saved_amounts[kind] = counters.amounts[kind]


@hot
def undo(network: Network, state: State) -> None:
    counters = state.counters[0]
    for entry in range(counters.nodes_saved):
        state.nodes[state.saved_node_ids[entry]] = state.saved_nodes[entry]
    for entry in range(counters.routes_saved):
        number = state.saved_route_ids[entry]
        book(network, state, state.routes[number], -1.0)
        state.routes[number] = state.saved_routes[entry]
        refresh(network, state, state.partials, state.routes[number])
        book(network, state, state.routes[number], 1.0)
    for kind in range(AMOUNTS):
        counters.amounts[kind] = counters.saved_amounts[kind]


@step
def commit(state: State) -> None:
    counters = state.counters[0]
    counters.in_use += counters.fresh
    counters.fresh = 0
    for entry in range(counters.routes_saved):
        number = state.saved_route_ids[entry]
        if state.routes[number].size == 0:
            counters.in_use -= 1
            slot, last = state.slot_of[number], state.slots[counters.in_use]
            state.slots[slot], state.slots[counters.in_use] = last, number
            state.slot_of[last], state.slot_of[number] = slot, counters.in_use
    for entry in range(counters.nodes_saved):
        node = state.saved_node_ids[entry]
        if not state.best[node, 3]:
            state.best[node, 3] = True
            state.unsynced[counters.unsynced] = node
            counters.unsynced += 1


@step
def keep_as_best(network: Network, state: State) -> None:
    """Copy only what has changed since the last best plan."""
    counters = state.counters[0]
    for entry in range(counters.unsynced):
        node = state.unsynced[entry]
        state.best[node, 0], state.best[node, 3] = state.nodes[node].next, False
        if node >= network.stop_count:
            route = state.routes[node - network.stop_count]
            state.best[node, 1], state.best[node, 2] = route.depot, route.vehicle
    counters.unsynced = 0
    counters.best_cost = counters.amounts[COST]
