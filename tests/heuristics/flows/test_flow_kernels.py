"""The kernels against enumeration and SciPy's LP solver."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds.flows.knapsack import empty_sack
from hybrid_lrp.formulations.bounds.flows.subproblem import Tier, TierSolution, choose
from hybrid_lrp.heuristics.flows import transport
from hybrid_lrp.heuristics.flows.moves import NO_SITE, best_moves, fitted_set
from hybrid_lrp.heuristics.flows.two_stage import TwoStagePricer
from hybrid_lrp.instances.solver.flows import two_stage
from hybrid_lrp.instances.solver.run import Run

seeds = st.integers(0, 2**32)


def transport_optimum(cost, supply, demand):
    sender, receiver = np.nonzero(np.isfinite(cost))
    sent, received = (
        np.arange(n)[:, None] == ends
        for n, ends in zip(cost.shape, (sender, receiver), strict=True)
    )
    return linprog(cost[sender, receiver], sent, supply, received, demand).fun


@pytest.mark.parametrize("shortlist_from", [0, 10**9], ids=["shortlists", "all lanes"])
@given(seed=seeds)
@settings(max_examples=10)
def test_warm_solves_match_an_lp(shortlist_from, seed):
    rng = np.random.default_rng(seed)
    cost = rng.integers(0, 12, (16, 20)) / rng.choice([1, 7])  # many ties, and zeros
    cost[rng.random(cost.shape) < 0.2] = np.inf
    supply, demand = rng.integers(0, 9, 16) / 10, rng.integers(0, 5, 20) / 10
    lanes = transport.ranked_lanes([(0, cost)], Run())
    network = transport.network_of(lanes, np.zeros(16), np.full(20, np.inf))
    solver = transport.Transport(network, supply, demand)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(transport, "SHORTLIST_FROM", shortlist_from)
        for _ in range(6):
            is_open = rng.random(16) < 0.75
            found, shortage = solver.solve(is_open, Run())
            optimum = transport_optimum(cost, supply * is_open, demand)
            assert (shortage > 0) == (optimum is None)
            assert optimum is None or found == pytest.approx(optimum, abs=1e-9)
            if rng.random() < 0.5:
                solver.keep()


@given(seed=seeds, branches=st.sampled_from([0, 12, 10_000]))
@settings(max_examples=100)
def test_a_site_never_understates_its_best_load(seed, branches):
    rng = np.random.default_rng(seed)
    profit, weight, room = rng.integers(-2, 9, 9) / 3, rng.integers(0, 6, 9) / 1, rng.integers(15)
    sets = np.array([*itertools.product((0, 1), repeat=9)])
    best = (sets @ profit)[sets @ weight <= room].max()
    site = np.zeros(1), np.array([float(room)]), np.ones(1, bool), np.zeros(0, np.int64)
    tier = Tier(np.zeros((1, 9)), weight, branches, *site, 0, 0, 0.0)
    choice = TierSolution(np.empty(1), np.empty(1), np.empty(1), np.empty(9))
    value = -choose(tier, profit, np.zeros(1), empty_sack(9), choice)
    assert value >= best - 1e-12
    assert choice.served @ weight <= room + 1e-12
    if branches == 10_000:
        assert value == pytest.approx(best)
    if branches == 0:
        assert value == pytest.approx(-linprog(-profit, [weight], [room], bounds=(0, 1)).fun)


@pytest.mark.parametrize("capacity", [None, 150], ids=["no capacity", "capacity"])
def test_estimates_are_exact_without_capacities_and_never_too_high_with_them(capacity):
    instance = lrp.generate("two-stage", customers=40, facilities=9, sources=0)
    changes = {"facilities.capacity": capacity, "max_facilities": None}
    pricer, run = TwoStagePricer(two_stage(instance.with_changes(changes)), Run()), Run()
    is_open = np.arange(9) < 6
    _, cost = pricer.price(is_open, run)
    moves = best_moves(pricer.tiers[0], pricer.markets(is_open, run)[0], pricer.needed, np.zeros(9))
    singles = (moves.sites[:, 2:] == NO_SITE).all(axis=1)
    assert singles.sum() == 7 * 4 - 1
    for change, sites in zip(moves.change[singles], moves.sites[singles], strict=True):
        shortage, moved = pricer.price(is_open ^ np.isin(np.arange(9), sites), run)
        assert shortage == 0
        assert change <= moved - cost + 1e-6
        assert capacity or change == pytest.approx(moved - cost)


@given(seed=seeds)
def test_a_fitted_set_keeps_the_rules_and_holds_the_demand(seed):
    view = two_stage(lrp.generate("two-stage", customers=30, facilities=8, seed=seed % 5))
    is_open = fitted_set(
        view.facilities, np.random.default_rng(seed).normal(size=8), view.demand.sum()
    )
    assert view.facilities.allows(is_open)
    assert view.facilities.capacity[is_open].sum() >= view.demand.sum()
