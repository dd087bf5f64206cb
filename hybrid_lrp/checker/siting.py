"""`siting`: each customer is served whole by one facility, or is a lost sale."""

import numpy as np

from hybrid_lrp.checker.findings import Audit
from hybrid_lrp.checker.flows import LegFlows
from hybrid_lrp.checker.inspection import UNKNOWN, Inspection, at, flow_differs, priced, totals
from hybrid_lrp.checker.sites import OpenSites, check_served_once, unserved_customers
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.instance import Instance


def audit_siting(inspection: Inspection, sources: OpenSites, facilities: OpenSites) -> Audit:
    instance = inspection.instance
    customers, count = instance.customers, len(instance.facilities)
    flows, unserved = LegFlows(inspection, "delivery"), unserved_customers(inspection)
    demands = at(customers.demand, flows.destinations)
    check_served_once(inspection, flows.destinations, unserved)
    wording = "Customer {id} receives {value} in one flow, but its demand is {limit}."
    amounts, ids = np.where(flows.valid, flows.amounts, np.nan), [f.to for f in flows.flows]
    inspection.check_limits("demand", ids, amounts, demands, wording, flow_differs)
    inspection.check_lanes("delivery", flows.origins, flows.destinations, flows.lengths)
    serving = totals(flows.origins, count) > 0
    loads = totals(flows.origins, count, np.nan_to_num(demands))
    facilities.check_unused_if_closed(inspection, serving)
    facilities.check_capacity(inspection, loads)
    feeders, trunk_lengths = nearest_sources(instance)
    for id_ in instance.facilities.id[serving & np.isinf(trunk_lengths)]:
        message = f"Facility {id_} serves customers, but no source has a lane to it."
        inspection.report("not_supplied", [id_], message)
    settings = instance.settings
    costs = {
        "opening": facilities.opening_cost,
        "handling": float(loads @ instance.facilities.handling_cost),
        "trunk": float(priced(settings.trunk_unit_cost * loads, trunk_lengths)[serving].sum()),
        "delivery": float(priced(settings.delivery_unit_cost * demands, flows.lengths).sum()),
        "lost_sales": float(at(customers.lost_sale_cost, np.unique(unserved)).sum()),
    }
    return Audit(
        costs,
        tuple(inspection.violations),
        facility_loads=facilities.loads_by_id(loads),
        source_loads=sources.loads_by_id(totals(feeders, len(instance.sources), loads)),
    )


def nearest_sources(instance: Instance) -> tuple[Ints, Floats]:
    """For each facility the source that feeds it, and how far away; 0 where no sources exist."""
    count = len(instance.facilities)
    if not len(instance.sources):
        return np.full(count, UNKNOWN), np.zeros(count)
    lengths = instance.distance_matrix("source", "facility", "trunk")
    lengths = np.where((instance.sources.status == "closed")[:, None], np.inf, lengths)
    shortest = lengths.min(axis=0)
    return np.where(np.isinf(shortest), UNKNOWN, lengths.argmin(axis=0)), shortest
