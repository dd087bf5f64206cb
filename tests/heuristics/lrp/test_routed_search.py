"""The routed search, against enumeration and against the checker."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp import first_feasible, route_fixed_sites
from hybrid_lrp.heuristics.routing import network
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.table import find_method
from tests.strategies import build, draw_document
from tests.support import each_case, public_file, quick_solve

ROUTED = ("location-routing", "two-echelon")
FEATURES = ["hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric"]


def assert_own_cost_is_true(instance, iterations, seed=0):
    """The cost that the kernel added up, change by change, is the checker's."""
    method, run = find_method("search", instance.problem), Run(iterations=iterations, seed=seed)
    plan = method.solve(instance, run, method.parameters()).plan
    checked = lrp.check(instance, plan)
    assert not checked.violations
    assert run.best.cost == pytest.approx(checked.objective, rel=1e-9)
    return plan


@each_case(*ROUTED)
def test_search_reaches_each_optimum(case):
    result = quick_solve(case.instance, "search")
    if case.objective is None:
        assert result.plan is None
    else:
        assert result.objective == pytest.approx(case.objective, rel=1e-6)


@each_case(*ROUTED)
def test_repair_finds_a_plan_wherever_one_exists(case):
    plan = first_feasible(case.instance, Run(iterations=1), np.array([0]))
    assert (plan is None) == (case.objective is None)
    assert plan is None or lrp.check(case.instance, plan).feasible


@pytest.mark.parametrize(
    ("seed", "optimum"), [(178, 37.4), (221, 95.4), (232, 14.4), (332, 41.8)], ids=str
)
def test_tiny_optima_that_the_estimate_ranks_low(seed, optimum):
    instance = build(draw_document("two-echelon", seed))
    assert quick_solve(instance, "search").objective == pytest.approx(optimum)


@given(
    st.sampled_from(ROUTED),
    st.integers(15, 70),
    st.sets(st.sampled_from(FEATURES)),
    st.integers(0, 1000),
)
def test_running_totals_stay_true(problem, customers, features, seed):
    instance = lrp.generate(problem, customers=customers, features=sorted(features), seed=seed)
    assert_own_cost_is_true(instance, 8_000, seed)


@pytest.mark.parametrize("center", [None, (50.4, 30.5)])
@pytest.mark.parametrize("rounding", ["none", "up"])
def test_distances_computed_on_demand(monkeypatch, center, rounding):
    monkeypatch.setattr(network, "MOST_SPOTS_KEPT_DENSE", 0)
    instance = lrp.generate("location-routing", customers=60, center=center, seed=1)
    changes = {"distance_rounding": rounding, "distance_factor": 1.3}
    assert_own_cost_is_true(instance.with_changes(changes), 3_000)


def test_one_long_route_on_a_circle_is_driven_in_order():
    angles = np.random.default_rng(0).permutation(200) * 2 * np.pi / 200
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": "F", "x": 1, "y": 0}],
        customers={"id": range(200), "x": np.cos(angles), "y": np.sin(angles)},
    )
    plan = assert_own_cost_is_true(instance, 30_000)
    assert lrp.check(instance, plan).objective == pytest.approx(400 * np.sin(np.pi / 200))


def test_the_router_mends_an_assignment_that_overloads_a_depot():
    instance = lrp.generate("location-routing", customers=40, facilities=4, seed=3)
    leg, depots = delivery_leg(instance), np.arange(4)
    trips = route_fixed_sites(leg, depots, np.zeros(40, int), Run(iterations=3_000))
    plan = lrp.Plan(facilities=instance.facilities.id, routes=map(leg.route, trips))
    assert lrp.check(instance, plan).feasible


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("prodhon/coord20-5-1.dat", 54793),
        ("barreto/coordGaspelle.dat", 424.90),
        ("contardo/I1-8x3x2", 575.70),
    ],
)
def test_published_optima(file, optimum):
    instance = lrp.read(public_file(f"benchmarks/{file}"))
    result = lrp.solve(instance, "search", iterations=100_000, workers=1)
    assert result.objective == pytest.approx(optimum, abs=0.005)
