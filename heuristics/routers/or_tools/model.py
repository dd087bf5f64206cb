"""A leg as an OR-Tools routing model. Every route rule of the `ortools` router is written here.

OR-Tools counts in 64-bit integers. Each quantity gets a unit of its own that fills them.
"""

import math
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from hybrid_lrp.instances.arrays import Floats, Ints, scaled, with_tolerance
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run

KEEPS = FORMAT_1

# The largest limit becomes this, so that one unit is a millionth of its tolerance.
LIMIT_UNITS = 1e15
# The dearest lane becomes this, which leaves room for the penalties of guided local search.
COST_UNITS = 1e12
# Moves that pass OR-Tools' filters may still break a depot's limits. This many failures for
# each solution asked for end a search that is getting nowhere, without reading the clock.
FAILURES_PER_SOLUTION = 100


class IntegerScale:
    """Rounds amounts up and limits down, so that what fits in integers fits in fact.

    The limits come with their tolerance, which is what keeps an exact fit such as 0.1 + 0.2.
    """

    def __init__(self, limits: Floats, most_needed: float) -> None:
        # A limit such as 999999999 must not set the unit.
        self.largest = float(min(limits.max(), 2 * most_needed)) or 1.0

    def amounts(self, values: Floats) -> Any:
        """Nested lists of ints. Whatever exceeds every limit still does."""
        shares = np.minimum(values / self.largest, 1.001)
        return np.ceil(shares * LIMIT_UNITS).astype(np.int64).tolist()

    def limits(self, values: Floats) -> Any:
        shares = np.clip(values / self.largest, 0.0, 1.0)
        return np.floor(shares * LIMIT_UNITS).astype(np.int64).tolist()


def whole_costs(costs: Floats, dearest: float) -> Any:
    """Nested lists of ints, on a scale on which nothing costs more than `dearest`."""
    shares = np.minimum(costs / (dearest or 1.0), 1.0)
    return np.rint(shares * COST_UNITS).astype(np.int64).tolist()


class OrToolsModel:
    """An OR-Tools vehicle for each of `trips`, of which some may be empty; at least one is not.

    The task is a part of a leg, as `Spare.task` cuts it.
    """

    def __init__(self, task: Leg, trips: Sequence[Trip]) -> None:
        self.task, self.trips, self.stops = task, trips, len(task.stop_ids)
        self.distance = task.matrix()  # the stops, then the depots
        self.types = np.array([trip.vehicle for trip in trips])
        self.depots = np.array([trip.depot for trip in trips])
        homes = (self.stops + self.depots).tolist()
        # The stops come first, so each has its own number as its index in the model.
        self.manager = pywrapcp.RoutingIndexManager(len(self.distance), len(trips), homes, homes)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self._add_costs()
        self._limit_loads()
        self._limit_lengths_and_durations()
        self._limit_routes(self.types, task.fleet.count)
        self._limit_routes(self.depots, task.depots.max_routes)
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
        return np.pad(per_stop, (0, len(self.task.depots)))

    def _add_costs(self) -> None:
        task = self.task
        # Only what a stop costs beyond its cheapest depot matters; the rest would blur the lanes.
        extra = task.assignment_cost - task.assignment_cost.min(axis=0)
        extra[np.isinf(extra)] = 0.0
        longest = self.distance.max(where=np.isfinite(self.distance), initial=0.0)
        dearest = task.fleet.cost_per_distance[self.types].max() * longest + extra.max()
        dearest = max(dearest, task.fleet.fixed_cost[self.types].max())
        matrices: dict[tuple[float, bytes], int] = {}
        for vehicle, (type_, depot, _) in enumerate(self.trips):
            rate = task.fleet.cost_per_distance[type_]
            if (key := (rate, extra[depot].tobytes())) not in matrices:
                costs = scaled(rate, self.distance) + self._per_node(extra[depot])
                matrices[key] = self.routing.RegisterTransitMatrix(whole_costs(costs, dearest))
            self.routing.SetArcCostEvaluatorOfVehicle(matrices[key], vehicle)
            fixed = whole_costs(task.fleet.fixed_cost[type_], dearest)
            self.routing.SetFixedCostOfVehicle(fixed, vehicle)

    def _limit_loads(self) -> None:
        task, solver = self.task, self.routing.solver()
        capacity = with_tolerance(task.fleet.capacity[self.types])
        if capacity.min() < task.demand.sum():
            self._add_load("load", task.demand, capacity)
        tight = np.flatnonzero(task.depots.capacity < task.depot_demand.sum())
        if len(tight) == 0 or len(task.depots) == 1:
            return
        scale = self._add_load("depot load", task.depot_demand, task.depots.capacity[self.depots])
        loads = self.routing.GetDimensionOrDie("depot load")
        for depot in tight:
            vehicles = np.flatnonzero(self.depots == depot).tolist()
            carried = [loads.CumulVar(self.routing.End(vehicle)) for vehicle in vehicles]
            solver.Add(solver.SumLessOrEqual(carried, scale.limits(task.depots.capacity[depot])))

    def _add_load(self, name: str, demand: Floats, limits: Floats) -> IntegerScale:
        scale = IntegerScale(limits, demand.sum())
        amounts = self.routing.RegisterUnaryTransitVector(scale.amounts(self._per_node(demand)))
        self.routing.AddDimensionWithVehicleCapacity(amounts, 0, scale.limits(limits), True, name)
        return scale

    def _limit_lengths_and_durations(self) -> None:
        fleet, types, service_time = self.task.fleet, self.types, self.task.service_time
        nothing = np.zeros(self.stops)
        self._limit_sum("length", fleet.max_distance[types], np.ones(len(types)), nothing)
        self._limit_sum("duration", fleet.max_duration[types], fleet.speed[types], service_time)

    def _limit_sum(self, name: str, limits: Floats, speeds: Floats, at_stops: Floats) -> None:
        """Keep each vehicle's distance over its speed, plus `at_stops`, within its limit."""
        if np.isinf(limits).all():
            return
        limits = with_tolerance(limits)
        distance = np.where(np.isinf(self.distance), 0.0, self.distance)
        scale = IntegerScale(limits, distance.max(axis=1).sum() / speeds.min() + at_stops.sum())
        matrices = {
            speed: self.routing.RegisterTransitMatrix(
                scale.amounts(distance / speed + self._per_node(at_stops))
            )
            for speed in np.unique(speeds)
        }
        self.routing.AddDimensionWithVehicleTransitAndCapacity(
            [matrices[speed] for speed in speeds], 0, scale.limits(limits), True, name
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
        routing, missing, stops = self.routing, np.isinf(self.distance), self.stops
        for stop in np.flatnonzero(missing[:stops, :stops].any(axis=1)).tolist():
            routing.NextVar(stop).RemoveValues(np.flatnonzero(missing[stop, :stops]).tolist())
        for vehicle, depot in enumerate(self.depots):
            first = routing.NextVar(routing.Start(vehicle))
            first.RemoveValues(np.flatnonzero(missing[stops + depot, :stops]).tolist())
            for stop in np.flatnonzero(missing[:stops, stops + depot]).tolist():
                routing.NextVar(stop).RemoveValue(routing.End(vehicle))
            for stop in np.flatnonzero(np.isinf(self.task.assignment_cost[depot])).tolist():
                routing.VehicleVar(stop).RemoveValue(vehicle)
