"""`two-stage` and `siting` as solvers see them: arrays of costs, with infinity for no lane.

`stock` does the same for `multi-criteria`, and `flow_view` gives whichever fits an instance. The
checker uses none of them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints, Texts, scaled
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan
from hybrid_lrp.instances.schema import Sources
from hybrid_lrp.instances.solver.site_choice import (
    SiteChoice,
    delivery_distances,
    facility_choice,
    positions,
    tier_choice,
)
from hybrid_lrp.instances.solver.stock import StockNetwork, stock_network

UNSERVED = -1  # in a siting assignment
# Continuous flows keep their limits to this, times the limit if that is above 1.
FLOW_TOLERANCE = 1e-6


def no_sites() -> SiteChoice:
    """The tier of sources, in a problem that chooses none."""
    return tier_choice(Sources.filled(0, {}), 0, 0)


def _trunk_unit_costs(instance: Instance) -> Floats:
    distance = instance.distance_matrix("source", "facility", "trunk")
    return scaled(instance.settings.trunk_unit_cost, distance)


class Shipments(NamedTuple):
    """A two-stage solution."""

    open_sources: Bools
    open_facilities: Bools
    trunk: Floats  # [source, facility]
    delivery: Floats  # [facility, customer]


@dataclass(frozen=True, eq=False)
class TwoStage:
    """With no sources there is no trunk leg. Lanes of closed sites keep their costs."""

    sources: SiteChoice
    facilities: SiteChoice
    customer_ids: Texts
    demand: Floats
    handling_cost: Floats  # per facility and unit; in neither matrix
    trunk_cost: Floats  # [source, facility], per unit
    delivery_cost: Floats  # [facility, customer], per unit

    @property
    def has_trunk(self) -> bool:
        return len(self.sources) > 0

    def cost(self, shipments: Shipments) -> float:
        open_sources, open_facilities, trunk, delivery = shipments
        return float(
            self.sources.opening_cost[open_sources].sum()
            + self.facilities.opening_cost[open_facilities].sum()
            + self.handling_cost @ delivery.sum(axis=1)
            + self.trunk_cost[trunk > 0] @ trunk[trunk > 0]
            + self.delivery_cost[delivery > 0] @ delivery[delivery > 0]
        )

    def plan(self, shipments: Shipments) -> Plan:
        """The plan, with a flow for each amount above 0."""
        sources, facilities = self.sources.ids, self.facilities.ids
        trunk = _flows("trunk", sources, facilities, shipments.trunk)
        delivery = _flows("delivery", facilities, self.customer_ids, shipments.delivery)
        return Plan(
            sources=[*sources[shipments.open_sources]],
            facilities=[*facilities[shipments.open_facilities]],
            flows=trunk + delivery,
        )

    def shipments(self, plan: Plan) -> Shipments:
        """The arrays of a checked plan."""
        source, facility = positions(self.sources.ids), positions(self.facilities.ids)
        customer = positions(self.customer_ids)
        trunk, delivery = np.zeros(self.trunk_cost.shape), np.zeros(self.delivery_cost.shape)
        for flow in plan.flows:
            if flow.leg == "trunk":
                trunk[source[flow.from_], facility[flow.to]] += flow.amount
            else:
                delivery[facility[flow.from_], customer[flow.to]] += flow.amount
        open_sites = self.sources.mask(plan.sources), self.facilities.mask(plan.facilities)
        return Shipments(*open_sites, trunk, delivery)


def two_stage(instance: Instance) -> TwoStage:
    settings, delivery_cost = instance.settings, delivery_distances(instance)
    is_lane = np.isfinite(delivery_cost)  # what follows is in place, for the matrix may be large
    np.multiply(delivery_cost, settings.delivery_unit_cost, out=delivery_cost, where=is_lane)
    return TwoStage(
        sources=tier_choice(instance.sources, 0, settings.max_sources),
        facilities=facility_choice(instance),
        customer_ids=instance.customers.id,
        demand=instance.customers.demand.copy(),
        handling_cost=instance.facilities.handling_cost.copy(),
        trunk_cost=_trunk_unit_costs(instance),
        delivery_cost=delivery_cost,
    )


class Assignment(NamedTuple):
    """A siting solution."""

    open_facilities: Bools
    facility_of: Ints  # per customer, or UNSERVED


@dataclass(frozen=True, eq=False)
class Siting:
    """Lanes of closed facilities keep their costs."""

    facilities: SiteChoice
    customer_ids: Texts
    demand: Floats
    lost_sale_cost: Floats  # infinity where the customer must be served
    trunk_distance: Floats
    # [facility, customer]: delivery, trunk and handling for the customer's whole demand.
    assignment_cost: Floats

    def cost(self, assignment: Assignment) -> float:
        served = assignment.facility_of != UNSERVED
        return float(
            self.facilities.opening_cost[assignment.open_facilities].sum()
            + self.assignment_cost[assignment.facility_of[served], np.flatnonzero(served)].sum()
            + self.lost_sale_cost[~served].sum()
        )

    def plan(self, assignment: Assignment) -> Plan:
        served = assignment.facility_of != UNSERVED
        senders = self.facilities.ids[assignment.facility_of[served]]
        lanes = zip(senders, self.customer_ids[served], self.demand[served].tolist(), strict=True)
        return Plan(
            facilities=[*self.facilities.ids[assignment.open_facilities]],
            unserved=[*self.customer_ids[~served]],
            flows=[Flow("delivery", *lane) for lane in lanes],
        )

    def assignment(self, plan: Plan) -> Assignment:
        """The arrays of a checked plan."""
        facility, customer = positions(self.facilities.ids), positions(self.customer_ids)
        facility_of = np.full(len(customer), UNSERVED, dtype=np.int64)
        for flow in plan.flows:
            facility_of[customer[flow.to]] = facility[flow.from_]
        return Assignment(self.facilities.mask(plan.facilities), facility_of)


def trunk_distances(instance: Instance) -> Floats:
    """From the nearest source to each facility of a siting instance; 0 with no sources table."""
    if not len(instance.sources):
        return np.zeros(len(instance.facilities))
    lanes = instance.distance_matrix("source", "facility", "trunk")
    return lanes[~instance.sources.forced_closed].min(axis=0, initial=np.inf)


def siting(instance: Instance) -> Siting:
    settings, demand = instance.settings, instance.customers.demand
    trunk_distance = trunk_distances(instance)
    inflow_cost = scaled(settings.trunk_unit_cost, trunk_distance)
    cost = delivery_distances(instance)
    with np.errstate(invalid="ignore"):  # in place, for the matrix may be large
        cost *= settings.delivery_unit_cost
        cost += (inflow_cost + instance.facilities.handling_cost)[:, None]
        cost *= demand
    cost[np.isnan(cost)] = np.inf  # a missing lane times 0
    return Siting(
        facilities=facility_choice(instance),
        customer_ids=instance.customers.id,
        demand=demand.copy(),
        lost_sale_cost=instance.customers.lost_sale_cost.copy(),
        trunk_distance=trunk_distance,
        assignment_cost=cost,
    )


def _flows(leg: str, senders: Texts, receivers: Texts, amounts: Floats) -> list[Flow]:
    rows, columns = np.nonzero(amounts > 0)
    lanes = zip(senders[rows], receivers[columns], amounts[rows, columns].tolist(), strict=True)
    return [Flow(leg, *lane) for lane in lanes]


FlowView = TwoStage | Siting | StockNetwork


def flow_view(instance: Instance) -> FlowView:
    if instance.problem == "multi-criteria":
        return stock_network(instance)
    return siting(instance) if instance.problem == "siting" else two_stage(instance)
