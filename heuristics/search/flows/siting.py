"""Price a siting open set with split demand, and refine it by making the assignment whole."""

import numpy as np

from hybrid_lrp.heuristics.search.flows.assignment import (
    PENALTY_FALL,
    Options,
    Packing,
    anneal,
    find_options,
)
from hybrid_lrp.heuristics.search.flows.estimates import Market
from hybrid_lrp.heuristics.search.flows.pricer import TransportPricer
from hybrid_lrp.heuristics.search.flows.transport import (
    Transport,
    network_of,
    poll,
    ranked_lanes,
)
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.flows import UNSERVED, Assignment, Siting
from hybrid_lrp.instances.runtime.random import random_state
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.runtime.run import Run

OPTIONS = (5, 20)  # per customer; the second where the first gives no whole assignment
COOLING = np.geomspace(1.0, 0.05, 100)
MOVES_PER_FACILITY = 40  # at each temperature
MOVES_PER_CALL = 200_000


class SitingPricer(TransportPricer[Assignment]):
    def __init__(self, view: Siting, run: Run) -> None:
        demand, must_serve = view.demand, np.isinf(view.lost_sale_cost)
        super().__init__(view, [view.facilities], demand.sum(), demand[must_serve].sum())
        self._view, self._capacity = view, self.tiers[0].capacity
        self._usual_demand = demand.mean() if demand.any() else 1.0
        # A customer of no demand still needs a lane, so estimates count it as a usual one.
        self._amount = np.where(demand > 0, demand, self._usual_demand)
        lanes = ranked_lanes([(0, view.assignment_cost)], run)
        lanes.cost[:] /= np.repeat(self._amount, np.diff(lanes.first))
        network = network_of(
            lanes, np.zeros(len(self._capacity)), view.lost_sale_cost / self._amount
        )
        self._transport = Transport(network, self._capacity, demand)
        self._idle = np.flatnonzero(demand == 0)
        self._idle_lanes = np.isfinite(view.assignment_cost[:, self._idle])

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
        market, choices = self.markets(is_open, run)[0], int(is_open.sum()) + 1
        for count in OPTIONS:
            facility_of = self._whole(market, max(2, min(count, choices)), rng, run)
            if facility_of is not None:
                assignment = Assignment(is_open.copy(), facility_of)
                self.offer(assignment, self._view.cost(assignment))
                return

    def _whole(self, market: Market, count: int, rng: np.random.Generator, run: Run) -> Ints | None:
        """An assignment among `count` options for each customer that keeps every capacity."""
        shape, view = (len(self._amount), count), self._view
        options = Options(np.full(shape, -1), np.full(shape, np.inf), np.full(shape, np.inf))
        find_options(market, view.demand, view.lost_sale_cost, options)
        if np.isinf(options.cost[:, 0]).any():
            return None
        packing, regret = self._packing(market, options)
        state, opened = random_state(int(rng.integers(2**62))), int(market.is_open.sum())
        regret = regret[regret > 1e-9 * regret.max(initial=0.0)][: 4 * opened + 4]
        heat = regret.mean() * rng.uniform(0.3, 1.0) if len(regret) else 1.0
        packing.surcharge[:] = heat / self._usual_demand
        moves = MOVES_PER_FACILITY * (opened + 1)
        calls = min(len(COOLING), 1 + len(COOLING) * moves // MOVES_PER_CALL)
        for fall in (PENALTY_FALL, 1.0, 1.0):  # later passes only press overload out
            for temperatures in np.array_split(heat * COOLING, calls):
                poll(run)
                anneal(packing, temperatures, moves, fall, state)
            if packing.best_cost[0] < np.inf:
                facility_of = options.facility[np.arange(shape[0]), packing.best]
                return np.where(facility_of == len(market.room), UNSERVED, facility_of)
        return None

    def _packing(self, market: Market, options: Options) -> tuple[Packing, Floats]:
        """Each customer at its main supplier; and what the movers lose by moving, in order."""
        regret = options.appeal[:, 1] - options.appeal[:, 0]
        movers = np.argsort(regret, kind="stable")[: np.isfinite(regret).sum()]
        extra = (options.appeal[movers] - options.appeal[movers, :1]).ravel()
        facility = options.facility[movers].ravel()
        order = np.lexsort((extra > 0, facility))
        sender, customer, amount = self._transport.flows()
        main = options.facility[:, 0].copy()
        is_main = amount > self._view.demand[customer] / 2
        main[customer[is_main]] = sender[is_main]
        taken = np.argmax(options.facility == main[:, None], axis=1)
        sites = len(market.room) + 1
        packing = Packing(
            options=options,
            demand=self._view.demand,
            room=np.append(market.room, np.inf),
            rent=np.append(market.rent, 0.0),
            movers=movers,
            first=np.searchsorted(facility[order], np.arange(sites + 1)),
            takers=movers[order // options.cost.shape[1]],
            taken=taken,
            load=np.zeros(sites),
            surcharge=np.zeros(sites),
            best=taken.copy(),
            best_cost=np.array([np.inf]),
        )
        return packing, regret[movers]
