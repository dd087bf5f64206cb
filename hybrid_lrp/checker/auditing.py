"""The checker's entry point."""

from dataclasses import replace

import numpy as np

from hybrid_lrp.checker.findings import Audit, RouteFigures
from hybrid_lrp.checker.inspection import Inspection
from hybrid_lrp.checker.multi_criteria import audit_multi_criteria
from hybrid_lrp.checker.routed import audit_routes
from hybrid_lrp.checker.sites import open_facilities, open_sources
from hybrid_lrp.checker.siting import audit_siting
from hybrid_lrp.checker.two_stage import audit_two_stage
from hybrid_lrp.instances.features import FORMAT_1, require_kept
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan

KEEPS = FORMAT_1

# For each problem: its checker, the legs that have routes, and the legs that have flows.
_PROBLEMS = {
    "two-stage": (audit_two_stage, (), ("trunk", "delivery")),
    "multi-criteria": (audit_multi_criteria, (), ("trunk", "delivery", "direct", "transfer")),
    "siting": (audit_siting, (), ("delivery",)),
    "location-routing": (audit_routes, ("delivery",), ()),
    "two-echelon": (audit_routes, ("delivery", "trunk"), ()),
}


def audit(instance: Instance, plan: Plan) -> Audit:
    """Price a plan from scratch and list every rule that it breaks. No plan makes this raise."""
    require_kept(instance, KEEPS, "the checker")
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
