"""What the trips of a leg cost, and what they leave for the rest of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints, with_tolerance
from hybrid_lrp.instances.distances import Distances
from hybrid_lrp.instances.schema import Facilities, Vehicles
from hybrid_lrp.instances.solver.legs import Leg, Trip


def lanes(leg: Leg, depot: int, stops: Sequence[int] | Ints) -> Floats:
    """The length of each lane of a round trip, the return last."""
    home = leg.depot_places[[depot]]
    places = np.concatenate([home, leg.stop_places[np.asarray(stops, np.int64)], home])
    return leg.distances.between(places[:-1], places[1:], leg.name)


def driving_cost(leg: Leg, trip: Trip) -> float:
    """The vehicle's fixed cost and its cost of travel."""
    fleet, length = leg.fleet, lanes(leg, trip.depot, trip.stops).sum()
    return float(fleet.fixed_cost[trip.vehicle] + fleet.cost_per_distance[trip.vehicle] * length)


def trips_cost(leg: Leg, trips: Sequence[Trip]) -> float:
    """Driving, and the handling and emergencies of the stops."""
    return sum(
        driving_cost(leg, trip) + float(leg.assignment_cost[trip.depot, trip.stops].sum())
        for trip in trips
    )


def hosted(leg: Leg, open_depots: Ints) -> tuple[Ints, Ints]:
    """The open depots that stand at a stop, and those stops."""
    depots = open_depots[leg.hosts[open_depots] >= 0]
    return depots, leg.hosts[depots]


def stops_to_route(leg: Leg, open_depots: Ints) -> Ints:
    return np.setdiff1d(np.arange(len(leg.stop_ids)), hosted(leg, open_depots)[1])


def depot_loads(leg: Leg, assignment: Ints) -> Floats:
    return np.bincount(assignment, leg.depot_demand, len(leg.depots)).astype(np.float64)


class Spare:
    """The depot capacity, routes and vehicles that the trips so far leave unused."""

    def __init__(self, leg: Leg, open_depots: Ints) -> None:
        self.leg = leg
        self.room = with_tolerance(leg.depots.capacity)
        self.routes = np.array(leg.depots.max_routes)
        self.vehicles = np.array(leg.fleet.count)
        depots, hosts = hosted(leg, open_depots)
        self.room[depots] -= leg.depot_demand[hosts]
        self.room[depots[np.isinf(leg.assignment_cost[depots, hosts])]] = -np.inf

    @property
    def overdrawn(self) -> bool:
        return bool(
            min(left.min(initial=0) for left in (self.room, self.routes, self.vehicles)) < 0
        )

    def take(self, trips: Sequence[Trip], times: int = 1) -> None:
        for trip in trips:
            self.room[trip.depot] -= times * self.leg.depot_demand[trip.stops].sum()
            self.routes[trip.depot] -= times
            self.vehicles[trip.vehicle] -= times

    def release(self, trips: Sequence[Trip]) -> None:
        self.take(trips, -1)

    def task(self, depots: Ints, stops: Ints) -> Leg:
        """The leg of just these depots and stops, with only what is spare.

        Its depots' capacities include their tolerance, which is a share of the whole capacity.
        """
        part = self.leg.take(depots, stops)
        left = replace(part.depots, capacity=self.room[depots], max_routes=self.routes[depots])
        return replace(part, depots=left, fleet=replace(part.fleet, count=self.vehicles.copy()))


def on_leg(trips: Sequence[Trip], depots: Ints, stops: Ints) -> list[Trip]:
    """A task's trips by positions in the leg."""
    return [Trip(int(t.vehicle), int(depots[t.depot]), stops[t.stops].tolist()) for t in trips]


def tour_leg(distances: Distances, home: int, places: Ints) -> Leg:
    """The leg of round trips from `home` through the places, with no limits and no names."""
    return Leg(
        name="delivery",
        depots=Facilities.filled(1, {"id": ""}),
        fleet=Vehicles.filled(1, {"id": ""}),
        min_open=1,
        max_open=1,
        hosts=np.full(1, -1),
        stop_ids=np.full(len(places), "", dtype=object),
        distances=distances,
        depot_places=np.array([home]),
        stop_places=places,
    )


def with_most_routes(leg: Leg, count: int) -> Leg:
    """The leg in which no depot starts more than `count` routes."""
    most = np.full(len(leg.depots), float(count))
    return replace(leg, depots=replace(leg.depots, max_routes=most))
