"""The Lagrangian bound of a location problem, raised by the volume algorithm.

Barahona and Anbil (2000): step from the best prices along an average of the subgradients. Any
prices give a bound, so it may stop at any time. The same average of the open sites guides `search`.
"""

from collections import deque

import numpy as np

from hybrid_lrp.formulations.bounds.flows.instant import ROUNDING, cheapest_prices
from hybrid_lrp.formulations.bounds.flows.knapsack import empty_sack
from hybrid_lrp.formulations.bounds.flows.subproblem import Tier, TierSolution, choose
from hybrid_lrp.formulations.cores.facility_location import FacilityLocation
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice

CLIENT_BRANCHES = 300
FIRST_STEP, LAST_STEP, LONGEST_STEP = 1e-2, 1e-7, 0.1  # the gain aimed at, relative to the bound
MISSES_PER_CUT = 8
DIVERGED = 1e6  # times the ceiling: without a feasible plan the bound would grow for ever
NEWEST_SHARE = 0.1  # the most that one subgradient counts in the average


class Lagrangian:
    """Sites are numbered sources first; prices are those of clients, then of facilities."""

    def __init__(self, location: FacilityLocation) -> None:
        self._location = location
        self._room = location.room(location.facilities)
        clients, facilities = len(location.demand), len(location.facilities)
        self._sack = empty_sack(max(clients, facilities, len(location.sources)))
        self._tiers = _tiers(location)
        self._ceiling = np.concatenate([location.fallback, np.full(facilities, np.inf)])
        # Steps are scaled so that prices per unit move alike, whatever the size of their row.
        typical = location.demand.mean() if location.demand.any() else 1.0
        size = np.maximum(self._room, typical)
        self._scale = np.concatenate([(location.demand + typical) / 2, 1 / size])
        self._prices = np.concatenate(cheapest_prices(location, 1.0))
        self._step, self._misses = FIRST_STEP, 0
        self.steps = 0  # taken so far
        self.bound, self._direction, self.opening = self._evaluate(self._prices)
        self.recent_openings = deque([self.opening], maxlen=200)  # `opening` is their average

    @property
    def client_prices(self) -> Floats:
        return self._prices[: len(self._location.demand)]

    @property
    def proves_infeasible(self) -> bool:
        """Whether the bound is above every cost by more than the checker's tolerances save."""
        location = self._location
        if location.is_relaxed or self.bound <= location.ceiling:
            return False
        if location.whole:  # `room` and `needed` allow for all of them
            return True
        # A checked plan, cut down to the exact limits, leaves at most so much unserved.
        unserved = location.demand.sum() - location.needed
        dearest = np.abs(self.client_prices / location.demand).max(initial=0.0)
        return bool(self.bound > location.ceiling + dearest * unserved)

    def report(self, run: Run) -> None:
        if self.bound <= self._location.ceiling:
            run.proved(self.bound, "lagrangian")

    def ascend(self, run: Run, steps: int) -> bool:
        """Report the bounds of up to `steps` more prices. False once they have settled."""
        for _ in range(steps):
            self.report(run)
            if run.should_stop():
                return True
            if self.proves_infeasible or not self._try_step():
                return False
            self.steps += 1
        self.report(run)
        return True

    def _try_step(self) -> bool:
        at_ceiling = (self._prices >= self._ceiling) & (self._direction > 0)
        move = np.where(at_ceiling, 0.0, self._scale * self._direction)
        slope = _dot(move, self._direction)
        magnitude = max(abs(self.bound), np.abs(self.client_prices).sum()) or 1.0
        diverges = self.bound > DIVERGED * max(self._location.ceiling, 1.0)
        if self._step < LAST_STEP or slope < 1e-18 * self._scale.sum() or diverges:
            return False
        prices = np.minimum(self._prices + self._step * magnitude / slope * move, self._ceiling)
        bound, subgradient, opening = self._evaluate(prices)
        self.recent_openings.append(opening)
        if bound > self.bound + 1e-9 * magnitude:
            self.bound, self._prices, self._misses = bound, prices, 0
            if _dot(move, subgradient) >= 0:
                self._step = min(self._step * 1.5, LONGEST_STEP)
        else:
            self._misses += 1
            self._step *= 0.66 if self._misses % MISSES_PER_CUT == 0 else 1.0
        self._average(subgradient)
        return True

    def _average(self, subgradient: Floats) -> None:
        """Mix in as much of the newest solution as makes the direction shortest, within limits."""
        change = subgradient - self._direction
        length = _dot(change, self._scale * change)
        best = -_dot(self._direction, self._scale * change) / length if length > 0 else 1.0
        share = min(max(best, NEWEST_SHARE / 10), NEWEST_SHARE)
        self._direction = self._direction + share * change
        self.opening = self.opening + share * (self.recent_openings[-1] - self.opening)

    def _evaluate(self, prices: Floats) -> tuple[float, Floats, Floats]:
        """The bound at these prices, a subgradient, and how far each site opens."""
        client_price, inflow_price = np.split(prices, [len(self._location.demand)])
        value, facilities = self._choose(self._tiers[0], client_price, inflow_price)
        terms, opening = [client_price.sum(), value], facilities.opening
        imbalance = np.zeros(len(self._room))
        if len(self._location.sources):
            free = np.zeros(len(self._location.sources))
            value, sources = self._choose(self._tiers[1], inflow_price * self._room, free)
            terms.append(value)
            opening = np.concatenate([sources.opening, opening])
            imbalance = facilities.load - sources.served * self._room
        bound = sum(terms) - ROUNDING * (np.abs(terms).sum() + np.abs(inflow_price) @ self._room)
        return float(bound), np.concatenate([1 - facilities.served, imbalance]), opening

    def _choose(self, tier: Tier, price: Floats, unit_cost: Floats) -> tuple[float, TierSolution]:
        value, opening, load = np.empty((3, len(tier.room)))
        choice = TierSolution(value, opening, load, np.empty(len(price)))
        return choose(tier, price, unit_cost, self._sack, choice), choice


def _dot(one: Floats, other: Floats) -> float:
    """Not `@`, which on long vectors wakes BLAS threads that then compete with the workers."""
    return float((one * other).sum())


def _tiers(location: FacilityLocation) -> list[Tier]:
    branches = CLIENT_BRANCHES if location.whole else 0
    tiers = [_tier(location, location.facilities, location.cost, location.demand, branches)]
    if len(location.sources):
        room = location.room(location.facilities)
        cost = np.where(room > 0, location.trunk_cost, np.inf) * np.where(room > 0, room, 1.0)
        tiers.append(_tier(location, location.sources, cost, room, 0))
    return tiers


def _tier(
    location: FacilityLocation, sites: SiteChoice, cost: Floats, demand: Floats, branches: int
) -> Tier:
    forced = int(sites.forced_open.sum())
    return Tier(
        cost=np.ascontiguousarray(cost),
        demand=demand,
        branches=branches,
        opening_cost=sites.opening_cost,
        room=location.room(sites),
        forced_open=sites.forced_open,
        free=np.flatnonzero(~(sites.forced_open | sites.forced_closed)),
        fewest=sites.fewest_for(location.needed) - forced,
        most=sites.max_open - forced,
        needed=location.needed,
    )
