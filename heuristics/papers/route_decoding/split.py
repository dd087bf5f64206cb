"""Cutting a tour into routes, and giving them vehicles, at least cost.

It is a shortest path over the tour's positions, in which an arc is a route. A first pass ignores
`count` and `max_routes`; only if its answer breaks one does a second pass track them in labels.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.route_decoding.decoder import (
    NONE,
    Decoder,
    depot_spot,
)
from hybrid_lrp.heuristics.papers.route_decoding.labels import (
    SplitLabels,
    cheapest_label,
    copy_label,
    draft,
    new_labels,
    offer_draft,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.compiled_leg import can_drive, distance
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel

# A position keeps from 2 to 32 labels: the more, the fewer stops and vehicle types there are.
LABEL_BUDGET, FEWEST_LABELS, MOST_LABELS = 2_000, 2, 32
# A split cannot be interrupted. Past this many routes to try, some first stops are passed over.
MOST_ROUTES_TRIED = 30_000_000


class GiantTour(NamedTuple):
    """Stops grouped by depot, with the lanes that a route through each position may use."""

    stops: Ints
    depots: Ints
    outbound: Floats
    inbound: Floats
    onward: Floats  # to the next position


class Span(NamedTuple):
    """The positions of one depot."""

    start: int
    end: int
    max_routes: float


@kernel
def split(decoder: Decoder, depot_of: Ints, stops: Ints) -> tuple[Ints, float, int]:
    """For each position the vehicle of the route that starts there, or NONE.

    Also the cost of the routes, and the number of stops that no split reaches.
    """
    tour, types = _measured(decoder, depot_of, stops), len(decoder.leg.vehicles)
    width, tracked = 1, 0
    while True:
        labels = new_labels(len(stops) + 1, width, tracked)
        missed = _label_positions(decoder, tour, labels)
        best = cheapest_label(labels, len(stops))
        vehicle_at = _route_starts(labels, best, len(stops))
        if width > 1 or _keeps_the_counts(decoder, tour, vehicle_at):
            return vehicle_at, labels.cost[best], missed
        width = min(max(LABEL_BUDGET // (len(stops) * types), FEWEST_LABELS), MOST_LABELS)
        tracked = types


@inline
def _measured(decoder: Decoder, depot_of: Ints, stops: Ints) -> GiantTour:
    count = len(stops)
    tour = GiantTour(
        stops, np.zeros(count, np.int64), np.zeros(count), np.zeros(count), np.zeros(count)
    )
    for position in range(count):
        stop, home = stops[position], depot_spot(decoder, depot_of[stops[position]])
        tour.depots[position] = depot_of[stop]
        tour.outbound[position] = distance(decoder.leg, home, stop)
        tour.inbound[position] = distance(decoder.leg, stop, home)
        tour.onward[position] = distance(decoder.leg, stop, stops[min(position + 1, count - 1)])
    return tour


@hot
def _label_positions(decoder: Decoder, tour: GiantTour, labels: SplitLabels) -> int:
    start, missed = 0, 0
    while start < len(tour.stops):
        end = start
        while end < len(tour.stops) and tour.depots[end] == tour.depots[start]:
            end += 1
        most = decoder.max_routes[tour.depots[start]]
        span = Span(start, end, most if labels.width > 1 or most <= 1 else np.inf)
        reached, stride = start, _stride(decoder, tour, labels, span)
        for position in range(start, end if most > 0 else start):
            if labels.sizes[position] and (position == reached or position % stride == 0):
                reached = max(reached, _extend(decoder, tour, labels, span, position))
        if reached < end:
            missed += end - reached
            _skip_depot(labels, span)
        start = end
    return missed


@hot
def _stride(decoder: Decoder, tour: GiantTour, labels: SplitLabels, span: Span) -> int:
    """How far apart routes may begin: 1, but for thousands of stops on very long routes."""
    load, longest = 0.0, float(span.end - span.start)
    for position in range(span.start, span.end):
        load += decoder.leg.stops[tour.stops[position]].demand
    if load > decoder.largest[0] > 0:
        longest *= decoder.largest[0] / load
    effort = len(decoder.leg.vehicles) * labels.width * (1 + labels.used.shape[1] / 8)
    return 1 + int(len(tour.stops) * longest * effort / MOST_ROUTES_TRIED)


@hot
def _extend(decoder: Decoder, tour: GiantTour, labels: SplitLabels, span: Span, first: int) -> int:
    """Offer every route that begins at a position. Returns the end of the longest."""
    reached = first
    load, service_time, driven = 0.0, 0.0, tour.outbound[first]
    for last in range(first, span.end):
        load += decoder.leg.stops[tour.stops[last]].demand
        service_time += decoder.leg.stops[tour.stops[last]].service_time
        if load > decoder.largest[0] or driven > decoder.farthest or driven == np.inf:
            break
        length = driven + tour.inbound[last]
        for vehicle in range(len(decoder.leg.vehicles) if length < np.inf else 0):
            type_ = decoder.leg.vehicles[vehicle]
            if can_drive(type_, load, length, service_time):
                cost = type_.fixed_cost + type_.cost_per_distance * length
                if _offer_route(decoder, labels, span, first, last + 1, vehicle, cost):
                    reached = last + 1
        driven += tour.onward[last]
    return reached


@hot
def _offer_route(
    decoder: Decoder,
    labels: SplitLabels,
    span: Span,
    start: int,
    end: int,
    vehicle: int,
    cost: float,
) -> bool:
    """Add a route to each label at `start` with such a vehicle left. Returns whether any has."""
    type_, new, is_available = decoder.leg.vehicles[vehicle], draft(labels), False
    is_counted = labels.width > 1 and type_.count < np.inf
    for label in range(start * labels.width, start * labels.width + labels.sizes[start]):
        if (labels.used[label, vehicle] if is_counted else 0) >= type_.count:
            continue
        is_available = True
        routes = labels.routes[label] + 1 if end < span.end and span.max_routes < np.inf else 0
        total = labels.cost[label] + cost
        is_beaten = labels.width == 1 and labels.sizes[end] > 0 and labels.cost[end] <= total
        if is_beaten or routes >= span.max_routes:
            continue
        copy_label(labels, label, new)
        labels.cost[new], labels.routes[new] = total, routes
        labels.parent[new], labels.vehicle[new] = label, vehicle
        if is_counted:
            labels.used[new, vehicle] += 1
            labels.fleet_used[new] += type_.capacity
        offer_draft(labels, end)
    return is_available


@hot
def _skip_depot(labels: SplitLabels, span: Span) -> None:
    """Go on as if a depot that has no split had no stops, so that the others are still priced."""
    labels.sizes[span.end] = labels.sizes[span.start]
    for slot in range(labels.sizes[span.start]):
        origin, target = span.start * labels.width + slot, span.end * labels.width + slot
        copy_label(labels, origin, target)
        labels.parent[target], labels.vehicle[target] = origin, NONE


@inline
def _route_starts(labels: SplitLabels, label: int, positions: int) -> Ints:
    vehicle_at = np.full(positions, NONE)
    while label > 0:
        vehicle_at[labels.parent[label] // labels.width] = labels.vehicle[label]
        label = labels.parent[label]
    return vehicle_at


@inline
def _keeps_the_counts(decoder: Decoder, tour: GiantTour, vehicle_at: Ints) -> bool:
    used, routes_left = np.zeros(len(decoder.leg.vehicles)), decoder.max_routes.copy()
    for position, vehicle in enumerate(vehicle_at):
        if vehicle != NONE:
            used[vehicle] += 1
            routes_left[tour.depots[position]] -= 1
            is_overused = used[vehicle] > decoder.leg.vehicles[vehicle].count
            if is_overused or routes_left[tour.depots[position]] < 0:
                return False
    return True
