"""Make a split assignment whole: annealing with shifts and ejections, under soft capacities.

A lost sale is an assignment to one more facility, the last, whose room has no limit.
"""

import math
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.transport import poll
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.flows import UNSERVED, Siting
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.random import RandomState, below, random_state, uniform
from hybrid_lrp.instances.solver.references import by_reference
from hybrid_lrp.instances.solver.run import Run

PENALTY_RISE = 1.2
COOLING = np.geomspace(1.0, 0.05, 100)
# Temperatures, and how surcharges fall. The second pass only presses the last overload out.
PASSES = ((COOLING, 0.95), (COOLING[-1:].repeat(60), 1.0))
MOVES_PER_FACILITY = 40  # at each temperature
MOVES_PER_CALL = 100_000
# The first temperature is about what so many customers of each facility lose by moving.
MOVERS_PER_FACILITY = 8
FIRST_TEMPERATURE = 0.3, 1.0


class FacilityOptions(NamedTuple):
    """[customer, k]: the facilities that a customer may take, the most attractive first."""

    facility: Ints
    cost: Floats  # for its whole demand; infinity past its last option
    appeal: Floats  # the same with the rent of the capacity


@by_reference
class Packing(NamedTuple):
    options: FacilityOptions
    demand: Floats
    room: Floats
    rent: Floats
    movers: Ints  # the customers with a choice, those that lose least by moving first
    first: Ints  # per facility, and one more: where the movers that may take it begin in `takers`
    takers: Ints
    taken: Ints  # per customer: the option that it has
    at: Ints  # and that option's facility
    load: Floats
    surcharge: Floats  # per facility: what a unit of overload costs above the rent
    least_surcharge: float
    overloaded: Ints  # the facilities that were, when last measured
    best: Ints  # `taken` at the least cost without overload
    best_cost: Floats  # one cell


@kernel
def find_options(
    market: Market, demand: Floats, lost_sale_cost: Floats, options: FacilityOptions
) -> None:
    for customer in range(len(demand)):
        _insert(options, customer, len(market.room), lost_sale_cost[customer], 0.0)
        for lane in range(market.first[customer], market.first[customer + 1]):
            facility, cost = market.tail[lane], demand[customer] * market.cost[lane]
            if cost >= options.appeal[customer, -1]:
                break
            if market.is_open[facility] and demand[customer] <= market.room[facility]:
                _insert(options, customer, facility, cost, demand[customer] * market.rent[facility])


@hot
def _insert(
    options: FacilityOptions, customer: int, facility: int, cost: float, rent: float
) -> None:
    k = options.cost.shape[1] - 1
    if cost + rent >= options.appeal[customer, k]:
        return
    while k > 0 and cost + rent < options.appeal[customer, k - 1]:
        options.facility[customer, k] = options.facility[customer, k - 1]
        options.cost[customer, k] = options.cost[customer, k - 1]
        options.appeal[customer, k] = options.appeal[customer, k - 1]
        k -= 1
    options.facility[customer, k], options.cost[customer, k] = facility, cost
    options.appeal[customer, k] = cost + rent


@kernel
def anneal(
    packing: Packing, temperatures: Floats, moves: int, fall: float, state: RandomState
) -> None:
    """Try `moves` moves at each temperature; then surcharges rise where there is overload."""
    for temperature in temperatures:
        cost, overloaded = _measure(packing)
        measured = overloaded
        for _ in range(moves):
            if overloaded == 0 and cost < packing.best_cost[0] * (1 - 1e-12):
                packing.best_cost[0] = cost
                for customer in range(len(packing.taken)):
                    packing.best[customer] = packing.taken[customer]
            mover = _next_mover(packing, measured, state)
            if mover >= 0:
                allowed = -temperature * math.log(1 - uniform(state))
                change, more = _try_move(packing, mover, allowed, state)
                cost, overloaded = cost + change, overloaded + more
        for facility in range(len(packing.room)):
            is_over = packing.load[facility] > packing.room[facility]
            surcharge = packing.surcharge[facility] * (PENALTY_RISE if is_over else fall)
            packing.surcharge[facility] = max(surcharge, packing.least_surcharge)


@hot
def _measure(packing: Packing) -> tuple[float, int]:
    """Sum the loads afresh; give the cost and the number of overloaded facilities."""
    cost, overloaded = 0.0, 0
    for facility in range(len(packing.load)):
        packing.load[facility] = 0.0
    for customer, option in enumerate(packing.taken):
        cost += packing.options.cost[customer, option]
        packing.load[packing.options.facility[customer, option]] += packing.demand[customer]
    for facility in range(len(packing.load)):
        if packing.load[facility] > packing.room[facility]:
            packing.overloaded[overloaded] = facility
            overloaded += 1
    return cost, overloaded


@hot
def _next_mover(packing: Packing, overloaded: int, state: RandomState) -> int:
    """Often a customer of an overloaded facility; else any, mostly one that loses little."""
    if overloaded > 0 and uniform(state) < 0.3:
        facility = packing.overloaded[below(state, overloaded)]
        if packing.load[facility] > packing.room[facility]:
            return _someone_at(packing, facility, -1, state)
    return _early(packing.movers, 0, len(packing.movers), state)


@hot
def _early(values: Ints, first: int, end: int, state: RandomState) -> int:
    """A random one of a range of values, the first ones more often; -1 if there are none."""
    share = uniform(state)
    return int(values[first + int((end - first) * share * share * share)]) if first < end else -1


@hot
def _try_move(
    packing: Packing, mover: int, allowed: float, state: RandomState
) -> tuple[float, int]:
    """Move a customer, and perhaps one out of its way. Gives the changes in `_measure`."""
    options = packing.options
    old, new = packing.taken[mover], _other_option(packing, mover, -1, state)
    if options.appeal[mover, new] == np.inf:
        return 0.0, 0
    source, target = options.facility[mover, old], options.facility[mover, new]
    cost, penalty, overloaded = _shift(packing, mover, new)
    if cost + penalty <= allowed:
        return cost, overloaded
    is_crowded = packing.load[target] > packing.room[target]
    ejected = _someone_at(packing, target, mover, state) if is_crowded else -1
    if ejected >= 0:
        back, onward = packing.taken[ejected], _other_option(packing, ejected, source, state)
        if options.appeal[ejected, onward] < np.inf:
            more = _shift(packing, ejected, onward)
            if cost + penalty + more[0] + more[1] <= allowed:
                return cost + more[0], overloaded + more[2]
            _shift(packing, ejected, back)
    _shift(packing, mover, old)
    return 0.0, 0


@hot
def _other_option(packing: Packing, customer: int, favoured: int, state: RandomState) -> int:
    """An option that the customer does not have: often the `favoured` facility, or an early one."""
    count = packing.options.cost.shape[1]
    if favoured >= 0 and uniform(state) < 0.7:
        for option in range(count):
            if packing.options.facility[customer, option] == favoured:
                return option
    option = int((count - 1) * uniform(state) * uniform(state))
    return option + (option >= packing.taken[customer])


@hot
def _someone_at(packing: Packing, facility: int, mover: int, state: RandomState) -> int:
    for _ in range(8):
        customer = _early(
            packing.takers, packing.first[facility], packing.first[facility + 1], state
        )
        if customer >= 0 and customer != mover and packing.at[customer] == facility:
            return customer
    return -1


@hot
def _shift(packing: Packing, customer: int, option: int) -> tuple[float, float, int]:
    """Give a customer an option. Gives the changes in cost, penalty and overloaded facilities."""
    options, old, demand = packing.options, packing.taken[customer], packing.demand[customer]
    penalty, overloaded = 0.0, 0
    for k, change in ((old, -demand), (option, demand)):
        facility = options.facility[customer, k]
        before = max(packing.load[facility] - packing.room[facility], 0.0)
        packing.load[facility] += change
        after = max(packing.load[facility] - packing.room[facility], 0.0)
        penalty += (packing.rent[facility] + packing.surcharge[facility]) * (after - before)
        overloaded += int(after > 0) - int(before > 0)
    packing.taken[customer], packing.at[customer] = option, options.facility[customer, option]
    return options.cost[customer, option] - options.cost[customer, old], penalty, overloaded


def whole_assignment(
    view: Siting, market: Market, main: Ints, choices: int, rng: np.random.Generator, run: Run
) -> Ints | None:
    """A facility for each customer, among its best `choices`, that keeps every capacity.

    Each customer starts at its `main` facility, or with -1 at its most attractive one.
    """
    shape = len(view.demand), max(2, min(choices, int(market.is_open.sum()) + 1))
    options = FacilityOptions(np.full(shape, -2), np.full(shape, np.inf), np.full(shape, np.inf))
    find_options(market, view.demand, view.lost_sale_cost, options)
    if np.isinf(options.cost[:, 0]).any():
        return None
    opened = int(market.is_open.sum()) + 1
    regret = options.appeal[:, 1] - options.appeal[:, 0]
    regrets = np.sort(regret[np.isfinite(regret) & (regret > 1e-9 * options.appeal[:, 0])])
    usual = np.median(regrets[: MOVERS_PER_FACILITY * opened]) if len(regrets) else 1.0
    temperature = usual * rng.uniform(*FIRST_TEMPERATURE)
    packing = _packing(view, market, options, main, regret, temperature)
    state, moves = random_state(int(rng.integers(2**62))), MOVES_PER_FACILITY * opened
    for cooling, fall in PASSES:
        calls = min(len(cooling), 1 + len(cooling) * moves // MOVES_PER_CALL)
        for temperatures in np.array_split(temperature * cooling, calls):
            poll(run)
            anneal(packing, temperatures, moves, fall, state)
        if packing.best_cost[0] < np.inf:
            facility_of = options.facility[np.arange(shape[0]), packing.best]
            return np.where(facility_of == len(market.room), UNSERVED, facility_of)
    return None


def _packing(
    view: Siting,
    market: Market,
    options: FacilityOptions,
    main: Ints,
    regret: Floats,
    temperature: float,
) -> Packing:
    sites, choices = len(market.room) + 1, options.cost.shape[1]
    movers = np.argsort(regret, kind="stable")[: np.isfinite(regret).sum()]
    facility = options.facility[movers].ravel()
    # A facility's takers are in the order of what they lose by coming, or by leaving.
    loss = np.maximum(options.appeal[movers] - options.appeal[movers, :1], regret[movers, None])
    order = np.lexsort((loss.ravel(), facility))
    taken = np.argmax(options.facility == main[:, None], axis=1)
    surcharge = temperature / (view.demand.mean() if view.demand.any() else 1.0)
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
