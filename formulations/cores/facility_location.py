"""One location problem that stands for all three flow problems, and never costs more than they."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats
from hybrid_lrp.instances.solver.flows import FLOW_TOLERANCE, FlowView, Siting, TwoStage, no_sites
from hybrid_lrp.instances.solver.site_choice import SiteChoice
from hybrid_lrp.instances.solver.stock import StockNetwork

MOST_QUICK_CLIENTS = 50_000


@dataclass(frozen=True, eq=False)
class FacilityLocation:
    """Serve each client from open facilities, fed by open sources if any, or pay its fallback."""

    facilities: SiteChoice
    demand: Floats  # per client
    cost: Floats  # [facility, client], for the client's whole demand
    fallback: Floats  # per client, for its whole demand; infinity where it has none
    whole: bool = False  # a client may not be split
    sources: SiteChoice = field(default_factory=no_sites)
    trunk_cost: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # per unit
    is_relaxed: bool = False  # it only stands in for the problem, and has other tolerances

    @cached_property
    def ceiling(self) -> float:
        """No solution costs more. A bound above this says that there is none, and is no cost."""
        terms = [np.maximum(s.opening_cost, 0.0).sum() for s in (self.facilities, self.sources)]
        dearest = np.where(np.isfinite(self.fallback), self.fallback, 0.0)
        dearest = np.maximum(dearest, self.cost.max(0, where=self.cost < np.inf, initial=0.0))
        trunk = self.trunk_cost.max(where=self.trunk_cost < np.inf, initial=0.0)
        return float(sum(terms) + dearest.sum() + trunk * self.demand.sum()) * (1 + SUM_TOLERANCE)

    def room(self, sites: SiteChoice) -> Floats:
        """Capacities as finite numbers: no site handles more than all demand."""
        return np.minimum(sites.capacity, self.demand.sum()) * (1 + 2 * SUM_TOLERANCE)

    @property
    def needed(self) -> float:
        """The capacity that each tier must open, less all that a checked plan may round away."""
        demand = self.demand[np.isinf(self.fallback)]
        if self.whole:
            return float(demand.sum() * (1 - 2 * SUM_TOLERANCE))
        limits = len(demand) + 2 * len(self.facilities) + len(self.sources)
        return float(demand.sum() - FLOW_TOLERANCE * (4 * demand.sum() + limits))


def location_of(view: FlowView, quick: bool = False) -> FacilityLocation:
    """`quick` gives up a little strength where that makes a very large problem much smaller."""
    if isinstance(view, Siting):
        cost = view.assignment_cost
        return FacilityLocation(view.facilities, view.demand, cost, view.lost_sale_cost, whole=True)
    if isinstance(view, TwoStage):
        return _of_two_stage(view)
    return _of_stock_network(view, quick and joins_days(view))


def joins_days(view: FlowView) -> bool:
    """Whether the quick location problem differs from the full one."""
    has_days = isinstance(view, StockNetwork) and len(view.demand) > 1
    return has_days and int(np.count_nonzero(view.demand)) > MOST_QUICK_CLIENTS


def _of_two_stage(view: TwoStage) -> FacilityLocation:
    demand = view.demand[view.demand > 0]
    clients = slice(None) if view.demand.all() else view.demand > 0  # a slice copies nothing
    cost = np.add(view.delivery_cost[:, clients], view.handling_cost[:, None], order="C")
    cost *= demand
    fallback = np.full(len(demand), np.inf)
    return FacilityLocation(
        view.facilities, demand, cost, fallback, False, view.sources, view.trunk_cost
    )


def _of_stock_network(view: StockNetwork, as_one_day: bool) -> FacilityLocation:
    """A client is a customer's demand for a product on a day, and supply is unlimited.

    Goods in a facility are worth the cheapest way to get them there. Each delivery pays that, so a
    facility's own stock, which needed no such way, is credited to its opening. With `as_one_day`
    a client is the demand of all days, at the rates of the most favourable one.
    """
    sources, facilities = len(view.source_ids), len(view.facilities)
    wanted, supply, loads = view.demand, view.supply, view.demand.sum(axis=1)
    if as_one_day:
        wanted, supply, loads = (
            wanted.sum(axis=0)[None],
            supply.max(axis=0)[None],
            loads.max(axis=0)[None],
        )
    day, product, customer = np.nonzero(wanted > 0)
    demand = wanted[day, product, customer]
    unit_cost = view.flow_cost()
    worth = _cheapest_inflow(view, unit_cost[:, :, :facilities])

    distance = view.distance[:, facilities + customer]
    fuel_rate = view.least_fuel_rate(loads[day, customer])
    cost = unit_cost[product, :, facilities + customer].T
    cost += fuel_rate * np.where(np.isinf(distance), 0.0, distance)
    direct = np.where(supply[day, product].T > 0, cost[:sources], np.inf)
    sites = replace(
        view.facilities,
        opening_cost=view.site_cost - (view.stock * worth).sum(axis=0),
        capacity=view.facilities.capacity * len(view.demand),
    )
    delivered = np.ascontiguousarray((cost[sources:] + worth[product].T) * demand)
    fallback = direct.min(axis=0, initial=np.inf) * demand
    return FacilityLocation(sites, demand, delivered, fallback, is_relaxed=True)


def _cheapest_inflow(view: StockNetwork, unit_cost: Floats) -> Floats:
    """[product, facility]: worths that no trunk or transfer lane undercuts."""
    sources = len(view.source_ids)
    distance = view.distance[:, : len(view.facilities)]
    largest_load = view.most_goods.sum(keepdims=True)
    fuel = view.least_fuel_rate(largest_load) * np.where(np.isinf(distance), 0.0, distance)
    unit_cost = unit_cost + fuel
    supplies = view.supply.sum(axis=0)[:, :, None] > 0
    worth = np.where(supplies, unit_cost[:, :sources], np.inf).min(axis=1, initial=np.inf)
    for _ in range(len(view.facilities)):
        by_transfer = (worth[:, :, None] + unit_cost[:, sources:]).min(axis=1)
        if not (by_transfer < worth).any():
            break
        worth = np.minimum(worth, by_transfer)
    # One cap for all keeps that property, and gives a worth where no source reaches.
    cap = np.where(np.isinf(worth), 0.0, worth).max(axis=1, initial=0.0, keepdims=True)
    return np.minimum(worth, cap)
