"""The arrays of the layout search.

A layout is an array with a row for each open depot. The rows of one trunk route stand together,
in driving order, and share a `TOUR` label. With no trunk leg, only `DEPOT` has a meaning.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.instances.arrays import Bools, Floats, Ints, Records, record
from hybrid_lrp.instances.solver.compiled_leg import CompiledLeg
from hybrid_lrp.instances.solver.references import by_reference

DEPOT, TOUR, SOURCE, VEHICLE = range(4)
WAYS = 4  # layouts kept for one set of depots

CANDIDATE = record(
    opening_cost="f8",
    capacity="f8",
    reserved="f8",  # what it takes of its source's capacity whatever its load
    max_routes="f8",
    forced="?",
    barred="?",
)


@by_reference
class LayoutSpace(NamedTuple):
    """The choice to be made."""

    depots: Records
    sources: Records
    trunk: CompiledLeg  # whose stops are the depots; empty unless `has_trunk`
    similar: Ints  # [depot, rank]: the other depots, those with the most alike costs first
    min_open: int
    max_open: int
    max_sources: int
    has_trunk: bool
    reserves_capacity: bool


@by_reference
class Items(NamedTuple):
    """What the depots must serve: stops, clusters of stops, or whole routes."""

    cost: Floats  # [depot, item]: estimated, above the item's cheapest
    ranked: NDArray[np.int32]  # [item, rank]: the depots, cheapest first
    demand: Floats
    credit: Floats  # per depot: the estimated saving of serving its host without a trip
    total_demand: float
    prohibitive: float  # more than any one site, trunk route or item costs


@by_reference
class Scratch(NamedTuple):
    is_open: Bools
    chain: Ints  # [depot, level]: itself, its trunk route and its source, as indices of `room`
    room: Floats
    tally: Floats  # per index of `room`, and then per vehicle type
    home: Ints  # per item: its cheapest open depot
    left: Floats  # per item: the demand still served at home
    members: Ints
    targets: Ints
    regrets: Floats
    known_keys: NDArray[np.uint64]  # a cache of serving costs
    known_costs: Floats
    work: Ints  # one number: the elementary steps so far, a measure of time that repeats


@by_reference
class LayoutPool(NamedTuple):
    """The best layouts met, in buckets by their set of depots."""

    rows: NDArray[np.int32]  # [entry, row, column]
    sizes: Ints
    keys: NDArray[np.uint64]
    estimates: Floats
    fixed_costs: Floats
    tried_keys: NDArray[np.uint64]  # sorted: layouts to leave out, unless they are now cheaper
    tried_costs: Floats


def new_scratch(sites: LayoutSpace, count: int) -> Scratch:
    """Room to estimate layouts for `count` items."""
    depots = len(sites.depots)
    rooms = 2 * depots + len(sites.sources)
    return Scratch(
        is_open=np.zeros(depots, bool),
        chain=np.zeros((depots, 3), np.int64),
        room=np.zeros(rooms),
        tally=np.zeros(rooms + len(sites.trunk.vehicles)),
        home=np.zeros(count, np.int64),
        left=np.zeros(count),
        members=np.zeros(count, np.int64),
        targets=np.zeros(count, np.int64),
        regrets=np.zeros(count),
        known_keys=np.zeros(1 << 13, np.uint64),
        known_costs=np.zeros(1 << 13),
        work=np.zeros(1, np.int64),
    )


def new_pool(sites: LayoutSpace, wanted: int, tried: dict[int, float]) -> LayoutPool:
    entries = WAYS * (wanted + 8)
    keys = sorted(tried)
    return LayoutPool(
        rows=np.zeros((entries, sites.max_open, 4), np.int32),
        sizes=np.zeros(entries, np.int64),
        keys=np.zeros(entries, np.uint64),
        estimates=np.full(entries, np.inf),
        fixed_costs=np.zeros(entries),
        tried_keys=np.array(keys, np.uint64),
        tried_costs=np.array([tried[key] for key in keys], np.float64),
    )
