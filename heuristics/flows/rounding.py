"""From a split assignment to a whole one: set the annealing of `assignment` up, and run it."""

import numpy as np

from hybrid_lrp.heuristics.flows.assignment import Options, Packing, anneal, find_options
from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.transport import poll
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.flows import UNSERVED, Siting
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

COOLING = np.geomspace(1.0, 0.05, 100)
# Temperatures, and how surcharges fall. The second pass only presses the last overload out.
PASSES = ((COOLING, 0.95), (COOLING[-1:].repeat(60), 1.0))
MOVES_PER_FACILITY = 40  # at each temperature
MOVES_PER_CALL = 100_000
# The first temperature is about what so many customers of each facility lose by moving.
MOVERS_PER_FACILITY = 8
HEAT = 0.3, 1.0


def whole_assignment(
    view: Siting, market: Market, main: Ints, choices: int, rng: np.random.Generator, run: Run
) -> Ints | None:
    """A facility for each customer, among its best `choices`, that keeps every capacity.

    Each customer starts at its `main` facility, or with -1 at its most attractive one.
    """
    shape = len(view.demand), max(2, min(choices, int(market.is_open.sum()) + 1))
    options = Options(np.full(shape, -2), np.full(shape, np.inf), np.full(shape, np.inf))
    find_options(market, view.demand, view.lost_sale_cost, options)
    if np.isinf(options.cost[:, 0]).any():
        return None
    opened = int(market.is_open.sum()) + 1
    regret = options.appeal[:, 1] - options.appeal[:, 0]
    regrets = np.sort(regret[np.isfinite(regret) & (regret > 1e-9 * options.appeal[:, 0])])
    usual = np.median(regrets[: MOVERS_PER_FACILITY * opened]) if len(regrets) else 1.0
    heat = usual * rng.uniform(*HEAT)
    packing = _packing(view, market, options, main, regret, heat)
    state, moves = random_state(int(rng.integers(2**62))), MOVES_PER_FACILITY * opened
    for cooling, fall in PASSES:
        calls = min(len(cooling), 1 + len(cooling) * moves // MOVES_PER_CALL)
        for temperatures in np.array_split(heat * cooling, calls):
            poll(run)
            anneal(packing, temperatures, moves, fall, state)
        if packing.best_cost[0] < np.inf:
            facility_of = options.facility[np.arange(shape[0]), packing.best]
            return np.where(facility_of == len(market.room), UNSERVED, facility_of)
    return None


def greedy_assignment(view: Siting, market: Market, run: Run) -> Ints | None:
    """The largest customers first, each to its cheapest open facility with room for it."""
    room = np.where(market.is_open, market.room, -1.0)
    facility_of = np.full(len(view.demand), UNSERVED)
    for count, customer in enumerate(np.argsort(-view.demand, kind="stable")):
        if count % 1_000 == 0:
            poll(run)
        ranked = market.tail[market.first[customer] : market.first[customer + 1]]
        fitting = ranked[room.take(ranked) >= view.demand[customer]]
        cost = view.assignment_cost[fitting[0], customer] if len(fitting) else np.inf
        if cost < view.lost_sale_cost[customer]:
            facility_of[customer] = fitting[0]
            room[fitting[0]] -= view.demand[customer]
        elif np.isinf(view.lost_sale_cost[customer]):
            return None
    return facility_of


def _packing(
    view: Siting, market: Market, options: Options, main: Ints, regret: Floats, heat: float
) -> Packing:
    sites, choices = len(market.room) + 1, options.cost.shape[1]
    movers = np.argsort(regret, kind="stable")[: np.isfinite(regret).sum()]
    facility = options.facility[movers].ravel()
    # A facility's takers are in the order of what they lose by coming, or by leaving.
    loss = np.maximum(options.appeal[movers] - options.appeal[movers, :1], regret[movers, None])
    order = np.lexsort((loss.ravel(), facility))
    taken = np.argmax(options.facility == main[:, None], axis=1)
    surcharge = heat / (view.demand.mean() if view.demand.any() else 1.0)
    return Packing(
        options=options,
        demand=view.demand,
        room=np.append(market.room, np.inf),
        rent=np.append(market.rent, 0.0),
        movers=movers,
        first=np.searchsorted(facility[order], np.arange(sites + 1)),
        takers=movers[order // choices],
        taken=taken,
        at=options.facility[np.arange(len(taken)), taken],
        load=np.zeros(sites),
        surcharge=surcharge + 0.1 * np.append(market.rent, 0.0),
        least_surcharge=float(surcharge / 2),
        overloaded=np.zeros(sites, np.int64),
        best=taken.copy(),
        best_cost=np.array([np.inf]),
    )
