"""A capacitated location problem, bounded by relaxing "serve each customer" with prices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.formulations.counting import cheapest_selection
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class CapacitatedLocation:
    """Sites to open, and for each customer its cheapest few."""

    opening: Floats
    capacity: Floats  # finite
    forced: Bools
    fewest: int
    most: float
    demand: Floats
    site: Ints  # [customer, rank]
    cost: Floats  # [customer, rank]
    # No site left out of `site` serves the customer for less, so no price may be higher.
    price_limit: Floats
    constant: float

    def ceiling(self) -> float:
        """No solution costs more, so only an instance without a plan has a higher bound."""
        costs = np.column_stack([self.cost, self.price_limit])
        dearest = costs.max(axis=1, where=np.isfinite(costs), initial=0.0)
        return float(self.constant + self.opening.sum() + dearest.sum()) * (1 + SUM_TOLERANCE)

    def first_prices(self) -> Floats:
        """What each customer costs where its site's opening is spread over a full load."""
        per_unit = np.where(self.forced, 0.0, self.opening / np.maximum(self.capacity, 1e-300))
        with np.errstate(over="ignore", invalid="ignore"):
            full = np.fmin.reduce(self.cost + per_unit[self.site] * self.demand[:, None], axis=1)
        highest = self.cost.min(axis=1) + self.opening.max()
        return np.minimum(np.fmin(full, highest), self.price_limit)

    def relaxed(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and how much of each customer is left unserved."""
        customer, rank = np.nonzero(self.cost < prices[:, None])
        site, gain = self.site[customer, rank], prices[customer] - self.cost[customer, rank]
        taken = self._fill(site, gain, self.demand[customer])
        worth = self.opening - np.bincount(site, gain * taken, len(self.opening))
        value, opened = cheapest_selection(
            worth, self.capacity, self.forced, self.demand.sum(), self.fewest, self.most
        )
        served = np.bincount(customer, taken * opened[site], len(prices))
        rounding_error = 1e-12 * np.abs(prices).sum()
        return self.constant + prices.sum() + value - rounding_error, 1.0 - served.astype(float)

    def _fill(self, site: Ints, gain: Floats, demand: Floats) -> Floats:
        """Each site's continuous knapsack: the part that it takes of each customer on offer."""
        taken = np.ones(len(site))
        offered = np.bincount(site, demand, len(self.capacity))
        tight = np.flatnonzero((offered > self.capacity)[site] & (demand > 0))
        if len(tight):
            tight = tight[np.lexsort((-gain[tight] / demand[tight], site[tight]))]
            before = np.cumsum(demand[tight]) - demand[tight]
            before -= before[np.searchsorted(site[tight], site[tight])]
            taken[tight] = np.clip((self.capacity[site[tight]] - before) / demand[tight], 0, 1)
        return taken


def ascend(location: CapacitatedLocation, steps: int) -> Iterator[float]:
    """The best bound after each step of a deflected subgradient ascent, up to the ceiling."""
    prices = location.first_prices()
    if not np.isfinite(prices).all():
        return  # a customer is out of reach, which is for others to explain
    best, direction = location.relaxed(prices)
    if best > (ceiling := location.ceiling()):
        return
    yield best
    if not direction.any():
        return
    # Larger customers have larger prices, which must move further.
    weight = prices - location.cost.min(axis=1)
    weight = weight + weight.mean() if weight.any() else np.ones(len(prices))
    step, patience, failures = 0.1, max(2, steps // 25), 0
    scale = max(best - location.constant, location.opening.mean())
    for _ in range(steps):
        move = np.where((prices >= location.price_limit) & (direction > 0), 0.0, direction)
        norm = move @ (weight * move)
        if norm < 1e-12 * weight.mean():
            return
        trial = np.minimum(prices + step * scale / norm * weight * move, location.price_limit)
        value, unserved = location.relaxed(trial)
        if value > ceiling:
            return  # it would grow for ever
        direction = direction + (0.3 if steps < 100 else 0.1) * (unserved - direction)
        if value > best:
            best, prices, step, failures = value, trial, min(1.0, step * 1.2), 0
        elif (failures := failures + 1) >= patience:
            step, failures = step / 2, 0
        yield best
