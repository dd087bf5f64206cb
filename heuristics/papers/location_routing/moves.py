"""The thesis's two moves, insertion and 2-opt, made for as long as one lowers the cost.

A route keeps its vehicle, and every limit holds after every move.
"""

from typing import Any

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.sites import count_open
from hybrid_lrp.heuristics.papers.location_routing.linked_routes import (
    LinkedRoutes,
    between,
    join,
    put_in,
    remeasure,
    take_out,
)
from hybrid_lrp.heuristics.papers.route_decoding.decoder import NONE, Decoder
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, can_drive
from hybrid_lrp.instances.solver.kernels import hot, kernel

# A move must gain this share of what it changes, so that rounding cannot make moves go in circles.
LEAST_GAIN = 1e-10
LANES_IN_A_CALL = 2_000_000


@kernel
def descend(decoder: Decoder, routes: LinkedRoutes, neighbours: Ints) -> bool:
    """Visit the stops in turn for a short while. Returns whether no move is left."""
    stops, progress = len(neighbours), routes.progress
    for _ in range(1 + LANES_IN_A_CALL // (1 + stops)):
        if progress[1] >= stops:
            return True
        stop = progress[0] % stops
        progress[0], progress[1] = progress[0] + 1, progress[1] + 1
        if routes.route[stop] != NONE:
            has_moved = insert_elsewhere(decoder, routes, stop, neighbours[stop])
            if _is_fresh(decoder, routes, routes.route[stop]):
                has_moved |= two_opt(decoder, routes, stop)
            if has_moved:
                progress[1] = 0
    return False


@hot
def _is_fresh(decoder: Decoder, routes: LinkedRoutes, route: int) -> bool:
    """Whether a route has changed in the last round of visits. Others have been tried already."""
    return bool(routes.changed_at[route] >= routes.progress[0] - len(decoder.leg.stops))


@hot
def insert_elsewhere(decoder: Decoder, routes: LinkedRoutes, stop: int, neighbours: Ints) -> bool:
    """Move a stop to the best place beside one of its neighbours, if that pays."""
    own, before = routes.route[stop], routes.previous[stop]
    shortcut = between(decoder, routes, before, routes.next[stop])
    if shortcut == np.inf:
        return False
    shortened = routes.onward[before] + routes.onward[stop] - shortcut
    rate = _vehicle(decoder, routes, own).cost_per_distance
    serving = _serving_cost(decoder, routes, own, stop)
    saving = rate * shortened + serving
    may_leave = _can_change(decoder, routes, own, stop, -1, -shortened)
    best, best_gain = NONE, LEAST_GAIN * (rate * routes.length[own] + serving)
    for neighbour in neighbours:
        route = routes.route[neighbour]
        if route == NONE or neighbour == stop:
            continue
        if not (_is_fresh(decoder, routes, own) or _is_fresh(decoder, routes, route)):
            continue
        if route != own and not (may_leave and _has_room(decoder, routes, route, stop)):
            continue
        base = saving - _serving_cost(decoder, routes, route, stop)
        if route != own and before == routes.next[stop]:
            base += _saving_by_emptying(decoder, routes, own, routes.depot[route])
        for after in (routes.previous[neighbour], neighbour):
            if after in (stop, before):
                continue
            added = between(decoder, routes, after, stop) - routes.onward[after]
            added += between(decoder, routes, stop, routes.next[after])
            gain = base - _vehicle(decoder, routes, route).cost_per_distance * added
            if gain > best_gain:  # never so for a missing lane, where it is -inf or NaN
                sign, longer = (0, added - shortened) if route == own else (1, added)
                if _can_change(decoder, routes, route, stop, sign, longer):
                    best, best_gain = after, gain
    if best != NONE:
        _move(decoder, routes, stop, best)
    return best != NONE


@hot
def _vehicle(decoder: Decoder, routes: LinkedRoutes, route: int) -> Any:
    return decoder.leg.vehicles[routes.vehicle[route]]


@hot
def _serving_cost(decoder: Decoder, routes: LinkedRoutes, route: int, stop: int) -> float:
    return assignment_cost(decoder.leg, stop, routes.depot[route])


@hot
def _has_room(decoder: Decoder, routes: LinkedRoutes, route: int, stop: int) -> bool:
    """Whether another route's vehicle and depot can take the stop's demand."""
    if (
        routes.load[route] + decoder.leg.stops[stop].demand
        > _vehicle(decoder, routes, route).capacity
    ):
        return False
    depot = routes.depot[route]
    fits = (
        routes.depot_load[depot] + decoder.leg.stops[stop].depot_demand
        <= decoder.depots.capacity[depot]
    )
    return bool(fits or depot == routes.depot[routes.route[stop]])


@hot
def _can_change(
    decoder: Decoder, routes: LinkedRoutes, route: int, stop: int, sign: int, longer: float
) -> bool:
    """Whether a route's vehicle can drive it `longer`, with a stop more (1) or less (-1)."""
    load = routes.load[route] + sign * decoder.leg.stops[stop].demand
    service_time = routes.service_time[route] + sign * decoder.leg.stops[stop].service_time
    length = routes.length[route] + longer
    return can_drive(_vehicle(decoder, routes, route), load, length, service_time)


@hot
def _may_close(decoder: Decoder, routes: LinkedRoutes, depot: int) -> bool:
    rules = decoder.depots
    return not rules.forced_open[depot] and count_open(routes.is_open) > rules.min_open


@hot
def _saving_by_emptying(
    decoder: Decoder, routes: LinkedRoutes, route: int, new_depot: int
) -> float:
    """The vehicle's fixed cost, and the depot's opening cost if this was its last stop."""
    depot, saving = routes.depot[route], _vehicle(decoder, routes, route).fixed_cost
    if depot != new_depot and routes.depot_stops[depot] == 1 and _may_close(decoder, routes, depot):
        saving += decoder.depots.opening_cost[depot]
    return float(saving)


@hot
def _move(decoder: Decoder, routes: LinkedRoutes, stop: int, after: int) -> None:
    own = routes.route[stop]
    take_out(decoder, routes, stop)
    put_in(decoder, routes, stop, after)
    remeasure(decoder, routes, own)
    remeasure(decoder, routes, routes.route[stop])
    depot = routes.depot[own]
    if routes.depot_stops[depot] == 0 and _may_close(decoder, routes, depot):
        routes.is_open[depot] = False


@hot
def two_opt(decoder: Decoder, routes: LinkedRoutes, first: int) -> bool:
    """Reverse the stretch of a route, from `first` on, whose reversal shortens it most."""
    route, before = routes.route[first], routes.previous[first]
    best, best_gain = NONE, LEAST_GAIN * routes.length[route]
    # What driving the stretch itself backwards gains: not 0 where distances are asymmetric.
    last, inner_gain = first, 0.0
    while routes.next[last] < len(decoder.leg.stops):
        following = routes.next[last]
        inner_gain += routes.onward[last] - between(decoder, routes, following, last)
        last = following
        gain = inner_gain + routes.onward[before] - between(decoder, routes, before, last)
        gain += routes.onward[last] - between(decoder, routes, first, routes.next[last])
        if gain > best_gain:
            best, best_gain = last, gain
    if best != NONE:
        _reverse(decoder, routes, first, best)
    return best != NONE


@hot
def _reverse(decoder: Decoder, routes: LinkedRoutes, first: int, last: int) -> None:
    before, after = routes.previous[first], routes.next[last]
    stop, new_next = first, after
    while stop != after:
        following = routes.next[stop]
        join(decoder, routes, stop, new_next)
        stop, new_next = following, stop
    join(decoder, routes, before, last)
    remeasure(decoder, routes, routes.route[first])
