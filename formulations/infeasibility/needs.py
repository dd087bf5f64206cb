"""What must be served, which sites may open, and when a sum is surely too large."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Sites
from hybrid_lrp.instances.solver.flows import FLOW_TOLERANCE


def exceeds(amount: Any, limit: Any) -> Any:
    """Whether a sum breaks a limit by clearly more than the checker forgives."""
    return amount > limit * (1 + 4 * SUM_TOLERANCE)


def overloads(instance: Instance, amount: Any, capacity: Any) -> Any:
    """The same for goods. Where they flow, every rule on their way may lend its tolerance."""
    if instance.problem not in ("two-stage", "multi-criteria"):
        return exceeds(amount, capacity)
    places = len(instance.sources) + 3 * len(instance.facilities) + len(instance.customers)
    rules = places + len(instance.supply) + len(instance.demand)
    return amount > capacity + FLOW_TOLERANCE * (4 * amount + rules)


def may_open(sites: Sites, most: float) -> Bools:
    """The sites that are open in some allowed choice."""
    return sites.forced_open if sites.forced_open.sum() >= most else ~sites.forced_closed


def usable_facilities(instance: Instance) -> Bools:
    return may_open(instance.facilities, instance.settings.max_facilities)


def usable_sources(instance: Instance) -> Bools:
    is_chosen = instance.problem in ("two-stage", "two-echelon")
    return may_open(instance.sources, instance.settings.max_sources if is_chosen else np.inf)


def must_serve(instance: Instance) -> Bools:
    """The customers that cannot do without a facility."""
    customers = instance.customers
    if instance.problem == "siting":
        return np.isinf(customers.lost_sale_cost)
    if instance.problem == "two-stage":
        return customers.demand > FLOW_TOLERANCE
    if instance.is_routed:
        return np.ones(len(customers), dtype=np.bool_)
    needs = np.zeros(len(customers), dtype=np.bool_)
    wanting = instance.demand.customer[instance.demand.amount > FLOW_TOLERANCE]
    needs[[customers.index[id_] for id_ in set(wanting)]] = True
    if instance.settings.direct_delivery:
        direct = instance.distance_matrix("source", "customer")[usable_sources(instance)]
        needs &= np.isinf(direct).all(axis=0)
    return needs


def required_demand(instance: Instance) -> Floats:
    """Per customer, for the problems of one product."""
    if instance.problem == "multi-criteria":
        return np.zeros(len(instance.customers))
    return np.where(must_serve(instance), instance.customers.demand, 0.0)


def must_ride(instance: Instance) -> Bools:
    """The customers that are on a route in every plan: all but the hosts of usable facilities."""
    hosts = instance.hosts[usable_facilities(instance)]
    return ~np.isin(np.arange(len(instance.customers)), hosts)
