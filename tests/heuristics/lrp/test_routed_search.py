"""The routed search, against enumeration and against the checker."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp import first_feasible, route_fixed_sites
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build, draw_document
from tests.support import each_case, public_file, quick_solve

ROUTED = ("location-routing", "two-echelon")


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


def test_one_long_route_on_a_circle_is_driven_in_order():
    angles = np.random.default_rng(0).permutation(200) * 2 * np.pi / 200
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": "F", "x": 1, "y": 0}],
        customers={"id": range(200), "x": np.cos(angles), "y": np.sin(angles)},
    )
    result = lrp.solve(instance, "search", iterations=30_000, workers=1)
    assert result.objective == pytest.approx(400 * np.sin(np.pi / 200))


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
