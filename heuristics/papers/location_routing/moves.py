"""The thesis's two moves, insertion and 2-opt, made for as long as one lowers the cost.

A route keeps its vehicle, and every limit holds after every move.
"""

import numpy as np

from hybrid_lrp.heuristics.papers.genetic.sites import count_open
from hybrid_lrp.heuristics.papers.location_routing.linked_routes import (
    LinkedRoutes,
    between,
    join,
    put_in,
    remeasure,
    take_out,
)
from hybrid_lrp.heuristics.papers.routed.network import NONE, Network, can_drive
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel

# A move must gain this share of what it changes, so that rounding cannot make moves go in circles.
LEAST_GAIN = 1e-10
LANES_IN_A_CALL = 2_000_000


@kernel
def descend(network: Network, routes: LinkedRoutes, neighbours: Ints) -> bool:
    """Visit the stops in turn for a short while. Returns whether no move is left."""
    stops, progress = len(neighbours), routes.progress
    for _ in range(1 + LANES_IN_A_CALL // (1 + stops)):
        if progress[1] >= stops:
            return True
        stop = progress[0] % stops
        progress[0], progress[1] = progress[0] + 1, progress[1] + 1
        if routes.route[stop] != NONE:
            has_moved = insert_elsewhere(network, routes, stop, neighbours[stop])
            if _is_fresh(network, routes, routes.route[stop]):
                has_moved |= two_opt(network, routes, stop)
            if has_moved:
                progress[1] = 0
    return False


@hot
def _is_fresh(network: Network, routes: LinkedRoutes, route: int) -> bool:
    """Whether a route has changed in the last round of visits. Others have been tried already."""
    return bool(routes.changed_at[route] >= routes.progress[0] - len(network.demand))


@hot
def insert_elsewhere(network: Network, routes: LinkedRoutes, stop: int, neighbours: Ints) -> bool:
    """Move a stop to the best place beside one of its neighbours, if that pays."""
    own, before = routes.route[stop], routes.previous[stop]
    shortcut = between(network, routes, before, routes.next[stop])
    if shortcut == np.inf:
        return False
    shortened = routes.onward[before] + routes.onward[stop] - shortcut
    rate, serving = (
        network.fleet.rate[routes.vehicle[own]],
        _serving_cost(network, routes, own, stop),
    )
    saving = rate * shortened + serving
    may_leave = _can_change(network, routes, own, stop, -1, -shortened)
    best, best_gain = NONE, LEAST_GAIN * (rate * routes.length[own] + serving)
    for neighbour in neighbours:
        route = routes.route[neighbour]
        if route == NONE or neighbour == stop:
            continue
        if not (_is_fresh(network, routes, own) or _is_fresh(network, routes, route)):
            continue
        if route != own and not (may_leave and _has_room(network, routes, route, stop)):
            continue
        base = saving - _serving_cost(network, routes, route, stop)
        if route != own and before == routes.next[stop]:
            base += _saving_by_emptying(network, routes, own, routes.depot[route])
        for after in (routes.previous[neighbour], neighbour):
            if after in (stop, before):
                continue
            added = between(network, routes, after, stop) - routes.onward[after]
            added += between(network, routes, stop, routes.next[after])
            gain = base - network.fleet.rate[routes.vehicle[route]] * added
            if gain > best_gain:  # never so for a missing lane, where it is -inf or NaN
                sign, longer = (0, added - shortened) if route == own else (1, added)
                if _can_change(network, routes, route, stop, sign, longer):
                    best, best_gain = after, gain
    if best != NONE:
        _move(network, routes, stop, best)
    return best != NONE


@hot
def _serving_cost(network: Network, routes: LinkedRoutes, route: int, stop: int) -> float:
    return float(network.assignment_cost[routes.depot[route], stop])


@hot
def _has_room(network: Network, routes: LinkedRoutes, route: int, stop: int) -> bool:
    """Whether another route's vehicle and depot can take the stop's demand."""
    if routes.load[route] + network.demand[stop] > network.fleet.capacity[routes.vehicle[route]]:
        return False
    depot = routes.depot[route]
    fits = routes.depot_load[depot] + network.depot_demand[stop] <= network.depots.capacity[depot]
    return bool(fits or depot == routes.depot[routes.route[stop]])


@hot
def _can_change(
    network: Network, routes: LinkedRoutes, route: int, stop: int, sign: int, longer: float
) -> bool:
    """Whether a route's vehicle can drive it `longer`, with a stop more (1) or less (-1)."""
    load = routes.load[route] + sign * network.demand[stop]
    service_time = routes.service_time[route] + sign * network.service_time[stop]
    length = routes.length[route] + longer
    return can_drive(network.fleet, routes.vehicle[route], load, length, service_time)


@hot
def _may_close(network: Network, routes: LinkedRoutes, depot: int) -> bool:
    rules = network.depots
    return not rules.forced_open[depot] and count_open(routes.is_open) > rules.min_open


@hot
def _saving_by_emptying(
    network: Network, routes: LinkedRoutes, route: int, new_depot: int
) -> float:
    """The vehicle's fixed cost, and the depot's opening cost if this was its last stop."""
    depot, saving = routes.depot[route], network.fleet.fixed_cost[routes.vehicle[route]]
    if depot != new_depot and routes.depot_stops[depot] == 1 and _may_close(network, routes, depot):
        saving += network.depots.opening_cost[depot]
    return float(saving)


@hot
def _move(network: Network, routes: LinkedRoutes, stop: int, after: int) -> None:
    own = routes.route[stop]
    take_out(network, routes, stop)
    put_in(network, routes, stop, after)
    remeasure(network, routes, own)
    remeasure(network, routes, routes.route[stop])
    depot = routes.depot[own]
    if routes.depot_stops[depot] == 0 and _may_close(network, routes, depot):
        routes.is_open[depot] = False


@hot
def two_opt(network: Network, routes: LinkedRoutes, first: int) -> bool:
    """Reverse the stretch of a route, from `first` on, whose reversal shortens it most."""
    route, before = routes.route[first], routes.previous[first]
    best, best_gain = NONE, LEAST_GAIN * routes.length[route]
    # What driving the stretch itself backwards gains: not 0 where distances are asymmetric.
    last, inner_gain = first, 0.0
    while routes.next[last] < len(network.demand):
        following = routes.next[last]
        inner_gain += routes.onward[last] - between(network, routes, following, last)
        last = following
        gain = inner_gain + routes.onward[before] - between(network, routes, before, last)
        gain += routes.onward[last] - between(network, routes, first, routes.next[last])
        if gain > best_gain:
            best, best_gain = last, gain
    if best != NONE:
        _reverse(network, routes, first, best)
    return best != NONE


@hot
def _reverse(network: Network, routes: LinkedRoutes, first: int, last: int) -> None:
    before, after = routes.previous[first], routes.next[last]
    stop, new_next = first, after
    while stop != after:
        following = routes.next[stop]
        join(network, routes, stop, new_next)
        stop, new_next = following, stop
    join(network, routes, before, last)
    remeasure(network, routes, routes.route[first])
