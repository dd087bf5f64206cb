"""Price a two-stage open set by one min-cost flow through both legs.

A facility is a receiver that demands its capacity and a sender that supplies it. What the sender
does not deliver goes to the receiver, so the trunk leg brings just what is delivered.
"""

import numpy as np

from hybrid_lrp.heuristics.flows.construction.mending import balance
from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.pricer import TransportPricer
from hybrid_lrp.heuristics.flows.transport import (
    BLURRED_FROM,
    Transport,
    network_of,
    ranked_lanes,
)
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.flows import Shipments, TwoStage
from hybrid_lrp.instances.solver.run import Run


class TwoStagePricer(TransportPricer[Shipments]):
    def __init__(self, view: TwoStage, run: Run) -> None:
        total = float(view.demand.sum())
        tiers = [view.sources, view.facilities] if view.has_trunk else [view.facilities]
        super().__init__(view, tiers, total, total)
        self._view, self._sources = view, len(view.sources)
        self._gates = len(view.facilities) if view.has_trunk else 0  # facilities as receivers
        self._supply = np.concatenate([tier.capacity for tier in self.tiers])
        if total > 10 * BLURRED_FROM * max(
            view.demand.min(where=view.demand > 0, initial=total), 1
        ):
            self._supply *= 1 + 1e-12  # or a small customer may go short of a rounding error
        gates = self._supply[self._sources :][: self._gates]
        self._demand = np.concatenate([gates, view.demand])
        delivery = view.delivery_cost + view.handling_cost[:, None]
        lanes = ranked_lanes(
            [(0, view.trunk_cost[:, : self._gates]), (self._sources, delivery)], run
        )
        free, forbidden = np.zeros(len(self._supply)), np.full(len(self._demand), np.inf)
        network = network_of(lanes, free, forbidden, self._gates)
        self._transport = Transport(network, self._supply, self._demand)

    def price(self, is_open: Bools, run: Run) -> tuple[float, float]:
        cost, shortage = self._transport.solve(is_open, run)
        cost += self.opening_cost[is_open].sum()
        if shortage == 0 and cost < self.best_cost:
            shipments = self._shipments(is_open)
            if self._gates and self.most_load > BLURRED_FROM:
                shortage = balance(self._view, shipments, run)
            if shortage == 0:
                self.offer(shipments, cost)
        return shortage, cost

    def sites_of(self, solution: Shipments) -> Bools:
        return np.concatenate([solution.open_sources, solution.open_facilities])

    def solution_of(self, plan: Plan) -> Shipments:
        return self._view.shipments(plan)

    def markets(self, is_open: Bools, run: Run) -> list[Market]:
        sources, gates, view = self._sources, self._gates, self._view
        if not view.has_trunk:
            return [self._market(0, is_open, view.demand, np.zeros(len(is_open)))]
        rents = np.where(is_open, self._transport.sender_prices, np.inf)[:sources]
        inflow_price = (view.trunk_cost + rents[:, None]).min(axis=0)
        inflow_price = np.minimum(inflow_price, self._transport.network.prohibitive)
        sender, _, amount = self._transport.flows()
        loads = np.bincount(sender, amount, sources + gates)[sources:].astype(np.float64)
        return [
            self._market(0, is_open, loads, np.zeros(sources)),
            self._market(1, is_open, view.demand, inflow_price),
        ]

    def _market(self, tier: int, is_open: Bools, amount: Floats, base_price: Floats) -> Market:
        network, sites = self._transport.network, self.spans[tier]
        first_client = self._gates if tier else 0
        return Market(
            first=network.first[first_client:],
            tail=network.tail,
            cost=network.cost,
            first_site=sites.start,
            amount=amount,
            fallback=network.shortage_cost[first_client:],
            is_open=is_open[sites],
            room=self._supply[sites],
            base_price=base_price,
            rent=np.maximum(self._transport.sender_prices[sites] - base_price, 0.0),
        )

    def _shipments(self, is_open: Bools) -> Shipments:
        sources, view = self._sources, self._view
        sender, receiver, amount = self._transport.flows()
        trunk, delivery = np.zeros(view.trunk_cost.shape), np.zeros(view.delivery_cost.shape)
        upper = sender < sources
        trunk[sender[upper], receiver[upper]] = amount[upper]
        delivery[sender[~upper] - sources, receiver[~upper] - self._gates] = amount[~upper]
        return Shipments(is_open[:sources].copy(), is_open[sources:].copy(), trunk, delivery)
