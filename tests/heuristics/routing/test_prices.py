"""Each move's predicted price against a recount, in the plain and in the rich kernel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp import problem
from hybrid_lrp.heuristics.routing import rules
from hybrid_lrp.heuristics.routing.network import build_network
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.table import find_method
from tests.support import cases, quick_solve

FEATURES = ["hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric"]


@pytest.fixture(autouse=True)
def debugged(monkeypatch):
    monkeypatch.setenv("HYBRID_LRP_DEBUG", "1")


@pytest.fixture(params=["plain", "rich"])
def variant(request, monkeypatch):
    if request.param == "rich":
        monkeypatch.setattr(rules, "ORDERED", FORMAT_1)  # so any of them asks for it


def assert_own_cost_is_true(instance, iterations, seed=0):
    """The cost that the kernel added up, change by change, is the checker's."""
    method, run = find_method("search", instance.problem), Run(iterations=iterations, seed=seed)
    checked = lrp.check(instance, method.solve(instance, run, method.parameters()).plan)
    assert not checked.violations
    assert run.best.cost == pytest.approx(checked.objective, rel=1e-9)


@given(
    st.sampled_from(ROUTED),
    st.integers(15, 70),
    st.sets(st.sampled_from(FEATURES)),
    st.integers(0, 1000),
)
def test_prices_and_running_totals_stay_true(variant, problem, customers, features, seed):
    instance = lrp.generate(problem, customers=customers, features=sorted(features), seed=seed)
    assert_own_cost_is_true(instance, 2_500, seed)


def test_prices_stay_true_where_rules_must_be_broken(variant):
    """The infeasible cases keep the search among overloads, missing lanes and overused fleets."""
    method, searched = find_method("search", ROUTED[0]), 0
    for case in cases(*ROUTED):
        outcome = method.solve(case.instance, Run(iterations=1_500), method.parameters())
        searched += outcome.details.get("iterations", 0) > 0
        assert outcome.plan is None or lrp.check(case.instance, outcome.plan).feasible
    assert searched >= 60


def test_both_variants_reach_the_optimum(variant):
    instance = lrp.generate("location-routing", customers=9, facilities=3, features=FEATURES)
    best = quick_solve(instance, "exact")
    assert best.status == "optimal"
    assert quick_solve(instance, "search").objective == pytest.approx(best.objective)


@pytest.mark.parametrize("center", [None, (50.4, 30.5)])
@pytest.mark.parametrize("rounding", ["none", "up"])
def test_distances_computed_on_demand(monkeypatch, center, rounding):
    monkeypatch.setattr("hybrid_lrp.heuristics.routing.network.MOST_SPOTS_KEPT_DENSE", 0)
    instance = lrp.generate("location-routing", customers=60, center=center, seed=1)
    changes = {"distance_rounding": rounding, "distance_factor": 1.3}
    assert_own_cost_is_true(instance.with_changes(changes), 3_000)


def test_a_wrong_prediction_is_caught_only_when_asked(monkeypatch):
    def misjudging(leg):
        network = build_network(leg)  # insertion reads the way in from `transposed`
        return network._replace(transposed=np.array(network.transposed * 0.9))

    monkeypatch.setattr(problem, "build_network", misjudging)
    instance = lrp.generate("location-routing", customers=15)
    with pytest.raises(AssertionError, match="predicted price"):
        quick_solve(instance, "search")
    monkeypatch.delenv("HYBRID_LRP_DEBUG")
    assert quick_solve(instance, "search").plan is not None
