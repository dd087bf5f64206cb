"""The annealing loop, and the penalty weights that adapt within it."""

import math
from typing import NamedTuple

from hybrid_lrp.heuristics.routing.debug import confirm
from hybrid_lrp.heuristics.routing.edits import begin_iteration, commit, keep_as_best, undo
from hybrid_lrp.heuristics.routing.moves import (
    change_depot,
    change_vehicle,
    join_neighbours,
    refit_vehicles,
    scatter,
)
from hybrid_lrp.heuristics.routing.prices import is_feasible, keeps, plan_price
from hybrid_lrp.heuristics.routing.recreate import reinsert_removed
from hybrid_lrp.heuristics.routing.ruin import remove_strings
from hybrid_lrp.heuristics.routing.rules import AMOUNTS, BREACHES, COST
from hybrid_lrp.heuristics.routing.state import (
    NONE,
    UNROUTED,
    Network,
    State,
)
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.kernels import hot, kernel, step
from hybrid_lrp.instances.solver.random import below, uniform

# With so few stops there is time for wild changes, and odd rules may leave no other way forward.
FEW_STOPS = 12


class Tuning(NamedTuple):
    mean_removed: float = 6.5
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
        limit = plan_price(state) + allowance
        if propose(network, state, tuning, allowance, limit):
            decide(network, state, limit)
        else:
            undo(network, state)
        adapt_weights(network, state, tuning, weight_range)
        temperature *= cooling


@hot
def decide(network: Network, state: State, limit: float) -> None:
    """Keep the change if the plan is the best so far, or its price is below `limit`."""
    counters = state.counters[0]
    confirm(network, state, plan_price(state))
    is_best = counters.amounts[COST] < counters.best_cost * (1 - 1e-12)
    is_best = is_best and is_feasible(network, counters.amounts)
    if is_best or plan_price(state) < limit:
        commit(state)
        if is_best:
            keep_as_best(network, state)
    else:
        undo(network, state)


@step
def propose(network: Network, state: State, tuning: Tuning, allowance: float, limit: float) -> bool:
    """Change the routes around one stop. False if the change was given up as too dear."""
    counters, is_mixed = state.counters[0], len(network.leg.vehicles) > 1
    stop = state.focus[below(state.random, counters.focused)]
    if not move_routes(network, state, tuning, stop, allowance) or uniform(state.random) < 0.5:
        ruin(network, state, tuning, stop)
        # An insertion can lower the price only by bridging a missing lane, or through a refit.
        may_fall = is_mixed or not keeps(network, counters.amounts, BREACHES)
        limit = max(limit + may_fall * counters.weights[BREACHES], counters.best_cost)
        if not reinsert_removed(network, state, tuning.reach, NONE, limit):
            return False
    if is_mixed:
        refit_vehicles(network, state)
    return True


@hot
def move_routes(
    network: Network, state: State, tuning: Tuning, stop: int, allowance: float
) -> bool:
    """Now and then, change the stop's route as a whole. Returns whether it did."""
    random = state.random
    if uniform(random) < tuning.depot_move_chance:
        change_depot(network, state, stop)
        return True
    if len(network.leg.vehicles) > 1 and uniform(random) < tuning.vehicle_move_chance:
        change_vehicle(network, state, stop)
        return True
    if uniform(random) < tuning.join_chance:
        other = network.neighbours[stop, below(random, min(10, network.neighbours.shape[1]))]
        if state.nodes[other].route != UNROUTED:
            slack = allowance / network.least_rate + state.nodes[stop].lane
            return join_neighbours(network, state, stop, other, slack)
    return False


@hot
def ruin(network: Network, state: State, tuning: Tuning, stop: int) -> None:
    random = state.random
    is_wide = uniform(random) < tuning.wide_ruin_chance
    remove_strings(network, state, stop, tuning.mean_removed * (2.5 if is_wide else 1.0))
    if network.stop_count <= FEW_STOPS and uniform(random) < 0.3:
        scatter(network, state, 1 + below(random, state.counters[0].removed))
    elif uniform(random) < tuning.scatter_chance:
        scatter(network, state, 1)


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
