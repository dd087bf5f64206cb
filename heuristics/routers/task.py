"""A part of a leg, small enough for a dense matrix, with what the rest of the leg leaves it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers import find_router
from hybrid_lrp.heuristics.routers.trips import Layout, hosted, stops_to_route
from hybrid_lrp.instances.arrays import Floats, Ints, with_tolerance
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run


class Task(NamedTuple):
    """Plain arrays, for kernels. Every limit includes its tolerance."""

    distance: Floats  # [node, node]: the stops, then the depots
    symmetric: bool
    demand: Floats  # this and the next two per stop
    depot_demand: Floats
    service_time: Floats
    assignment_cost: Floats  # [depot, stop]
    room: Floats  # this and the next per depot
    max_routes: Floats
    vehicles: Floats  # this and the rest per vehicle type
    capacity: Floats
    fixed_cost: Floats
    cost_per_distance: Floats
    max_distance: Floats
    max_duration: Floats
    speed: Floats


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

    def task(self, depots: Ints, stops: Ints) -> Task:
        """The task of routing `stops` from `depots` with what is spare."""
        leg, fleet = self.leg, self.leg.fleet
        places = np.concatenate([leg.stop_places[stops], leg.depot_places[depots]])
        distance = leg.distances.between(places[:, None], places, leg.name)
        return Task(
            distance=np.ascontiguousarray(distance),
            symmetric=bool(np.array_equal(distance, distance.T)),
            demand=leg.demand[stops],
            depot_demand=leg.depot_demand[stops],
            service_time=leg.service_time[stops],
            assignment_cost=np.ascontiguousarray(leg.assignment_cost[np.ix_(depots, stops)]),
            room=self.room[depots],
            max_routes=self.routes[depots],
            vehicles=self.vehicles.copy(),
            capacity=with_tolerance(fleet.capacity),
            fixed_cost=np.array(fleet.fixed_cost),
            cost_per_distance=np.array(fleet.cost_per_distance),
            max_distance=with_tolerance(fleet.max_distance),
            max_duration=with_tolerance(fleet.max_duration),
            speed=np.array(fleet.speed),
        )


def tour_task(distance: Floats) -> Task:
    """A travelling salesman's task: one round trip from the last node through all the others."""
    nothing = np.zeros(len(distance) - 1)
    return Task(
        np.ascontiguousarray(distance),
        bool(np.array_equal(distance, distance.T)),
        demand=nothing,
        depot_demand=nothing,
        service_time=nothing,
        assignment_cost=np.zeros((1, len(nothing))),
        fixed_cost=np.zeros(1),
        **dict.fromkeys(("max_routes", "vehicles", "cost_per_distance", "speed"), np.ones(1)),
        **dict.fromkeys(("room", "capacity", "max_distance", "max_duration"), np.full(1, np.inf)),
    )


def on_leg(trips: Sequence[Trip], depots: Ints, stops: Ints) -> list[Trip]:
    """A task's trips by positions in the leg."""
    return [Trip(int(t.vehicle), int(depots[t.depot]), stops[t.stops].tolist()) for t in trips]


def lay_out(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> Layout | None:
    """Trips by `run.router` that keep every rule, or None if it finds none.

    `assignment` proposes a depot for each stop. Depots that end up idle are closed. Pass a
    `Run.subproblem`, since a leg's cost is not a plan's; a router may build on its `start`.
    """
    if Spare(leg, open_depots).overdrawn:
        return None
    has_stops = len(stops_to_route(leg, open_depots)) > 0
    trips = find_router(run.router)(leg, open_depots, assignment, run) if has_stops else []
    return None if trips is None else Layout(leg, open_depots, trips).without_idle()
