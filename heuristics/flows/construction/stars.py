"""Choose sites greedily by *stars*: a site with its nearest waiting clients, at least cost a unit.

This is the greedy rule for set covering, on a sample of the clients where there are many.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.flows.moves import fitted_set
from hybrid_lrp.heuristics.flows.transport import poll
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice

MOST_LANES, MOST_CLIENTS = 600_000, 2_000  # in the sample
# A star takes in the clients within this factor of its rate. Among many sites, one within this
# factor of the best is taken, which saves rating the others again.
NEAR_ENOUGH, MANY_SITES = 1.15, 50


@dataclass(frozen=True, eq=False)
class Catchment:
    """A tier of sites, and the clients that it is to supply."""

    sites: SiteChoice
    unit_cost: Callable[[Ints, Ints], Floats]  # [site, client], for some sites and clients
    demand: Floats
    fallback: Floats  # per client and unit: the cost of doing without a site, or infinity

    @property
    def needed(self) -> float:
        return float(self.demand[np.isinf(self.fallback)].sum())

    def useful_lanes(self, sites: Ints, clients: Ints) -> Floats:
        """`unit_cost`, with infinity where the fallback is no dearer."""
        cost = self.unit_cost(sites, clients)
        cost[cost >= self.fallback[clients]] = np.inf
        return cost


def with_stars(catchment: Catchment, full: Bools, waiting: Floats, run: Run) -> Bools:
    """A set that keeps the rules: the `full` sites, and more for each client's `waiting` demand."""
    tier, clients = catchment.sites, np.flatnonzero(waiting > 0)
    is_open, sites = full | tier.forced_open, np.flatnonzero(~(full | tier.forced_closed))
    if len(sites) and len(clients) and tier.only_set(catchment.needed) is None:
        count = min(len(clients), MOST_CLIENTS, MOST_LANES // len(sites))
        sample = np.random.default_rng(0).permutation(clients)[:count]
        scale = waiting.sum() / waiting[sample].sum()
        _Stars(catchment, sites, sample, scale * waiting[sample], is_open).open_in_turn(run)
    # Should the rules ask for more sites, those of the cheapest capacity come first.
    price = tier.opening_cost / np.clip(tier.capacity, 1e-9, max(catchment.demand.sum(), 1.0))
    return fitted_set(tier, np.where(is_open, 1.0, -price), catchment.needed)


class _Stars:
    """Opens sites in `is_open`. A *row* is a position in `sites`."""

    def __init__(
        self, catchment: Catchment, sites: Ints, clients: Ints, waiting: Floats, is_open: Bools
    ) -> None:
        self._tier, self._sites, self._is_open = catchment.sites, sites, is_open
        cost = catchment.useful_lanes(sites, clients)
        self._order = np.argsort(cost, axis=1)
        self._cost = np.take_along_axis(cost, self._order, axis=1)
        self._lanes = np.isfinite(cost).sum(axis=1)
        self._fallback, self._waiting = catchment.fallback[clients], waiting
        self._room = self._tier.capacity[sites]
        self._slots = self._tier.max_open - int(is_open.sum())

    def open_in_turn(self, run: Run) -> None:
        queue = [(0.0, row) for row in range(len(self._sites))]  # rates mostly rise: rate lazily
        leeway = NEAR_ENOUGH if len(queue) > MANY_SITES else 1.0
        while queue and self._slots > 0 and self._waiting.any():
            poll(run)
            row = heapq.heappop(queue)[1]
            if (star := self._star(row)) is None:
                continue
            rate, clients, amounts = star
            if not queue or rate <= leeway * queue[0][0]:
                self._slots -= not self._is_open[self._sites[row]]
                self._is_open[self._sites[row]] = True
                self._waiting[clients] -= amounts
                self._room[row] -= with_tolerance(amounts.sum())  # or dust would be left
            heapq.heappush(queue, (rate, row))

    def _star(self, row: int) -> tuple[float, Ints, Floats] | None:
        """The cost per unit of a site's best star, its clients and their amounts; None if idle."""
        site, room = self._sites[row], self._room[row]
        ranks = self._waiting[self._order[row, : self._lanes[row]]].nonzero()[0]
        if not len(ranks) or room <= 0:
            return None
        amounts = self._waiting[self._order[row, ranks]]
        loads = amounts.cumsum()
        count = min(int(loads.searchsorted(room)) + 1, len(ranks))
        ranks, amounts, loads = ranks[:count], amounts[:count], loads[:count]
        if loads[-1] > room:
            amounts[-1], loads[-1] = room - loads[-2] if count > 1 else room, room
        clients, cost = self._order[row, ranks], self._cost[row, ranks]
        opening, least = 0.0, 0
        if not self._is_open[site]:
            opening = self._tier.opening_cost[site]
            if opening >= amounts @ (self._fallback[clients] - cost):
                return None
            # A new site takes its share at least, as only so many more may open.
            least = min(int(loads.searchsorted(self._waiting.sum() / self._slots)), count - 1)
        rates = ((opening + (amounts * cost).cumsum()) / loads)[least:]
        best = int(rates.argmin())
        count = max(least + best + 1, int(cost.searchsorted(NEAR_ENOUGH * rates[best], "right")))
        return float(rates[best]), clients[:count], amounts[:count]
