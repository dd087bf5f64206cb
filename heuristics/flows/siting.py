"""Price a siting open set with split demand, and refine it by making the assignment whole.

Whole customers seldom fill a facility exactly. Where that matters, the split assignment is solved
again with a margin in each facility: a made-up receiver that only this facility can serve.
"""

import numpy as np

from hybrid_lrp.heuristics.flows.assignment import whole_assignment
from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.packing import packed
from hybrid_lrp.heuristics.flows.pricer import TransportPricer
from hybrid_lrp.heuristics.flows.transport import Transport, network_of, ranked_lanes
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.flows import Assignment, Siting
from hybrid_lrp.instances.solver.run import Run

MARGINS = (0.1, 0.5)  # in usual demands
# In turn until one succeeds: how many margins are kept, and how many choices a customer has.
ATTEMPTS = ((0, 5), (1, 5), (2, 20))
PACKING_CALLS = 10  # and so many more each time
MANY_FACILITIES = 40  # so many full ones always need a margin


class SitingPricer(TransportPricer[Assignment]):
    def __init__(self, view: Siting, run: Run) -> None:
        demand, count = view.demand, len(view.facilities)
        usual = demand.mean() if demand.any() else 1.0
        needed = demand[np.isinf(view.lost_sale_cost)].sum()
        fewest = view.facilities.fewest_for(needed)
        margin = MARGINS[0] * usual * fewest if fewest > MANY_FACILITIES else 0.0
        super().__init__(view, [view.facilities], demand.sum(), needed + margin)
        self.refinements = 1 if fewest > MANY_FACILITIES else 4
        self._view, self._capacity = view, self.tiers[0].capacity
        # A customer of no demand still needs a lane, so estimates count it as a usual one.
        self._amount = np.where(demand > 0, demand, usual)
        self._is_tight = False  # annealing has failed, and packing has not
        self._idle = np.flatnonzero(demand == 0)
        self._idle_lanes = np.isfinite(view.assignment_cost[:, self._idle])

        own_lanes = (0, np.where(np.eye(count, dtype=bool), 0.0, np.inf))
        lanes = ranked_lanes([(0, view.assignment_cost), *[own_lanes] * len(MARGINS)], run)
        for customer, amount in enumerate(self._amount):
            lanes.cost[lanes.first[customer] : lanes.first[customer + 1]] /= amount
        margins = np.repeat(MARGINS, count) * usual
        shortage_cost = np.append(view.lost_sale_cost / self._amount, np.zeros(len(margins)))
        network = network_of(lanes, np.zeros(count), shortage_cost)
        self._transport = Transport(network, self._capacity, np.append(demand, margins))

    def price(self, is_open: Bools, run: Run) -> tuple[float, float]:
        cost, shortage = self._transport.solve(is_open, run)
        if len(self._idle):
            cut_off = self._idle[~self._idle_lanes[is_open].any(axis=0)]
            lost = self._view.lost_sale_cost[cut_off]
            cost += lost[np.isfinite(lost)].sum()
            shortage += self._amount[cut_off][np.isinf(lost)].sum()
        return shortage, cost + self.opening_cost[is_open].sum()

    def solution_of(self, plan: Plan) -> Assignment:
        return self._view.assignment(plan)

    def markets(self, is_open: Bools, run: Run) -> list[Market]:
        network = self._transport.network
        market = Market(
            first=network.first,
            tail=network.tail,
            cost=network.cost,
            first_site=0,
            amount=self._amount,
            fallback=network.shortage_cost,
            is_open=is_open,
            room=self._capacity * (1 + SUM_TOLERANCE / 2),
            base_price=np.zeros(len(is_open)),
            rent=np.maximum(self._transport.sender_prices, 0.0),
        )
        return [market]

    def refine(self, is_open: Bools, rng: np.random.Generator, run: Run) -> None:
        shortage, cost = self.price(is_open, run)
        if shortage > 0 or cost >= self.best_cost:
            return
        self.keep()
        is_crowded = np.count_nonzero(self._transport.sender_prices[is_open] > 0) > MANY_FACILITIES
        for margins, choices in ATTEMPTS[1:] if is_crowded else ATTEMPTS:
            if margins:
                self._keep_margins(is_open, margins, run)
            market = self.markets(is_open, run)[0]
            facility_of = whole_assignment(
                self._view, market, self._main_facilities(), choices, rng, run
            )
            if self._take(is_open, facility_of):
                return
        if self._is_tight:
            self.seek_any(is_open, 1, rng, run)

    def seek_any(self, is_open: Bools, effort: int, rng: np.random.Generator, run: Run) -> None:
        if self.price(is_open, run)[0] <= SUM_TOLERANCE * self.needed:
            main, calls = self._main_facilities(), PACKING_CALLS * effort
            self._is_tight |= self._take(
                is_open, packed(self._view, is_open, main, calls, rng, run)
            )

    def only_set(self) -> Bools | None:
        return self.tiers[0].only_set(self._view.demand[np.isinf(self._view.lost_sale_cost)].sum())

    def _take(self, is_open: Bools, facility_of: Ints | None) -> bool:
        if facility_of is not None:
            assignment = Assignment(is_open.copy(), facility_of)
            self.offer(assignment, self._view.cost(assignment))
        return facility_of is not None

    def _keep_margins(self, is_open: Bools, margins: int, run: Run) -> None:
        """A margin is worth any one lane, but not a lost sale."""
        network, first = self._transport.network, len(self._amount)
        worth = min(
            network.cost.max(initial=0.0), network.shortage_cost[:first].min(initial=np.inf)
        )
        shortage_cost = network.shortage_cost.copy()
        shortage_cost[first : first + margins * len(is_open)] = worth
        self._transport.solve(is_open, run, shortage_cost)

    def _main_facilities(self) -> Ints:
        """The facility that meets most of each customer's demand, or -1."""
        sender, receiver, amount = self._transport.flows()
        main = np.full(len(self._amount), -1)
        is_customer = receiver < len(main)
        sender, receiver, amount = sender[is_customer], receiver[is_customer], amount[is_customer]
        is_main = amount > self._amount[receiver] / 2
        main[receiver[is_main]] = sender[is_main]
        return main
