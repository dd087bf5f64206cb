"""Simulated annealing over layouts, which leaves the best that it meets in a pool."""

import math

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts.data import (
    DEPOT,
    WAYS,
    Items,
    LayoutPool,
    LayoutSpace,
    Scratch,
)
from hybrid_lrp.heuristics.lrp.layouts.estimate import (
    fixed_cost,
    layout_keys,
    most_served,
    nearest_cost,
    relief_cost,
)
from hybrid_lrp.heuristics.lrp.layouts.moves import change_layout, copy_row, place
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.kernels import kernel, step
from hybrid_lrp.instances.solver.random import RandomState, uniform

# Layouts this many temperatures too dear to accept are still estimated, for the pool.
POOL_MARGIN = 3.0


@kernel
def layout_of(sites: LayoutSpace, depots: Ints, random: RandomState) -> Ints:
    """The given depots, on some trunk routes."""
    rows = np.zeros((len(depots), 4), np.int64)
    for count in range(len(depots)):
        place(sites, rows, count, depots[count], random)
    return rows


@kernel
def describe(
    sites: LayoutSpace, scratch: Scratch, rows: Ints
) -> tuple[np.uint64, float, float, float]:
    """A layout's key, its fixed cost, the most demand that it can serve, and its broken rules."""
    key = layout_keys(sites, rows, len(rows))[1]
    cost, breaches = fixed_cost(sites, scratch, rows, len(rows))
    return key, cost, most_served(sites, scratch, rows, len(rows)), breaches


@kernel
def anneal_layouts(
    sites: LayoutSpace,
    items: Items,
    scratch: Scratch,
    pool: LayoutPool,
    start: Ints,
    steps: int,
    first_temperature: float,
    last_temperature: float,
    random: RandomState,
) -> Ints:
    """Walk from `start`, and return the layout reached."""
    current = np.zeros((len(sites.depots) + 1, 4), np.int64)
    trial = np.zeros((len(sites.depots) + 1, 4), np.int64)
    count = len(start)
    copy_rows(start, current, count)
    value = estimate(sites, items, scratch, pool, current, count, math.inf)
    temperature = first_temperature
    cooling = (last_temperature / first_temperature) ** (1 / max(steps, 1))
    for _ in range(steps):
        copy_rows(current, trial, count)
        trial_count = change_layout(sites, trial, count, random)
        if uniform(random) < 0.15:
            trial_count = change_layout(sites, trial, trial_count, random)
        threshold = value - temperature * math.log(1 - uniform(random))
        cutoff = threshold + POOL_MARGIN * temperature
        trial_value = estimate(sites, items, scratch, pool, trial, trial_count, cutoff)
        if trial_value < threshold:
            current, trial, count, value = trial, current, trial_count, trial_value
        temperature *= cooling
    return current[:count]


@step
def copy_rows(source: Ints, target: Ints, count: int) -> None:
    for row in range(count):
        copy_row(source, row, target, row)


@step
def estimate(
    sites: LayoutSpace,
    items: Items,
    scratch: Scratch,
    pool: LayoutPool,
    rows: Ints,
    count: int,
    cutoff: float,
) -> float:
    """A layout's estimated cost, or infinity once that is known to pass `cutoff`."""
    if count < max(sites.min_open, 1):
        return math.inf
    fixed, breaches = fixed_cost(sites, scratch, rows, count)
    shortfall = items.total_demand - most_served(sites, scratch, rows, count)
    if shortfall > 0:
        breaches += 0.2 + count * shortfall / items.total_demand
    value = fixed + breaches * items.prohibitive
    for row in range(count):
        value -= items.credit[rows[row, DEPOT]]
    if value > cutoff:
        return math.inf
    bucket_key, key = layout_keys(sites, rows, count)
    slot = key % np.uint64(len(scratch.known_keys))
    if scratch.known_keys[slot] != key:
        serving = nearest_cost(sites, items, scratch)
        if value + serving > cutoff:
            return math.inf
        serving += relief_cost(sites, items, scratch, rows, count)
        scratch.known_keys[slot], scratch.known_costs[slot] = key, serving
    value += scratch.known_costs[slot]
    if breaches == 0 and not is_tried(pool, key, fixed):
        entry = entry_to_replace(pool, bucket_key, key)
        if value < pool.estimates[entry]:
            pool.sizes[entry], pool.keys[entry] = count, key
            pool.estimates[entry], pool.fixed_costs[entry] = value, fixed
            for row in range(count):
                for column in range(4):
                    pool.rows[entry, row, column] = rows[row, column]
    return value


@step
def is_tried(pool: LayoutPool, key: np.uint64, fixed: float) -> bool:
    low, high = 0, len(pool.tried_keys)
    while low < high:
        middle = (low + high) // 2
        if pool.tried_keys[middle] == key:
            return fixed >= pool.tried_costs[middle] * (1 - 1e-9)
        low, high = (middle + 1, high) if pool.tried_keys[middle] < key else (low, middle)
    return False


@step
def entry_to_replace(pool: LayoutPool, bucket_key: np.uint64, key: np.uint64) -> int:
    """In the bucket: the same layout, or else the dearest."""
    first = WAYS * int(np.int64(bucket_key % np.uint64(len(pool.keys) // WAYS)))
    dearest = first
    for entry in range(first, first + WAYS):
        if pool.keys[entry] == key:
            return entry
        if pool.estimates[entry] > pool.estimates[dearest]:
            dearest = entry
    return dearest
