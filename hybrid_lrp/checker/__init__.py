"""The independent checker: it prices a plan and lists the rules that the plan breaks.

It is the second opinion, so it shares no cost or constraint code with any solver.
"""

from dataclasses import replace

import numpy as np

from hybrid_lrp.checker import routes
from hybrid_lrp.checker.findings import Audit, RouteFigures, Violation
from hybrid_lrp.checker.inspection import Inspection
from hybrid_lrp.checker.multi_criteria import audit_multi_criteria
from hybrid_lrp.checker.routes import ROUTE_RULES, audit_routes
from hybrid_lrp.checker.sites import open_facilities, open_sources
from hybrid_lrp.checker.siting import audit_siting
from hybrid_lrp.checker.two_stage import audit_two_stage
from hybrid_lrp.instances.features import FORMAT_1, Features, require_kept
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import ROUTED

__all__ = ["RULES", "Audit", "RouteFigures", "Violation", "audit", "checked_features"]

FLOWS_KEEP = FORMAT_1

# The rules that a plan can break. Their names are part of the output format.
RULES = {
    # Every problem
    "unknown_id": "Every id in the plan is in the table where it belongs.",
    "repeated_site": "An open site is listed once.",
    "site_status": "A site whose `status` is `open` is open, and one that is `closed` is not.",
    "min_facilities": "At least `min_facilities` facilities are open.",
    "max_facilities": "At most `max_facilities` facilities are open.",
    "max_sources": "At most `max_sources` sources are open.",
    "closed_site": "Only open sites send or receive.",
    "wrong_leg": "Routes, flows and vehicles keep to the legs that they have in this problem.",
    "missing_lane": "Every lane that the plan uses exists.",
    "max_service_distance": "No customer is further than this from a facility that serves it.",
    "facility_capacity": "A facility's load is within its `capacity`.",
    "source_capacity": "A source's load is within its `capacity`.",
    "must_be_served": "Only a customer with a `lost_sale_cost` is listed in `unserved`.",
    # Customers served whole
    "not_served": "Every customer is served, or listed in `unserved`.",
    "served_twice": "A customer is served, or listed in `unserved`, only once.",
    "not_supplied": "A facility is on a trunk route or, in `siting`, has a lane from a source.",
    **ROUTE_RULES,
    # Flows
    "invalid_amount": "The amount of a flow is a finite number, 0 or more.",
    "demand": "A customer receives exactly its demand.",
    "flow_balance": "A facility sends out what it receives.",
    # Products and days
    "unknown_day": "A flow's day lies between 1 and the last day of supply or demand.",
    "supply": "A source ships at most its `supply` of a product on a day.",
    "throughput": "At most `throughput` units of a product enter a facility on a day.",
    "min_inflow": "An open facility receives at least `min_inflow` from sources on each day.",
    "stock": "A facility sends out no more than its stock and that day's inflow.",
}


# For each problem: its checker, the legs that have routes, and the legs that have flows.
_PROBLEMS = {
    "two-stage": (audit_two_stage, (), ("trunk", "delivery")),
    "multi-criteria": (audit_multi_criteria, (), ("trunk", "delivery", "direct", "transfer")),
    "siting": (audit_siting, (), ("delivery",)),
    "location-routing": (audit_routes, ("delivery",), ()),
    "two-echelon": (audit_routes, ("delivery", "trunk"), ()),
}


def checked_features(problem: str) -> Features:
    """A rule that is checked on routes is not thereby checked on flows."""
    return routes.KEEPS if problem in ROUTED else FLOWS_KEEP


def audit(instance: Instance, plan: Plan) -> Audit:
    """Price a plan from scratch and list every rule that it breaks. No plan makes this raise."""
    require_kept(instance, checked_features(instance.problem), "the checker")
    audit_problem, route_legs, flow_legs = _PROBLEMS[instance.problem]
    inspection = Inspection(instance, plan)
    sources, facilities = open_sources(inspection), open_facilities(inspection)
    _check_legs(inspection, route_legs, flow_legs)
    with np.errstate(invalid="ignore", over="ignore"):  # NaN and infinity have meanings here
        found = audit_problem(inspection, sources, facilities)
    return replace(
        found,
        violations=tuple(dict.fromkeys(found.violations)),
        routes=found.routes or (RouteFigures(),) * len(plan.routes),
    )


def _check_legs(
    inspection: Inspection, route_legs: tuple[str, ...], flow_legs: tuple[str, ...]
) -> None:
    problem, plan = inspection.instance.problem, inspection.plan
    for position, route in enumerate(plan.routes, 1):
        if route.leg not in route_legs:
            message = f"Route {position} from {route.start}: {problem} has no {route.leg} routes."
            inspection.report("wrong_leg", [route.start], message)
    for position, flow in enumerate(plan.flows, 1):
        if flow.leg not in flow_legs:
            name = f"Flow {position} from {flow.from_} to {flow.to}"
            message = f"{name}: {problem} has no {flow.leg} flows."
            inspection.report("wrong_leg", [flow.from_, flow.to], message)
