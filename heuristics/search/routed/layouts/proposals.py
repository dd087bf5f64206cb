"""Layouts that are worth routing and have not been tried."""

import heapq
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.search.routed.layouts.anneal import anneal_layouts, describe, layout_of
from hybrid_lrp.heuristics.search.routed.layouts.data import (
    DEPOT,
    Items,
    Sites,
    new_pool,
    new_scratch,
)
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.runtime.random import random_state

# The work of one call of the kernel, in steps times items: some hundredths of a second.
CHUNK_WORK = 400_000


class Layout(NamedTuple):
    rows: Ints
    key: int
    fixed_cost: float

    @property
    def depots(self) -> Ints:
        return np.ascontiguousarray(self.rows[:, DEPOT])


def described(sites: Sites, rows: Ints) -> Layout:
    key, cost = describe(sites, new_scratch(sites, 0), rows)
    return Layout(rows, int(key), cost)


def propose(
    sites: Sites,
    items: Items,
    start: Layout | None,
    tried: dict[int, float],
    wanted: int,
    steps: int,
    seeds: Sequence[int],
    should_stop: Callable[[], bool],
) -> list[Layout]:
    """Up to `wanted` layouts, best estimate first, from walks of `steps` steps in all."""
    random, draws = random_state(*seeds), np.random.default_rng(seeds)
    scratch, pool = new_scratch(sites, len(items.demand)), new_pool(sites, wanted, tried)
    origin = layout_of(sites, greedy_depots(sites, items), random) if start is None else start.rows
    choices = len(sites.depots) + len(sites.sources) + sites.has_trunk * len(origin)
    walk = min(steps, 6 * choices * (len(origin) + 4))
    chunk = max(20, CHUNK_WORK // (len(items.demand) + 20))
    scale = _cost_per_depot(sites, items, origin)
    for _ in range(max(1, steps // walk)):
        # A walk that is short for its layout has no time to cool down from a great heat.
        heat = scale * 0.3 * 0.05 ** draws.random() * min(1.0, walk / (6 * choices * len(origin) + 1))
        temperatures = heat * 0.05 ** np.linspace(0, 1, 2 + walk // chunk)
        rows, length = origin, walk // (len(temperatures) - 1)
        for hot, cold in zip(temperatures, temperatures[1:], strict=False):
            rows = anneal_layouts(sites, items, scratch, pool, rows, length, hot, cold, random)
            if should_stop():
                break
        best = int(pool.estimates.argmin())
        if start is None and draws.random() < 0.5:
            origin = pool.rows[best, : pool.sizes[best]].astype(np.int64) if pool.sizes[best] else rows
        if should_stop():
            break
    return [
        Layout(pool.rows[e, : pool.sizes[e]].astype(np.int64), int(pool.keys[e]), pool.fixed_costs[e])
        for e in np.argsort(pool.estimates, kind="stable")[:wanted]
        if pool.sizes[e]
    ]


def _cost_per_depot(sites: Sites, items: Items, rows: Ints) -> float:
    depots = rows[:, DEPOT]
    serving = items.cost[depots].min(axis=0).sum() if len(depots) else 0.0
    return float((described(sites, rows).fixed_cost + serving) / max(len(rows), 1)) or 1.0


def greedy_depots(sites: Sites, items: Items) -> Ints:
    """Open, in turn, the depot that serves some of the remaining demand at the least unit cost."""
    depots = sites.depots
    left = np.maximum(items.demand, 1e-9 * (items.total_demand or 1.0))
    unit_cost = items.cost / left

    def offer(depot: int) -> tuple[float, Ints]:
        waiting = np.flatnonzero(left)
        order = waiting[np.argsort(unit_cost[depot, waiting])]
        served = np.cumsum(left[order])
        fitting = min(len(order), 1 + int(np.searchsorted(served, depots["capacity"][depot])))
        cost = depots["opening_cost"][depot] + np.cumsum(items.cost[depot, order[:fitting]])
        prices = cost / np.minimum(served[:fitting], depots["capacity"][depot] + 1e-300)
        return prices.min(), order[: prices.argmin() + 1]

    chosen = list(np.flatnonzero(depots["forced"]))
    queue = [(0.0, d) for d in np.flatnonzero(~depots["forced"] & ~depots["barred"])]
    room = float(depots["capacity"][chosen].sum())
    while queue and len(chosen) < sites.max_open:
        is_enough = len(chosen) >= max(sites.min_open, 1) and room >= items.total_demand
        if is_enough and not left.any():
            break
        _, depot = heapq.heappop(queue)
        price, served = offer(depot) if left.any() else (0.0, np.zeros(0, np.int64))
        if queue and price > queue[0][0] and left.any():
            heapq.heappush(queue, (price, depot))  # offers only get dearer, so try the next
            continue
        chosen.append(depot)
        left[served], room = 0.0, room + depots["capacity"][depot]
    return np.array(chosen, dtype=np.int64)
