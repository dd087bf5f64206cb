"""`two-stage`: continuous flows from sources through facilities to customers."""

import numpy as np

from hybrid_lrp.checker.findings import Audit
from hybrid_lrp.checker.flows import LegFlows
from hybrid_lrp.checker.inspection import Inspection, flow_differs, flow_exceeds
from hybrid_lrp.checker.sites import OpenSites, unserved_customers


def audit_two_stage(inspection: Inspection, sources: OpenSites, facilities: OpenSites) -> Audit:
    instance = inspection.instance
    customers, settings = instance.customers, instance.settings
    unserved_customers(inspection)
    trunk, delivery = LegFlows(inspection, "trunk"), LegFlows(inspection, "delivery")
    trunk.check_lanes()
    delivery.check_lanes()
    wording = "Customer {id} receives {value}, but its demand is {limit}."
    inspection.check_limits(
        "demand", customers.id, delivery.received(), customers.demand, wording, flow_differs
    )
    shipped, outflow = trunk.sent(), delivery.sent()
    inflow = trunk.received() if len(instance.sources) else outflow
    wording = "Facility {id} receives {value}, but sends out {limit}."
    inspection.check_limits(
        "flow_balance", instance.facilities.id, inflow, outflow, wording, flow_differs
    )
    loads = np.maximum(inflow, outflow)
    for sites, site_loads in ((sources, shipped), (facilities, loads)):
        sites.check_unused_if_closed(inspection, flow_exceeds(site_loads, 0.0))
        sites.check_capacity(inspection, site_loads, flow_exceeds)
    costs = {
        "opening": sources.opening_cost + facilities.opening_cost,
        "handling": float(inflow @ instance.facilities.handling_cost),
        "trunk": trunk.transport_cost(settings.trunk_unit_cost),
        "delivery": delivery.transport_cost(settings.delivery_unit_cost),
    }
    return Audit(
        costs,
        tuple(inspection.violations),
        facility_loads=facilities.loads_by_id(loads),
        source_loads=sources.loads_by_id(shipped),
    )
