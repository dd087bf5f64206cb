"""A task as an OR-Tools routing model, and guided local search on it."""

import math
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from hybrid_lrp.heuristics.routers.or_tools.integers import Ruler, whole_costs
from hybrid_lrp.heuristics.routers.task import Task
from hybrid_lrp.instances.arrays import Floats, Ints, scaled
from hybrid_lrp.instances.solver.legs import Trip
from hybrid_lrp.instances.solver.run import Run

# Moves that pass OR-Tools' filters may still break a depot's limits. This many failures for
# each solution asked for end a search that is getting nowhere, without reading the clock.
FAILURES_PER_SOLUTION = 100


class Model:
    """An OR-Tools vehicle for each of `trips`, of which some may be empty; at least one is not."""

    def __init__(self, task: Task, trips: Sequence[Trip]) -> None:
        self.task, self.trips, self.stops = task, trips, len(task.demand)
        self.types = np.array([trip.vehicle for trip in trips])
        self.depots = np.array([trip.depot for trip in trips])
        homes = (self.stops + self.depots).tolist()
        # The stops come first, so each has its own number as its index in the model.
        self.manager = pywrapcp.RoutingIndexManager(len(task.distance), len(trips), homes, homes)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self._add_costs()
        self._limit_loads()
        self._limit_lengths_and_durations()
        self._limit_routes(self.types, task.vehicles)
        self._limit_routes(self.depots, task.max_routes)
        self._forbid_lanes()

    def guided_search(self, solutions: int, penalty: float, run: Run) -> list[Trip] | None:
        """The best trips among the next `solutions` that the search accepts."""
        routing, options = self.routing, pywrapcp.DefaultRoutingSearchParameters()
        heuristics = routing_enums_pb2.LocalSearchMetaheuristic
        options.local_search_metaheuristic = heuristics.GUIDED_LOCAL_SEARCH
        options.guided_local_search_lambda_coefficient = penalty
        options.solution_limit = solutions + 1  # the start counts as one
        if math.isfinite(run.time_left):
            options.time_limit.FromMilliseconds(max(1, int(1000 * min(run.time_left, 1e6))))
        routing.AddSearchMonitor(routing.solver().FailuresLimit(FAILURES_PER_SOLUTION * solutions))
        # OR-Tools holds the interpreter, so this is also where Ctrl-C is seen.
        # The model owns its callback, so a strong reference back would keep both alive for good.
        searching = weakref.proxy(routing)
        routing.AddAtSolutionCallback(lambda: run.should_stop() and searching.CancelSearch())
        routing.CloseModelWithParameters(options)
        start = routing.ReadAssignmentFromRoutes([list(trip.stops) for trip in self.trips], False)
        solution = start and routing.SolveFromAssignmentWithParameters(start, options)
        return self._trips_of(solution) if solution else None

    def _trips_of(self, solution: Any) -> list[Trip]:
        trips = []
        for vehicle, trip in enumerate(self.trips):
            stops, index = [], self.routing.Start(vehicle)
            while not self.routing.IsEnd(index := solution.Value(self.routing.NextVar(index))):
                stops.append(index)
            if stops:
                trips.append(trip._replace(stops=stops))
        return trips

    def _per_node(self, per_stop: Floats) -> Floats:
        return np.pad(per_stop, (0, len(self.task.room)))

    def _add_costs(self) -> None:
        task = self.task
        # Only what a stop costs beyond its cheapest depot matters; the rest would blur the lanes.
        extra = task.assignment_cost - task.assignment_cost.min(axis=0)
        extra[np.isinf(extra)] = 0.0
        longest = task.distance.max(where=np.isfinite(task.distance), initial=0.0)
        dearest = task.cost_per_distance[self.types].max() * longest + extra.max()
        dearest = max(dearest, task.fixed_cost[self.types].max())
        matrices: dict[tuple[float, bytes], int] = {}
        for vehicle, (type_, depot, _) in enumerate(self.trips):
            rate = task.cost_per_distance[type_]
            if (key := (rate, extra[depot].tobytes())) not in matrices:
                costs = scaled(rate, task.distance) + self._per_node(extra[depot])
                matrices[key] = self.routing.RegisterTransitMatrix(whole_costs(costs, dearest))
            self.routing.SetArcCostEvaluatorOfVehicle(matrices[key], vehicle)
            fixed = whole_costs(task.fixed_cost[type_], dearest)
            self.routing.SetFixedCostOfVehicle(fixed, vehicle)

    def _limit_loads(self) -> None:
        task, solver = self.task, self.routing.solver()
        if task.capacity[self.types].min() < task.demand.sum():
            self._add_load("load", task.demand, task.capacity[self.types])
        tight = np.flatnonzero(task.room < task.depot_demand.sum())
        if len(tight) == 0 or len(task.room) == 1:
            return
        ruler = self._add_load("depot load", task.depot_demand, task.room[self.depots])
        loads = self.routing.GetDimensionOrDie("depot load")
        for depot in tight:
            vehicles = np.flatnonzero(self.depots == depot).tolist()
            carried = [loads.CumulVar(self.routing.End(vehicle)) for vehicle in vehicles]
            solver.Add(solver.SumLessOrEqual(carried, ruler.limits(task.room[depot])))

    def _add_load(self, name: str, demand: Floats, limits: Floats) -> Ruler:
        ruler = Ruler(limits, demand.sum())
        amounts = self.routing.RegisterUnaryTransitVector(ruler.amounts(self._per_node(demand)))
        self.routing.AddDimensionWithVehicleCapacity(amounts, 0, ruler.limits(limits), True, name)
        return ruler

    def _limit_lengths_and_durations(self) -> None:
        task, types = self.task, self.types
        nothing = np.zeros(self.stops)
        self._limit_sum("length", task.max_distance[types], np.ones(len(types)), nothing)
        self._limit_sum("duration", task.max_duration[types], task.speed[types], task.service_time)

    def _limit_sum(self, name: str, limits: Floats, speeds: Floats, at_stops: Floats) -> None:
        """Keep each vehicle's distance over its speed, plus `at_stops`, within its limit."""
        if np.isinf(limits).all():
            return
        distance = np.where(np.isinf(self.task.distance), 0.0, self.task.distance)
        ruler = Ruler(limits, distance.max(axis=1).sum() / speeds.min() + at_stops.sum())
        matrices = {
            speed: self.routing.RegisterTransitMatrix(
                ruler.amounts(distance / speed + self._per_node(at_stops))
            )
            for speed in np.unique(speeds)
        }
        self.routing.AddDimensionWithVehicleTransitAndCapacity(
            [matrices[speed] for speed in speeds], 0, ruler.limits(limits), True, name
        )

    def _limit_routes(self, groups: Ints, most: Floats) -> None:
        """At most `most[g]` of the vehicles in each group `g` may drive."""
        solver = self.routing.solver()
        for group in np.unique(groups):
            vehicles = np.flatnonzero(groups == group).tolist()
            if len(vehicles) > most[group]:
                driving = [self.routing.ActiveVehicleVar(vehicle) for vehicle in vehicles]
                solver.Add(solver.SumLessOrEqual(driving, int(most[group])))

    def _forbid_lanes(self) -> None:
        routing, missing, stops = self.routing, np.isinf(self.task.distance), self.stops
        for stop in np.flatnonzero(missing[:stops, :stops].any(axis=1)).tolist():
            routing.NextVar(stop).RemoveValues(np.flatnonzero(missing[stop, :stops]).tolist())
        for vehicle, depot in enumerate(self.depots):
            first = routing.NextVar(routing.Start(vehicle))
            first.RemoveValues(np.flatnonzero(missing[stops + depot, :stops]).tolist())
            for stop in np.flatnonzero(missing[:stops, stops + depot]).tolist():
                routing.NextVar(stop).RemoveValue(routing.End(vehicle))
            for stop in np.flatnonzero(np.isinf(self.task.assignment_cost[depot])).tolist():
                routing.VehicleVar(stop).RemoveValue(vehicle)
