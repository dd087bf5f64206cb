"""Price a multi-criteria open set by a min-cost flow for each product in turn.

The products share the facilities' capacity and the vehicles. Each gets a part of the capacity that
is still free, and fuel becomes a rate per unit, which `refine` corrects from the loads that it
leads to: slope scaling (Kim and Pardalos, 1999).
"""

import math
from dataclasses import replace

import numpy as np

from hybrid_lrp.heuristics.flows.construction.days import dispatched
from hybrid_lrp.heuristics.flows.construction.mending import topped_up
from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.pricer import Pricer
from hybrid_lrp.heuristics.flows.stock_flows import ProductFlows, product_flows
from hybrid_lrp.heuristics.flows.transport import BLURRED_FROM, MOST_NOISE, poll, ranked_lanes
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import Schedule, StockNetwork

SCALING_PASSES = 6
PRODUCT_PASSES = 2
MANY_AMOUNTS = 500_000  # with more, greedy flows come long before the simplex ends


class MultiCriteriaPricer(Pricer[Schedule]):
    refinements = 2

    def __init__(self, view: StockNetwork) -> None:
        self._view, self._sources = view, len(view.source_ids)
        sites = replace(view.facilities, opening_cost=view.site_cost)
        daily = view.demand.sum(axis=1)
        has_direct = np.isfinite(view.distance[: self._sources, len(sites) :]).any(axis=0)
        needed = daily[:, ~has_direct].sum(axis=1).max()
        super().__init__(view, [sites], daily.sum(axis=1).max(), needed)
        self._unit_cost = view.flow_cost()
        self._length = view.weights[2] * np.where(np.isinf(view.distance), 0.0, view.distance)
        # At first a customer is thought to get its day's goods on one lane, and a facility its
        # share of all of them.
        share = daily.sum(axis=1, keepdims=True) / max(1.0, np.sqrt(len(sites) * self._sources))
        loads = np.hstack([np.minimum(share, sites.capacity), daily])
        self._first_rates = self._rates(loads, 0.0)[:, None, :] * self._length
        self._flows: list[ProductFlows] = []  # those of the last pass

    def price(self, is_open: Bools, run: Run) -> tuple[float, float]:
        rates = self._first_rates[self._lanes(is_open)]
        return self._shared_pass(is_open, rates, self._view.demand.sum(axis=(0, 2)), run)

    def keep(self) -> None:
        """Every set is priced from scratch."""

    def refine(self, is_open: Bools, rng: np.random.Generator, run: Run) -> None:
        is_hard = math.prod(self._view.shape) > MANY_AMOUNTS or self.most_load > BLURRED_FROM
        if (is_hard or self.best is None) and (schedule := dispatched(self._view, is_open, run)):
            self.offer(schedule, self._view.cost(schedule))
        lanes, wants = self._lanes(is_open), self._view.demand.sum(axis=(0, 2))
        rates = self._first_rates[lanes]
        rates *= rng.uniform(0.8, 1.2, rates.shape)
        best, least = None, (np.inf, np.inf)
        for _ in range(SCALING_PASSES):
            value = self._shared_pass(is_open, rates, wants, run)
            if value < least:
                best, least = self._flows, value
            if value[0] > 0:  # other parts of the capacity may fit
                wants = rng.exponential(size=len(wants)) ** 2
            loads = self._loads(self._flows, rates)
            rates = np.where(loads > 0, self._rates(loads, 0.0) * self._length[lanes[1:]], rates)
        self._flows = best or self._flows
        for _ in range(PRODUCT_PASSES):
            self._product_pass(is_open, rates, run)

    def solution_of(self, plan: Plan) -> Schedule:
        return self._view.schedule(plan)

    def markets(self, is_open: Bools, run: Run) -> list[Market]:
        """A client is a customer's demand for a product on a day."""
        view, sources, count = self._view, self._sources, len(is_open)
        days, products, senders, _ = view.shape
        price = np.zeros((days, products, senders))
        delivered = np.zeros((days, products, count))
        for product, flows in enumerate(self._flows):
            price[:, product, self._lanes(is_open)[1].ravel()] = flows.price
            delivered[:, product, is_open] = flows.amounts[:, sources:, is_open.sum() :].sum(axis=2)
        cost = self._unit_cost + self._first_rates[:, None]
        dear = 2 * senders * cost.max(where=cost < np.inf, initial=1.0)
        poll(run)
        price = np.clip(price, 0.0, dear)
        at_source = np.where(view.supply > 0, price[:, :, :sources], np.inf)
        bought = (at_source[..., None] + cost[:, :, :sources]).min(axis=2, initial=dear)
        inflow = np.minimum.accumulate(bought[:, :, :count], axis=0)
        inflow = np.where(is_open, np.minimum(inflow, price[:, :, sources:]), inflow)
        loads = delivered.sum(axis=(0, 1))
        rents = (delivered * (price[:, :, sources:] - inflow)).sum(axis=(0, 1))
        wanted = view.demand > 0
        poll(run)
        delivery = (cost[:, :, sources:, count:] + inflow[..., None]).transpose(2, 0, 1, 3)
        poll(run)
        market = Market(
            *ranked_lanes([(0, delivery[:, wanted])], run)[:3],
            first_site=0,
            amount=view.demand[wanted],
            fallback=bought[:, :, count:][wanted],
            is_open=is_open,
            room=np.where(is_open, loads, days * self.tiers[0].capacity),
            base_price=np.zeros(count),
            rent=np.divide(rents, loads, out=np.zeros(count), where=loads > 0),
        )
        return [market]

    def _shared_pass(
        self, is_open: Bools, rates: Floats, wants: Floats, run: Run
    ) -> tuple[float, float]:
        """Route all products at the same fuel rates, parting the capacity as `wants` says."""
        view, sites = self._view, np.flatnonzero(is_open)
        reserved = np.repeat(view.min_inflow[:, None, sites], len(view.demand), axis=1)
        reserved[:, 0] += view.stock[:, sites]
        capacity = np.minimum(view.facilities.capacity[sites], np.finfo(float).max / 4)
        free = capacity - reserved.sum(axis=0)
        unit_cost, flows = self._unit_cost[self._lanes(is_open)], []
        for product, want in enumerate(wants):
            # A product that nobody wants gets no spare room, but it does feel a lack of room.
            part = free * (want / wants[product:].sum()) if want > 0 else np.minimum(free, 0.0)
            room = reserved[product] + part
            flows.append(product_flows(view, product, sites, unit_cost[product] + rates, room, run))
            free = free - (flows[-1].held - reserved[product])
        self._flows = flows
        value = self._value(is_open, run)
        return (
            value if value[0] == 0 or len(wants) == 1 else self._product_pass(is_open, rates, run)
        )

    def _product_pass(self, is_open: Bools, rates: Floats, run: Run) -> tuple[float, float]:
        """Route each product again, at the fuel that it adds, in the room that the others leave."""
        view, sites, lanes = self._view, np.flatnonzero(is_open), self._lanes(is_open)
        flows, length = [*self._flows], self._length[lanes[1:]]
        for product, own in enumerate(flows):
            others = flows[:product] + flows[product + 1 :]
            room = view.facilities.capacity[sites] - sum((o.held for o in others), 0 * own.held)
            amounts, loads = own.amounts.copy(), self._loads(others, rates)
            to_customers = amounts[:, :, len(sites) :]
            to_customers += (to_customers == 0) * view.demand[:, product, None, :]
            added = np.where(amounts > 0, self._rates(amounts, loads) * length, rates)
            cost = self._unit_cost[product][lanes[1:]] + added
            flows[product] = product_flows(view, product, sites, cost, room, run)
        self._flows = flows
        return self._value(is_open, run)

    def _value(self, is_open: Bools, run: Run) -> tuple[float, float]:
        amounts = np.zeros(self._view.shape)
        for product, flows in enumerate(self._flows):
            amounts[:, product][self._lanes(is_open)] = flows.amounts
        schedule = Schedule(is_open.copy(), amounts)
        shortage, cost = sum(flows.shortage for flows in self._flows), self._view.cost(schedule)
        if self.most_load > BLURRED_FROM and shortage <= MOST_NOISE * self.most_load:
            if mended := topped_up(self._view, schedule, run):
                self.offer(mended, self._view.cost(mended))
        elif shortage == 0:
            self.offer(schedule, cost)
        return shortage, cost

    def _rates(self, amounts: Floats, loads: Floats | float) -> Floats:
        """The fuel per unit and distance that `amounts` add to `loads`."""
        fuel = self._view.fuel_per_distance
        with np.errstate(invalid="ignore"):  # no vehicle carries anything: there are no lanes
            added = fuel(amounts + loads) - fuel(np.asarray(loads))
        is_rate = (amounts > 0) & np.isfinite(added)
        return np.divide(added, amounts, out=np.zeros(amounts.shape), where=is_rate)

    @staticmethod
    def _loads(flows: list[ProductFlows], like: Floats) -> Floats:
        return sum((product.amounts for product in flows), np.zeros(like.shape))

    def _lanes(self, is_open: Bools) -> tuple[slice, np.ndarray, np.ndarray]:
        """The index of the lanes between open places, in an array [any, sender, receiver]."""
        senders = np.flatnonzero(np.append(np.ones(self._sources, bool), is_open))
        receivers = np.flatnonzero(np.append(is_open, np.ones(len(self._view.customer_ids), bool)))
        return slice(None), senders[:, None], receivers
