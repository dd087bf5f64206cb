"""A delivery tour for each open facility of a siting plan. Tours stand outside the objective."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid_lrp.heuristics import routers
from hybrid_lrp.heuristics.papers.siting.tour_costs import Tariff, has_customer_lanes, measured
from hybrid_lrp.heuristics.routers.pieces import neighbourhoods
from hybrid_lrp.heuristics.routers.trips import tour_leg, trips_cost, with_most_routes
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.distances import Distances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan, Route
from hybrid_lrp.instances.schema import Facilities
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.flows import trunk_distances
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run

MOST_STOPS_ENUMERATED = 6
MOST_STOPS_IN_A_PIECE = 250
ONLY_DEPOT = np.zeros(1, dtype=np.int64)
MOST_LANES_TRIED = 100  # of the first of two tours to patch, which may be long
PROBES = 8  # stops of the second, by which those lanes are picked


def delivery_tours(instance: Instance, plan: Plan, run: Run) -> tuple[Route, ...] | None:
    """The tours, or None without distances between customers.

    Each has a quick first version, which `run.router` replaces as far as time allows. Missing
    lanes may split a facility's tour in several, or leave it none.
    """
    if not has_customer_lanes(instance):
        return None
    legs = _legs(instance, plan)
    trips = [_first_trips(leg, run) for leg in legs]
    open_ones = [
        piece
        for piece, (leg, first) in enumerate(zip(legs, trips, strict=True))
        if len(leg.stop_ids) > MOST_STOPS_ENUMERATED or first is None
    ]
    left = sum(len(legs[piece].stop_ids) for piece in open_ones)
    for piece in open_ones:
        if run.should_stop():
            break
        stops = len(legs[piece].stop_ids)
        trips[piece] = _routed(legs[piece], trips[piece], run, run.time_left * stops / left)
        left -= stops
    failed = {leg.depots.id[0] for leg, found in zip(legs, trips, strict=True) if found is None}
    routes = [
        leg.route(trip) for leg, found in zip(legs, trips, strict=True) for trip in found or ()
    ]
    return _joined(instance, [route for route in routes if route.start not in failed])


def _legs(instance: Instance, plan: Plan) -> list[Leg]:
    """A leg with no limits for each facility's customers, or for each neighbourhood of them."""
    customers, places = instance.customers, instance.places("customer")
    homes, fleet = instance.places("facility"), instance.fleet("delivery")
    served: dict[str, list[int]] = {facility: [] for facility in plan.facilities}
    for flow in plan.flows:
        served[flow.from_].append(customers.index[flow.to])

    def leg(facility: str, stops: Ints) -> Leg:
        home, depots = homes[instance.facilities.index[facility]], {"id": facility}
        nameless = tour_leg(instance.distances, home, places[stops])
        return replace(
            nameless, depots=Facilities.filled(1, depots), fleet=fleet, stop_ids=customers.id[stops]
        )

    legs = []
    for facility, own in served.items():
        pieces = neighbourhoods(instance.distances, places[own], MOST_STOPS_IN_A_PIECE)
        parts = [leg(facility, np.array(own)[piece]) for piece in pieces if len(piece)]
        # Outwards, so that each is patched to a neighbour.
        legs += sorted(parts, key=lambda part: part.outbound.min())
    return legs


def _first_trips(leg: Leg, run: Run) -> list[Trip] | None:
    """The shortest tour of a few stops, by trying every order; of more, a tour by savings."""
    count = len(leg.stop_ids)
    if count <= MOST_STOPS_ENUMERATED:
        orders = np.array(
            [(count, *order, count) for order in itertools.permutations(range(count))]
        )
        lengths = leg.matrix()[orders[:, :-1], orders[:, 1:]].sum(axis=1)
        if lengths.min() < np.inf:
            return [Trip(0, 0, orders[lengths.argmin(), 1:-1].tolist())]
    with clock.loading():
        from hybrid_lrp.heuristics.routers.savings import savings_trips  # loads numba

    return savings_trips(leg, run, (1.0,))


def _routed(leg: Leg, first: list[Trip] | None, run: Run, seconds: float) -> list[Trip] | None:
    """The router's trips, unless the first ones are fewer or shorter."""
    count = len(leg.stop_ids)
    enough = routers.ROUTERS[run.router].steps_per_stop * count
    if first is not None:
        leg = with_most_routes(leg, len(first))
    routing = run.subproblem(seconds, iterations=min(run.iterations or enough, enough))
    found = routers.find_router(run.router)(leg, ONLY_DEPOT, np.zeros(count, np.int64), routing)
    both = [trips for trips in (found, first) if trips is not None]
    return min(both, key=lambda trips: (len(trips), trips_cost(leg, trips)), default=None)


def _joined(instance: Instance, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Each facility's routes as one, as far as the lanes allow."""
    customers, places = instance.customers, instance.places("customer")
    homes = instance.places("facility")
    joined: list[tuple[Route, Ints]] = []
    for route in routes:
        stops, both = places[[customers.index[stop] for stop in route.stops]], None
        if joined and joined[-1][0].start == route.start:
            home = homes[instance.facilities.index[route.start]]
            both = patched(instance.distances, home, joined[-1][1], stops)
        if both is None:
            joined.append((route, stops))
        else:
            joined[-1] = route, both
    return tuple(
        replace(route, stops=[*customers.id[stops - places[0]]]) for route, stops in joined
    )


def tour_details(instance: Instance, plan: Plan, tours: Sequence[Route]) -> dict[str, Any]:
    """Lengths and trip costs, of each tour and of the trunk trip that feeds it, and their totals.

    Trip costs are at the paper's rates, with demand taken as kilograms and distance as kilometres.
    """
    tariff, trunk_distance = Tariff(), trunk_distances(instance)
    homes, places = instance.places("facility"), instance.places("customer")
    rows = []
    for route in tours:
        facility = instance.facilities.index[route.start]
        stops = [instance.customers.index[stop] for stop in route.stops]
        way = np.concatenate([homes[[facility]], places[stops], homes[[facility]]])
        lanes = instance.distances.between(way[:-1], way[1:])
        tour = measured(lanes, instance.customers.demand[stops])
        trunk = (
            tariff.trunk_cost(trunk_distance[facility], tour.load) if len(instance.sources) else 0.0
        )
        costs = {"trip_cost": tariff.tour_cost(tour), "trunk_trip_cost": float(trunk)}
        rows.append({"facility": route.start, **tour._asdict(), **costs})
    totals = {
        key: sum(row[key] for row in rows) for key in ("length", "trip_cost", "trunk_trip_cost")
    }
    untoured = {flow.from_ for flow in plan.flows} - {route.start for route in tours}
    return {**totals, "each": rows, "facilities_without_tour": sorted(untoured)}


def patched(distances: Distances, home: int, tour: Ints, other: Ints) -> Ints | None:
    """The places of `tour` with those of `other` set in at least cost, if the lanes allow.

    It exchanges a lane of each: Karp's patching.
    """
    way = np.concatenate([[home], tour, [home]])
    probes = other[:: 1 + len(other) // PROBES]
    near = np.argsort(distances.between(way[:-1, None], probes).min(axis=1), kind="stable")
    near = near[:MOST_LANES_TRIED]
    starts, ends = way[near, None], way[near + 1, None]
    least, best = np.inf, None
    for ring in (other, other[::-1]):
        following = np.roll(ring, -1)
        lanes = distances.between(ring, following)
        missing = np.isinf(lanes)
        lanes[missing] = 0.0
        rest_of_ring = np.where(missing.sum() > missing, np.inf, lanes.sum() - lanes)
        added = distances.between(starts, following) + rest_of_ring + distances.between(ring, ends)
        added -= distances.between(starts, ends)
        lane, cut = np.unravel_index(added.argmin(), added.shape)
        if added[lane, cut] < least:
            least, best = added[lane, cut], np.insert(tour, near[lane], np.roll(ring, -cut - 1))
    return best
