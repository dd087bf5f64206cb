"""`location-routing`, and `two-echelon`, which adds trunk routes to it."""

import numpy as np

from hybrid_lrp.checker.arithmetic import UNKNOWN, at, priced, totals
from hybrid_lrp.checker.findings import Audit, RouteFigures
from hybrid_lrp.checker.inspection import Inspection
from hybrid_lrp.checker.routes import LegCosts, LegRoutes
from hybrid_lrp.checker.sites import OpenSites, check_served_once, unserved_customers
from hybrid_lrp.instances.arrays import Floats, Ints


def audit_routes(inspection: Inspection, sources: OpenSites, facilities: OpenSites) -> Audit:
    instance = inspection.instance
    customers = instance.customers
    routes = LegRoutes(inspection, "delivery")
    delivery = routes.check(facilities, customers.demand, customers.service_time)
    loads = _facility_loads(inspection, facilities, routes)
    facilities.check_capacity(inspection, loads)
    costs = {
        "opening": sources.opening_cost + facilities.opening_cost,
        "handling": float(loads @ instance.facilities.handling_cost),
        "vehicles": delivery.fixed,
        "delivery": delivery.travel,
        "emergency": _emergency_cost(inspection, routes.start_of_stop, routes.stops),
    }
    figures, source_loads = delivery.figures, np.zeros(len(instance.sources))
    if instance.problem == "two-echelon":
        trunk, source_loads = _check_trunk(inspection, sources, facilities, loads)
        costs["vehicles"] += trunk.fixed
        costs["trunk"] = trunk.travel
        figures = figures | trunk.figures
    return Audit(
        costs,
        tuple(inspection.violations),
        routes=tuple(figures.get(i) or RouteFigures() for i in range(len(inspection.plan.routes))),
        facility_loads=facilities.loads_by_id(loads),
        source_loads=sources.loads_by_id(source_loads),
    )


def _facility_loads(inspection: Inspection, facilities: OpenSites, routes: LegRoutes) -> Floats:
    """Check that each customer is served once, as a stop or as a host, and add up the demand."""
    instance = inspection.instance
    hosting = np.flatnonzero(facilities.is_open & (instance.hosts >= 0))
    hosts = instance.hosts[hosting]
    for facility in hosting[np.isin(hosts, routes.stops)]:
        ids = [instance.facilities.host[facility], instance.facilities.id[facility]]
        message = f"Customer {ids[0]} is on a route, but it hosts the open facility {ids[1]}."
        inspection.report("host_on_route", ids, message)
    driven_to = (routes.stops != UNKNOWN) & ~np.isin(routes.stops, hosts)
    served = np.concatenate([hosts, routes.stops[driven_to]])
    servers = np.concatenate([hosting, routes.start_of_stop[driven_to]])
    check_served_once(inspection, served, unserved_customers(inspection))
    return totals(servers, len(facilities.table), instance.customers.demand[served])


def _emergency_cost(inspection: Inspection, facilities: Ints, customers: Ints) -> float:
    """Check and price the straight lanes from each facility to the stops of its routes."""
    settings = inspection.instance.settings
    emergencies = at(inspection.instance.customers.emergencies, customers)
    lengths = inspection.lane_lengths("delivery", facilities, customers)
    needed = (emergencies > 0) | np.isfinite(settings.max_service_distance)
    inspection.check_lanes("delivery", facilities[needed], customers[needed], lengths[needed])
    return float(priced(settings.emergency_cost * emergencies, lengths)[emergencies > 0].sum())


def _check_trunk(
    inspection: Inspection, sources: OpenSites, facilities: OpenSites, loads: Floats
) -> tuple[LegCosts, Floats]:
    """Check the trunk routes; return their costs and the load of each source."""
    instance = inspection.instance
    routes = LegRoutes(inspection, "trunk")
    trunk = routes.check(sources, loads, instance.facilities.service_time)
    _check_supplied_once(inspection, facilities, totals(routes.stops, len(loads)))

    def by_source(amounts: Floats) -> Floats:
        return totals(routes.start_of_stop, len(sources.table), np.append(amounts, 0)[routes.stops])

    sources.check_capacity(inspection, by_source(loads))
    if instance.settings.reserve_capacity:
        reserved = by_source(instance.facilities.capacity)
        wording = "Source {id} supplies facilities that hold {value}, over its capacity of {limit}."
        table = sources.table
        inspection.check_limits("reserve_capacity", table.id, reserved, table.capacity, wording)
    return trunk, by_source(loads)


def _check_supplied_once(inspection: Inspection, facilities: OpenSites, visits: Floats) -> None:
    ids, wanted = facilities.table.id, facilities.is_open.astype(np.float64)
    facilities.check_unused_if_closed(inspection, visits > 0)
    wording = "Facility {id} is open, but it is on no trunk route."
    inspection.check_limits("not_supplied", ids, visits, wanted, wording, np.less)
    wording = "Facility {id} is a trunk stop {value} times, instead of once."
    inspection.check_limits("supplied_twice", ids, visits, np.ones(len(ids)), wording)
