"""Layouts that are worth routing and have not been tried."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts.anneal import anneal_layouts, describe, layout_of
from hybrid_lrp.heuristics.lrp.layouts.data import (
    DEPOT,
    Items,
    LayoutPool,
    LayoutSpace,
    new_pool,
    new_scratch,
)
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.random import random_state

# In the unit of `Scratch.work`.
WORK_PER_ITERATION = 1_200  # of the routing kernel
WORK_PER_CHUNK = 15_000_000  # some hundredths of a second
WORK_PER_WALK = 30_000  # in Python, around the kernel: most of a walk among a few depots
LEAST_EFFORT = 100


class Layout(NamedTuple):
    rows: Ints
    key: int
    fixed_cost: float

    @property
    def depots(self) -> Ints:
        return np.ascontiguousarray(self.rows[:, DEPOT])


def plain_rows(depots: Ints) -> Ints:
    """The rows of a layout with no trunk leg."""
    rows = np.zeros((len(depots), 4), np.int64)
    rows[:, DEPOT] = depots
    return rows


def described(sites: LayoutSpace, rows: Ints) -> Layout:
    key, cost, _, _ = describe(sites, new_scratch(sites, 0), rows)
    return Layout(rows, int(key), cost)


def without_depot(sites: LayoutSpace, layout: Layout, depot: int) -> Layout | None:
    """None if too few depots would be left, or if its trunk route cannot do without it."""
    rows = layout.rows[layout.depots != depot]
    if len(rows) < max(sites.min_open, 1):
        return None
    key, cost, _, breaches = describe(sites, new_scratch(sites, 0), rows)
    return None if breaches else Layout(rows, int(key), cost)


def may_hold(sites: LayoutSpace, layout: Layout, demand: float) -> bool:
    """Whether it keeps its own rules, and has room for the demand as a whole."""
    _, _, room, breaches = describe(sites, new_scratch(sites, 0), layout.rows)
    is_counted = max(sites.min_open, 1) <= len(layout.rows) <= sites.max_open
    return is_counted and not breaches and room >= demand


def spare_capacity(sites: LayoutSpace, layout: Layout, demand: float) -> float:
    return max(0.0, describe(sites, new_scratch(sites, 0), layout.rows)[2] - demand)


def propose(
    sites: LayoutSpace,
    items: Items,
    start: Layout | None,
    tried: dict[int, float],
    wanted: int,
    effort: float,
    seeds: Sequence[int],
    should_stop: Callable[[], bool],
    stays_near: bool = False,
) -> list[Layout]:
    """Up to `wanted` layouts, best estimate first, for the work of `effort` routing iterations.

    If it `stays_near`, every walk sets out from `start`.
    """
    walk = _LayoutWalk(sites, items, new_pool(sites, wanted, tried), seeds, should_stop)
    draws = np.random.default_rng(seeds)
    origin = walk.greedy_layout() if start is None else start.rows
    scale = _cost_per_depot(sites, items, origin)
    choices = len(sites.depots) + len(sites.sources) + sites.has_trunk * len(origin)
    full_walk = 6 * choices * (len(origin) + 4)
    walk.walk(origin, 20, scale * 1e-3)
    while (steps := min(full_walk, walk.steps_within(effort))) >= 20 and not should_stop():
        # A walk that is cut short has no time to cool down from a great heat.
        heat = scale * 0.3 * 0.05 ** draws.random() * steps / full_walk
        if walk.pooled < wanted and steps == full_walk and draws.random() < 0.5:
            heat *= max(1.0, 10 * items.prohibitive / heat) ** draws.random()  # roam for more
        reached = walk.walk(origin, steps, heat)
        if not stays_near and draws.random() < 0.5:
            origin = best[0].rows if (best := walk.best(1)) else reached
    return walk.best(wanted)


class _LayoutWalk:
    def __init__(
        self,
        sites: LayoutSpace,
        items: Items,
        pool: LayoutPool,
        seeds: Sequence[int],
        should_stop: Callable[[], bool],
    ) -> None:
        self._sites, self._items, self._pool, self._should_stop = sites, items, pool, should_stop
        self._scratch = new_scratch(sites, len(items.demand))
        self._random = random_state(*seeds)
        self._steps = self._walks = 0

    def greedy_layout(self) -> Ints:
        return layout_of(self._sites, greedy_depots(self._sites, self._items), self._random)

    @property
    def pooled(self) -> int:
        return int(np.count_nonzero(self._pool.sizes))

    def steps_within(self, effort: float) -> int:
        work = float(self._scratch.work[0]) + WORK_PER_WALK * self._walks
        return int((max(effort, LEAST_EFFORT) * WORK_PER_ITERATION - work) / self._work_per_step)

    @property
    def _work_per_step(self) -> float:
        return max(100.0, float(self._scratch.work[0]) / max(self._steps, 1))

    def walk(self, rows: Ints, steps: int, heat: float) -> Ints:
        chunks = 1 + int(steps * self._work_per_step / WORK_PER_CHUNK)
        self._walks += 1
        arrays = self._sites, self._items, self._scratch, self._pool
        for hot, cold in itertools.pairwise(heat * 0.05 ** np.linspace(0, 1, chunks + 1)):
            rows = anneal_layouts(*arrays, rows, 1 + steps // chunks, hot, cold, self._random)
            self._steps += 1 + steps // chunks
            if self._should_stop():
                break
        return rows

    def best(self, wanted: int) -> list[Layout]:
        pool = self._pool
        return [
            Layout(pool.rows[e, :size].astype(np.int64), int(pool.keys[e]), pool.fixed_costs[e])
            for e in np.argsort(pool.estimates, kind="stable")[:wanted]
            if (size := pool.sizes[e])
        ]


def _cost_per_depot(sites: LayoutSpace, items: Items, rows: Ints) -> float:
    depots = rows[:, DEPOT]
    serving = items.cost[depots].min(axis=0).sum() if len(depots) else 0.0
    return float((described(sites, rows).fixed_cost + serving) / max(len(rows), 1)) or 1.0


def greedy_depots(sites: LayoutSpace, items: Items) -> Ints:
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

    chosen: list[int] = np.flatnonzero(depots["forced"]).tolist()
    queue = [(0.0, d) for d in np.flatnonzero(~depots["forced"] & ~depots["barred"]).tolist()]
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
