"""Routes as rings of links, on which the neighbourhood search moves stops in constant time."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.route_decoding.decoder import NONE, Decoder, depot_spot
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.compiled_leg import distance
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.references import by_reference


@by_reference
class LinkedRoutes(NamedTuple):
    """The first links are the stops; link `stops + r` is the depot in the ring of route `r`."""

    spot: Ints  # per link, and so are the next four
    route: Ints  # NONE for a stop that gets no trip
    next: Ints
    previous: Ints
    onward: Floats  # the length of the lane to the next link
    depot: Ints  # per route, and so are the next five
    vehicle: Ints
    load: Floats
    length: Floats
    service_time: Floats
    changed_at: Ints  # the visit at which it last changed
    depot_load: Floats  # per depot, and so are the next two
    depot_stops: Ints  # its host included
    is_open: Bools
    progress: Ints  # of the search: the stops visited in all, and since the last move


@kernel
def link(
    decoder: Decoder, depot_of: Ints, is_open: Bools, tour: Ints, vehicle_at: Ints
) -> LinkedRoutes:
    stops, count = len(depot_of), 0
    for vehicle in vehicle_at:
        count += vehicle != NONE
    links, depots = stops + count, len(is_open)
    routes = LinkedRoutes(
        np.arange(links),
        np.full(links, NONE),
        np.arange(links),
        np.arange(links),
        np.zeros(links),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count, np.int64),
        np.zeros(depots),
        np.zeros(depots, np.int64),
        is_open.copy(),
        np.zeros(2, np.int64),
    )
    route = -1
    for position, stop in enumerate(tour):
        if vehicle_at[position] != NONE:
            route += 1
            routes.depot[route], routes.vehicle[route] = depot_of[stop], vehicle_at[position]
            routes.spot[stops + route] = depot_spot(decoder, depot_of[stop])
            routes.route[stops + route] = route
        put_in(decoder, routes, stop, routes.previous[stops + route])
    for route in range(count):
        remeasure(decoder, routes, route)
    for stop in range(stops):
        if routes.route[stop] == NONE:
            routes.depot_load[depot_of[stop]] += decoder.leg.stops[stop].depot_demand
            routes.depot_stops[depot_of[stop]] += 1
    return routes


@kernel
def unlink(routes: LinkedRoutes, depot_of: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The two rows of genes for the routes, given those that they were made from."""
    new_depot_of, new_order, count = depot_of.copy(), order.copy(), 0
    for route, depot in enumerate(routes.depot):
        stop = routes.next[len(depot_of) + route]
        while stop < len(depot_of):
            new_depot_of[stop], new_order[count] = depot, stop
            stop, count = routes.next[stop], count + 1
    for stop in order:
        if routes.route[stop] == NONE:
            new_order[count] = stop
            count += 1
    return new_depot_of, new_order


@hot
def between(decoder: Decoder, routes: LinkedRoutes, origin: int, destination: int) -> float:
    return distance(decoder.leg, routes.spot[origin], routes.spot[destination])


@hot
def join(decoder: Decoder, routes: LinkedRoutes, origin: int, destination: int) -> None:
    routes.next[origin], routes.previous[destination] = destination, origin
    routes.onward[origin] = between(decoder, routes, origin, destination)


@hot
def put_in(decoder: Decoder, routes: LinkedRoutes, stop: int, after: int) -> None:
    """This and `take_out` leave the route's length to the caller."""
    routes.route[stop] = routes.route[after]
    join(decoder, routes, stop, routes.next[after])
    join(decoder, routes, after, stop)
    _count(decoder, routes, stop, 1)


@hot
def take_out(decoder: Decoder, routes: LinkedRoutes, stop: int) -> None:
    join(decoder, routes, routes.previous[stop], routes.next[stop])
    _count(decoder, routes, stop, -1)


@hot
def _count(decoder: Decoder, routes: LinkedRoutes, stop: int, sign: int) -> None:
    route = routes.route[stop]
    routes.load[route] += sign * decoder.leg.stops[stop].demand
    routes.service_time[route] += sign * decoder.leg.stops[stop].service_time
    routes.depot_load[routes.depot[route]] += sign * decoder.leg.stops[stop].depot_demand
    routes.depot_stops[routes.depot[route]] += sign


@hot
def remeasure(decoder: Decoder, routes: LinkedRoutes, route: int) -> None:
    home = len(decoder.leg.stops) + route
    length, stop = routes.onward[home], routes.next[home]
    while stop != home:
        length, stop = length + routes.onward[stop], routes.next[stop]
    routes.length[route], routes.changed_at[route] = length, routes.progress[0]
