"""The routes of one leg: their figures, and the limits of vehicles and of starting sites."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.checker.arithmetic import UNKNOWN, at, priced, sum_exceeds, totals
from hybrid_lrp.checker.findings import RouteFigures
from hybrid_lrp.checker.inspection import LEG_ENDS, Inspection, rows_of
from hybrid_lrp.checker.sites import OpenSites
from hybrid_lrp.instances.arrays import Floats, Ints

# Each rule on a route's figure: the vehicle's column that limits it, and the wording.
_VEHICLE_LIMITS = {
    "vehicle_capacity": ("capacity", "{route} carries {value}, but vehicle {id} holds {limit}."),
    "max_distance": (
        "max_distance",
        "{route} is {value} long, but the max_distance of vehicle {id} is {limit}.",
    ),
    "max_duration": (
        "max_duration",
        "{route} takes {value}, but the max_duration of vehicle {id} is {limit}.",
    ),
}


@dataclass(frozen=True)
class LegCosts:
    """What the routes of a leg cost, and each one's figures by its position in `plan.routes`."""

    fixed: float
    travel: float
    figures: dict[int, RouteFigures]


class LegRoutes:
    """The plan's routes on one leg, as rows. The stops of all routes stand in one array."""

    def __init__(self, inspection: Inspection, leg: str) -> None:
        self._inspection = inspection
        self._leg = leg
        self._fleet = inspection.instance.fleet(leg)
        self._positions = [i for i, route in enumerate(inspection.plan.routes) if route.leg == leg]
        self._routes = [inspection.plan.routes[i] for i in self._positions]
        self._sizes = np.array([len(route.stops) for route in self._routes], dtype=np.int64)
        self._route_of_stop = np.repeat(np.arange(len(self._routes)), self._sizes)
        start_tier, stop_tier = LEG_ENDS[leg]
        stop_ids = [stop for route in self._routes for stop in route.stops]
        self._starts = inspection.rows(start_tier, [r.start for r in self._routes], self._name)
        self.stops = inspection.rows(
            stop_tier, stop_ids, lambda stop: self._name(self._route_of_stop[stop])
        )
        self.start_of_stop = self._starts[self._route_of_stop]

    def check(self, depots: OpenSites, stop_loads: Floats, service_times: Floats) -> LegCosts:
        """Check and price the routes, given the load and the service time of each possible stop."""
        fleet, vehicles = self._fleet, self._vehicles()
        self._check_starts(depots)
        loads, lengths = self._sum_over_stops(at(stop_loads, self.stops)), self._lengths()
        stopping = self._sum_over_stops(at(service_times, self.stops))
        durations = lengths / at(fleet.speed, vehicles) + stopping
        for rule, values in zip(_VEHICLE_LIMITS, (loads, lengths, durations), strict=True):
            self._check_vehicle_limit(rule, vehicles, values)
        fixed = at(fleet.fixed_cost, vehicles)
        travel = priced(at(fleet.cost_per_distance, vehicles), lengths)
        rows = np.column_stack([loads, lengths, durations, fixed + travel]).tolist()
        figures = {i: RouteFigures(*row) for i, row in zip(self._positions, rows, strict=True)}
        return LegCosts(float(fixed.sum()), float(travel.sum()), figures)

    def _name(self, route: int) -> str:
        return f"Route {self._positions[route] + 1} from {self._routes[route].start}"

    def _sum_over_stops(self, values: Floats) -> Floats:
        return totals(self._route_of_stop, len(self._routes), values)

    def _vehicles(self) -> Ints:
        inspection, fleet = self._inspection, self._fleet
        vehicles = rows_of(fleet, [route.vehicle for route in self._routes])
        for route in np.flatnonzero(vehicles == UNKNOWN).tolist():
            id_, name = self._routes[route].vehicle, self._name(route)
            if rows_of(inspection.instance.vehicles, [id_])[0] == UNKNOWN:
                inspection.report_unknown("vehicle", id_, name)
            else:
                message = f"{name} is on the {self._leg} leg, which vehicle {id_} does not drive."
                inspection.report("wrong_leg", [id_], message)
        wording = "Vehicle {id} drives {value} of the routes, but its count is {limit}."
        driven = totals(vehicles, len(fleet))
        inspection.check_limits("vehicle_count", fleet.id, driven, fleet.count, wording)
        return vehicles

    def _check_starts(self, depots: OpenSites) -> None:
        inspection, table = self._inspection, depots.table
        started = totals(self._starts, len(table))
        depots.check_unused_if_closed(inspection, started > 0)
        wording = " {id} starts {value} of the routes, but its max_routes is {limit}."
        wording = depots.tier.capitalize() + wording
        inspection.check_limits("max_routes", table.id, started, table.max_routes, wording)
        for route in np.flatnonzero(self._sizes == 0).tolist():
            message = f"{self._name(route)} has no stops."
            inspection.report("empty_route", [self._routes[route].start], message, 0, 1)

    def _lengths(self) -> Floats:
        """Each route's length: the lanes into its stops, and the lane home."""
        inspection = self._inspection
        start_tier, stop_tier = LEG_ENDS[self._leg]
        homes = inspection.places(start_tier, self._starts)
        ends = np.cumsum(self._sizes)
        stops = inspection.places(stop_tier, self.stops)
        origins = np.insert(stops, ends - self._sizes, homes)
        destinations = np.insert(stops, ends, homes)
        lanes = inspection.distances(origins, destinations, self._leg)
        route_of_lane = np.repeat(np.arange(len(homes)), self._sizes + 1)
        first_lanes = ends - self._sizes + np.arange(len(homes))
        for lane in np.flatnonzero(np.isinf(lanes)):
            route = route_of_lane[lane]
            self._report_missing_lane(route, lane - first_lanes[route])
        return totals(route_of_lane, len(homes), lanes)

    def _report_missing_lane(self, route: int, step: int) -> None:
        start, stops = self._routes[route].start, self._routes[route].stops
        ends = (stops[step - 1] if step else start, stops[step] if step < len(stops) else start)
        message = f"{self._name(route)} drives from {ends[0]} to {ends[1]}, where there is no lane."
        self._inspection.report("missing_lane", ends, message)

    def _check_vehicle_limit(self, rule: str, vehicles: Ints, values: Floats) -> None:
        column, wording = _VEHICLE_LIMITS[rule]
        limits = at(getattr(self._fleet, column), vehicles)
        # An infinite length has been reported already, as a missing lane.
        for i in np.flatnonzero(sum_exceeds(values, limits) & np.isfinite(values)).tolist():
            ids = [self._routes[i].vehicle, self._routes[i].start, *self._routes[i].stops]
            self._inspection.report_figures(
                rule, ids, values[i], limits[i], wording, route=self._name(i)
            )
