"""The route rules of `location-routing` and `two-echelon`, and what routes cost.

`LegRoutes` works the routes' figures out, and each function marked `@_test` holds a rule's name,
its test and its message. A new rule is one more such function, and its feature in `KEEPS`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from hybrid_lrp.checker.findings import Audit, RouteFigures
from hybrid_lrp.checker.inspection import (
    LEG_ENDS,
    UNKNOWN,
    Inspection,
    at,
    priced,
    rows_of,
    sum_exceeds,
    totals,
)
from hybrid_lrp.checker.sites import OpenSites, check_served_once, unserved_customers
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance

KEEPS = FORMAT_1

# What must hold, by the rule's name. `_test` fills both in.
ROUTE_RULES: dict[str, str] = {}
RouteTest = Callable[["LegRoutes"], None]
_TESTS: list[tuple[str | None, RouteTest]] = []


class LegRoutes:
    """The plan's routes on one leg, as rows. The stops of all routes stand in one array."""

    def __init__(
        self,
        inspection: Inspection,
        leg: str,
        depots: OpenSites,
        facilities: OpenSites,
        demands: Floats,
    ) -> None:
        """The routes start at `depots`. `demands` has the load of each possible stop."""
        self.inspection, self.instance, self.leg = inspection, inspection.instance, leg
        self.depots, self.facilities, self.demands = depots, facilities, demands
        self.fleet = self.instance.fleet(leg)
        self.positions = [i for i, route in enumerate(inspection.plan.routes) if route.leg == leg]
        self.routes = [inspection.plan.routes[i] for i in self.positions]
        self.sizes = np.array([len(route.stops) for route in self.routes], dtype=np.int64)
        self.route_of_stop = np.repeat(np.arange(len(self.routes)), self.sizes)
        # A route has a lane into each stop, and then the lane home.
        self.route_of_lane = np.repeat(np.arange(len(self.routes)), self.sizes + 1)
        self.stop_tier = LEG_ENDS[leg][1]
        stop_ids = [stop for route in self.routes for stop in route.stops]
        self.starts = inspection.rows(depots.tier, [r.start for r in self.routes], self.name)
        self.stops = inspection.rows(
            self.stop_tier, stop_ids, lambda stop: self.name(self.route_of_stop[stop])
        )
        self.start_of_stop = self.starts[self.route_of_stop]
        self.vehicles = self._vehicles()

    def _vehicles(self) -> Ints:
        vehicles = rows_of(self.fleet, [route.vehicle for route in self.routes])
        for route in np.flatnonzero(vehicles == UNKNOWN).tolist():
            id_, name = self.routes[route].vehicle, self.name(route)
            if rows_of(self.instance.vehicles, [id_])[0] == UNKNOWN:
                self.inspection.report_unknown("vehicle", id_, name)
            else:
                message = f"{name} is on the {self.leg} leg, which vehicle {id_} does not drive."
                self.inspection.report("wrong_leg", [id_], message)
        return vehicles

    def name(self, route: int) -> str:
        return f"Route {self.positions[route] + 1} from {self.routes[route].start}"

    def sum_over_stops(self, column: Floats) -> Floats:
        return totals(self.route_of_stop, len(self.routes), at(column, self.stops))

    @cached_property
    def lanes(self) -> Floats:
        homes = self.inspection.places(self.depots.tier, self.starts)
        stops, ends = self.inspection.places(self.stop_tier, self.stops), np.cumsum(self.sizes)
        origins = np.insert(stops, ends - self.sizes, homes)
        return self.inspection.distances(origins, np.insert(stops, ends, homes), self.leg)

    @cached_property
    def loads(self) -> Floats:
        return self.sum_over_stops(self.demands)

    @cached_property
    def lengths(self) -> Floats:
        return totals(self.route_of_lane, len(self.routes), self.lanes)

    @cached_property
    def durations(self) -> Floats:
        table = self.instance.facilities if self.leg == "trunk" else self.instance.customers
        stopping = self.sum_over_stops(table.service_time)
        return self.lengths / at(self.fleet.speed, self.vehicles) + stopping

    @cached_property
    def costs(self) -> dict[str, Floats]:
        """What each route costs, by the key of `Audit.costs` to which it adds."""
        return {
            "vehicles": at(self.fleet.fixed_cost, self.vehicles),
            self.leg: priced(at(self.fleet.cost_per_distance, self.vehicles), self.lengths),
        }

    def figures(self) -> dict[int, RouteFigures]:
        """By position in `plan.routes`."""
        columns = [self.loads, self.lengths, self.durations, np.sum([*self.costs.values()], axis=0)]
        rows = np.column_stack(columns).tolist()
        return {i: RouteFigures(*row) for i, row in zip(self.positions, rows, strict=True)}

    @cached_property
    def hosting(self) -> Ints:
        """The open depots that serve a host without a route."""
        if self.leg == "trunk":
            return np.empty(0, np.int64)
        return np.flatnonzero(self.depots.is_open & (self.instance.hosts >= 0))

    @cached_property
    def served(self) -> tuple[Ints, Ints]:
        """The rows that are served, as hosts or as stops, and the depot that serves each."""
        hosts = self.instance.hosts[self.hosting]
        driven_to = (self.stops != UNKNOWN) & ~np.isin(self.stops, hosts)
        return (
            np.concatenate([hosts, self.stops[driven_to]]),
            np.concatenate([self.hosting, self.start_of_stop[driven_to]]),
        )

    def sum_by_depot(self, column: Floats) -> Floats:
        rows, depots = self.served
        return totals(depots, len(self.depots.table), column[rows])

    @cached_property
    def depot_loads(self) -> Floats:
        return self.sum_by_depot(self.demands)

    @cached_property
    def straight_lanes(self) -> Floats:
        """From its route's start to each stop."""
        return self.inspection.lane_lengths(self.leg, self.start_of_stop, self.stops)

    def check(self) -> None:
        for leg, test in _TESTS:
            if leg in (None, self.leg):
                test(self)

    def check_vehicle_limit(self, rule: str, values: Floats, column: Floats, wording: str) -> None:
        """Hold a figure of each route to a column of the fleet. `wording` may have {route} too."""
        limits = at(column, self.vehicles)
        # An infinite length is reported as a missing lane.
        for i in np.flatnonzero(sum_exceeds(values, limits) & np.isfinite(values)).tolist():
            ids = [self.routes[i].vehicle, self.routes[i].start, *self.routes[i].stops]
            self.inspection.report_figures(
                rule, ids, values[i], limits[i], wording, route=self.name(i)
            )


def audit_routes(inspection: Inspection, sources: OpenSites, facilities: OpenSites) -> Audit:
    instance = inspection.instance
    delivery = LegRoutes(inspection, "delivery", facilities, facilities, instance.customers.demand)
    delivery.check()
    loads, source_loads = delivery.depot_loads, np.zeros(len(instance.sources))
    costs = {
        "opening": sources.opening_cost + facilities.opening_cost,
        "handling": float(loads @ instance.facilities.handling_cost),
        **{key: float(each.sum()) for key, each in delivery.costs.items()},
        "emergency": _emergency_cost(delivery),
    }
    figures = delivery.figures()
    if instance.problem == "two-echelon":
        trunk = LegRoutes(inspection, "trunk", sources, facilities, loads)
        trunk.check()
        costs |= {key: costs.get(key, 0.0) + float(each.sum()) for key, each in trunk.costs.items()}
        figures, source_loads = figures | trunk.figures(), trunk.depot_loads
    return Audit(
        costs,
        tuple(inspection.violations),
        routes=tuple(figures.get(i) or RouteFigures() for i in range(len(inspection.plan.routes))),
        facility_loads=facilities.loads_by_id(loads),
        source_loads=sources.loads_by_id(source_loads),
    )


def _emergency_cost(routes: LegRoutes) -> float:
    emergencies = at(routes.instance.customers.emergencies, routes.stops)
    rates = routes.instance.settings.emergency_cost * emergencies
    return float(priced(rates, routes.straight_lanes)[emergencies > 0].sum())


def idle_figures(instance: Instance, routes: Sequence[RouteFigures]) -> set[str]:
    """The figures that tell nothing of these routes, and that reports leave blank."""
    is_limited = np.isfinite(instance.vehicles.max_duration).any()
    is_timed = is_limited or any(route.duration != route.length for route in routes)
    return set() if is_timed else {"duration"}


def _test(leg: str | None = None, **rules: str) -> Callable[[RouteTest], RouteTest]:
    """Run a test on the routes of one leg or of both, in the order of this file.

    `rules` says what must hold, for each rule that only routes can break.
    """

    def register(test: RouteTest) -> RouteTest:
        ROUTE_RULES.update(rules)
        _TESTS.append((leg, test))
        return test

    return register


@_test(vehicle_count="A vehicle type drives at most `count` routes.")
def _vehicle_count(routes: LegRoutes) -> None:
    fleet, driven = routes.fleet, totals(routes.vehicles, len(routes.fleet))
    wording = "Vehicle {id} drives {value} of the routes, but its count is {limit}."
    routes.inspection.check_limits("vehicle_count", fleet.id, driven, fleet.count, wording)


@_test(max_routes="A site starts at most `max_routes` routes.")
def _starts(routes: LegRoutes) -> None:
    depots, table = routes.depots, routes.depots.table
    started = totals(routes.starts, len(table))
    depots.check_unused_if_closed(routes.inspection, started > 0)
    wording = " {id} starts {value} of the routes, but its max_routes is {limit}."
    wording = depots.tier.capitalize() + wording
    routes.inspection.check_limits("max_routes", table.id, started, table.max_routes, wording)


@_test(empty_route="A route has at least one stop.")
def _empty_route(routes: LegRoutes) -> None:
    for route in np.flatnonzero(routes.sizes == 0).tolist():
        message = f"{routes.name(route)} has no stops."
        routes.inspection.report("empty_route", [routes.routes[route].start], message, 0, 1)


@_test()
def _lanes_exist(routes: LegRoutes) -> None:
    for lane in np.flatnonzero(np.isinf(routes.lanes)).tolist():
        route = routes.route_of_lane[lane]
        step = lane - np.searchsorted(routes.route_of_lane, route)
        start, stops = routes.routes[route].start, routes.routes[route].stops
        ends = (stops[step - 1] if step else start, stops[step] if step < len(stops) else start)
        message = f"drives from {ends[0]} to {ends[1]}, where there is no lane."
        routes.inspection.report("missing_lane", ends, f"{routes.name(route)} {message}")


@_test(vehicle_capacity="A vehicle's load is within its `capacity`.")
def _vehicle_capacity(routes: LegRoutes) -> None:
    wording = "{route} carries {value}, but vehicle {id} holds {limit}."
    routes.check_vehicle_limit("vehicle_capacity", routes.loads, routes.fleet.capacity, wording)


@_test(max_distance="A route, the return included, is within its vehicle's `max_distance`.")
def _max_distance(routes: LegRoutes) -> None:
    wording = "{route} is {value} long, but the max_distance of vehicle {id} is {limit}."
    routes.check_vehicle_limit("max_distance", routes.lengths, routes.fleet.max_distance, wording)


@_test(max_duration="A route's driving and stops are within its vehicle's `max_duration`.")
def _max_duration(routes: LegRoutes) -> None:
    wording = "{route} takes {value}, but the max_duration of vehicle {id} is {limit}."
    routes.check_vehicle_limit("max_duration", routes.durations, routes.fleet.max_duration, wording)


@_test("delivery", host_on_route="The host of an open facility is on no route.")
def _served_once(routes: LegRoutes) -> None:
    inspection, table, hosting = routes.inspection, routes.instance.facilities, routes.hosting
    for facility in hosting[np.isin(routes.instance.hosts[hosting], routes.stops)]:
        ids = [table.host[facility], table.id[facility]]
        message = f"Customer {ids[0]} is on a route, but it hosts the open facility {ids[1]}."
        inspection.report("host_on_route", ids, message)
    check_served_once(inspection, routes.served[0], unserved_customers(inspection))


@_test("trunk", supplied_twice="A facility is a stop of the trunk routes only once.")
def _supplied_once(routes: LegRoutes) -> None:
    inspection, facilities = routes.inspection, routes.facilities
    ids, wanted = facilities.table.id, facilities.is_open.astype(np.float64)
    visits = totals(routes.stops, len(ids))
    facilities.check_unused_if_closed(inspection, visits > 0)
    wording = "Facility {id} is open, but it is on no trunk route."
    inspection.check_limits("not_supplied", ids, visits, wanted, wording, np.less)
    wording = "Facility {id} is a trunk stop {value} times, instead of once."
    inspection.check_limits("supplied_twice", ids, visits, np.ones(len(ids)), wording)


@_test()
def _depot_capacity(routes: LegRoutes) -> None:
    routes.depots.check_capacity(routes.inspection, routes.depot_loads)


@_test("delivery")
def _straight_lanes(routes: LegRoutes) -> None:
    """Emergencies and `max_service_distance` both go by the straight lane to a stop."""
    emergencies = at(routes.instance.customers.emergencies, routes.stops)
    needed = (emergencies > 0) | np.isfinite(routes.instance.settings.max_service_distance)
    starts, stops = routes.start_of_stop[needed], routes.stops[needed]
    routes.inspection.check_lanes("delivery", starts, stops, routes.straight_lanes[needed])


@_test(
    "trunk", reserve_capacity="A source covers the capacities of the facilities that it supplies."
)
def _reserve_capacity(routes: LegRoutes) -> None:
    if routes.instance.settings.reserve_capacity:
        table, held = routes.depots.table, routes.sum_by_depot(routes.instance.facilities.capacity)
        wording = "Source {id} supplies facilities that hold {value}, over its capacity of {limit}."
        routes.inspection.check_limits("reserve_capacity", table.id, held, table.capacity, wording)
