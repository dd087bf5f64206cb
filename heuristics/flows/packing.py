"""Fit whole customers into open facilities, whatever it costs.

A local search on the overloads, with shifts and swaps. Where no move relieves a facility, its
overload gets more weight, and so is pushed on to the others.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.transport import poll
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.solver.flows import UNSERVED, Siting
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.random import RandomState, below, random_state
from hybrid_lrp.instances.solver.references import by_reference
from hybrid_lrp.instances.solver.run import Run

MOVES_PER_CALL = 2_000_000  # that are valued
CUSTOMERS_PER_STEP = 4
WEIGHT_RISE = 1.05


@by_reference
class Bins(NamedTuple):
    cost: Floats  # [customer, facility]; it decides between equal moves, and infinity is no lane
    demand: Floats
    room: Floats
    at: Ints  # per customer: its facility
    load: Floats
    weight: Floats


class Relief(NamedTuple):
    """A customer goes to the `target`, from which a `partner` may come back."""

    change: float  # in weighted overload
    cost: float
    customer: int
    target: int
    partner: int


NO_RELIEF = Relief(0.0, -np.inf, -1, -1, -1)


def packed(
    view: Siting, is_open: Bools, main: Ints, calls: int, rng: np.random.Generator, run: Run
) -> Ints | None:
    """A facility for all who must be served, starting from the `main` one where that is not -1."""
    sites, customers = np.flatnonzero(is_open), np.flatnonzero(np.isinf(view.lost_sale_cost))
    room, demand = view.facilities.capacity[sites] * (1 + SUM_TOLERANCE / 2), view.demand[customers]
    cost = np.ascontiguousarray(view.assignment_cost[np.ix_(sites, customers)].T)
    cost[demand[:, None] > room] = np.inf
    if not len(sites) or np.isinf(cost.min(axis=1)).any():
        return None
    at = np.minimum(np.searchsorted(sites, main[customers]), len(sites) - 1)
    stays = (sites[at] == main[customers]) & np.isfinite(cost[np.arange(len(at)), at])
    at = np.where(stays, at, cost.argmin(axis=1))
    weight, state = np.ones(len(sites)), random_state(int(rng.integers(2**62)))
    steps = 1 + MOVES_PER_CALL // (CUSTOMERS_PER_STEP * (len(customers) + len(sites)) + 100)
    for _ in range(calls):
        poll(run)
        load = np.bincount(at, demand, len(sites)).astype(float)  # afresh, as sums drift
        if (load <= room).all():
            facility_of = np.full(len(view.demand), UNSERVED)
            facility_of[customers] = sites[at]
            return facility_of
        weight = np.maximum(weight / weight.max(), 1e-6)
        relieve(Bins(cost, demand, room, at, load, weight), steps, state)
    return None


@kernel
def relieve(bins: Bins, steps: int, state: RandomState) -> None:
    for _ in range(steps):
        source, best = _overloaded(bins, state), NO_RELIEF
        if source < 0:
            return
        first, tried = below(state, len(bins.at)), 0
        for turn in range(first - len(bins.at), first):
            if bins.at[turn] == source and tried < CUSTOMERS_PER_STEP:
                best, tried = _best_relief(bins, turn % len(bins.at), best), tried + 1
        if best.customer < 0:
            bins.weight[source] *= WEIGHT_RISE
            continue
        _put(bins, best.customer, best.target)
        if best.partner >= 0:
            _put(bins, best.partner, source)


@hot
def _overloaded(bins: Bins, state: RandomState) -> int:
    """A random one of the overloaded facilities, or -1."""
    first = below(state, len(bins.room))
    for turn in range(first - len(bins.room), first):
        if bins.load[turn] > bins.room[turn]:
            return turn % len(bins.room)
    return -1


@hot
def _best_relief(bins: Bins, customer: int, best: Relief) -> Relief:
    source, sites = bins.at[customer], len(bins.room)
    for partner in range(
        -sites, len(bins.at)
    ):  # below 0: none, and the target is this from the end
        target = partner + sites if partner < 0 else bins.at[partner]
        moved = bins.demand[customer] - (0.0 if partner < 0 else bins.demand[partner])
        if moved <= 0 or target == source:
            continue
        change = _added(bins, source, -moved) + _added(bins, target, moved)
        if change > best.change:
            continue
        cost = bins.cost[customer, target] - bins.cost[customer, source]
        if partner >= 0:
            cost += bins.cost[partner, source] - bins.cost[partner, target]
        if cost < np.inf and (change < best.change or cost < best.cost):
            best = Relief(change, cost, customer, target, partner)
    return best


@hot
def _added(bins: Bins, site: int, amount: float) -> float:
    over = bins.load[site] - bins.room[site]
    return float(bins.weight[site] * (max(over + amount, 0.0) - max(over, 0.0)))


@hot
def _put(bins: Bins, customer: int, site: int) -> None:
    bins.load[bins.at[customer]] -= bins.demand[customer]
    bins.load[site] += bins.demand[customer]
    bins.at[customer] = site
