"""The annealing loop, and the penalty weights that adapt within it."""

import math
from typing import NamedTuple

from hybrid_lrp.heuristics.search.routed.routing.edits import (
    begin_iteration,
    commit,
    keep_as_best,
    undo,
)
from hybrid_lrp.heuristics.search.routed.routing.moves import (
    change_depot,
    change_vehicle,
    join_neighbours,
    refit_vehicles,
    scatter,
)
from hybrid_lrp.heuristics.search.routed.routing.prices import is_feasible, keeps, weighted
from hybrid_lrp.heuristics.search.routed.routing.recreate import reinsert_removed
from hybrid_lrp.heuristics.search.routed.routing.ruin import remove_strings
from hybrid_lrp.heuristics.search.routed.routing.state import (
    AMOUNTS,
    COST,
    NONE,
    UNROUTED,
    Network,
    State,
)
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.runtime.kernels import hot, kernel, step
from hybrid_lrp.instances.runtime.random import below, uniform

# With so few stops there is time for wild changes, and odd rules may leave no other way forward.
FEW_STOPS = 12


class Tuning(NamedTuple):
    mean_removed: float = 7.0
    reach: int = 30  # neighbours whose routes a stop may join
    wide_ruin_chance: float = 0.08
    depot_move_chance: float = 0.03
    join_chance: float = 0.2
    scatter_chance: float = 0.03
    vehicle_move_chance: float = 0.1
    keep_share: float = 0.35  # of the iterations that should keep each soft rule
    adapt_every: int = 50
    adapt_factor: float = 1.1


@kernel
def anneal(
    network: Network,
    state: State,
    tuning: Tuning,
    weight_range: Floats,
    iterations: int,
    first_temperature: float,
    last_temperature: float,
) -> None:
    temperature = first_temperature
    cooling = (last_temperature / first_temperature) ** (1 / max(iterations, 1))
    for _ in range(iterations):
        begin_iteration(state)
        allowance = -temperature * math.log(1 - uniform(state.random))
        propose(network, state, tuning, allowance)
        decide(network, state, allowance)
        adapt_weights(network, state, tuning, weight_range)
        temperature *= cooling


@hot
def decide(network: Network, state: State, allowance: float) -> None:
    """Keep the change unless it raises the price by `allowance` or more."""
    counters = state.counters[0]
    before = weighted(counters.weights, counters.saved_amounts)
    is_best = counters.amounts[COST] < counters.best_cost * (1 - 1e-12)
    is_best = is_best and is_feasible(network, counters.amounts)
    if is_best or weighted(counters.weights, counters.amounts) < before + allowance:
        commit(state)
        if is_best:
            keep_as_best(network, state)
    else:
        undo(network, state)


@step
def propose(network: Network, state: State, tuning: Tuning, allowance: float) -> None:
    random = state.random
    stop = below(random, network.stop_count)
    while state.nodes[stop].route == UNROUTED:  # it hosts an open depot
        stop = below(random, network.stop_count)
    is_mixed = len(network.vehicles) > 1
    has_moved = False
    if uniform(random) < tuning.depot_move_chance:
        change_depot(network, state, stop)
        has_moved = True
    elif is_mixed and uniform(random) < tuning.vehicle_move_chance:
        change_vehicle(network, state, stop)
        has_moved = True
    elif uniform(random) < tuning.join_chance:
        other = network.neighbours[stop, below(random, min(10, network.neighbours.shape[1]))]
        if state.nodes[other].route != UNROUTED:
            slack = allowance / network.least_rate + state.nodes[stop].lane
            has_moved = join_neighbours(network, state, stop, other, slack)
    if not has_moved or uniform(random) < 0.5:
        is_wide = uniform(random) < tuning.wide_ruin_chance
        remove_strings(network, state, stop, tuning.mean_removed * (2.5 if is_wide else 1.0))
        if network.stop_count <= FEW_STOPS and uniform(random) < 0.3:
            scatter(network, state, 1 + below(random, state.counters[0].removed))
        elif uniform(random) < tuning.scatter_chance:
            scatter(network, state, 1)
        reinsert_removed(network, state, tuning.reach, NONE)
    if is_mixed:
        refit_vehicles(network, state)


@hot
def adapt_weights(network: Network, state: State, tuning: Tuning, weight_range: Floats) -> None:
    """Raise the weight of a rule that is too seldom kept, and lower that of the others."""
    counters = state.counters[0]
    for kind in range(1, AMOUNTS):
        counters.kept[kind] += keeps(network, counters.amounts, kind)
        if counters.step % tuning.adapt_every == 0:
            is_seldom = counters.kept[kind] < tuning.keep_share * tuning.adapt_every
            weight = counters.weights[kind] * tuning.adapt_factor ** (1.0 if is_seldom else -1.0)
            counters.weights[kind] = min(max(weight, weight_range[0, kind]), weight_range[1, kind])
            counters.kept[kind] = 0
