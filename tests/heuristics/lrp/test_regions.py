"""Regions of a plan are solved apart. Whatever comes of each, they must fit together again."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp import decomposition
from hybrid_lrp.heuristics.lrp.candidate import Trial, candidate_of, plan_of
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.evolution import halve_and_evolve
from hybrid_lrp.heuristics.lrp.problem import problem_of
from hybrid_lrp.heuristics.lrp.regions import RegionCutter, merged
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build, draw_document
from tests.support import quick_solve

FEATURES = ["hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric"]


def briefly(instance, seed):
    return lrp.solve(instance, "search", iterations=1_500, workers=1, seed=seed)


def assert_regions_fit_together(instance, before, size, seed):
    """Each region is solved afresh and briefly, so that it strays far from the plan."""
    assert before.plan is not None and before.plan.routes
    problem = problem_of(instance)
    plan = candidate_of(problem, before.plan)
    parts = RegionCutter(problem, seed).cut(plan, 3, size)
    old = [
        halve_and_evolve(
            SearchContext(p.problem, Run(iterations=1), Tuning(), may_relocate=False), [p.start]
        )
        for p in parts
    ]
    new = [
        halve_and_evolve(SearchContext(p.problem, Run(iterations=500, seed=seed), Tuning()))
        for p in parts
    ]
    after = lrp.check(instance, plan_of(problem, merged(problem, plan, parts, new)))
    assert not after.violations
    assert None not in old
    changed = [(a, b) for a, b in zip(old, new, strict=True) if b]
    assert changed
    assert after.objective <= before.objective + sum(b.cost - a.cost for a, b in changed) + 1e-6


@given(st.sets(st.sampled_from(FEATURES)), st.sampled_from([0, 7]), st.integers(0, 1000))
def test_regions_of_a_generated_plan_fit_together(features, exactly_open, seed):
    instance = lrp.generate(
        "location-routing", customers=90, facilities=12, features=sorted(features), seed=seed
    )
    if exactly_open:
        limits = {"min_facilities": exactly_open, "max_facilities": exactly_open + 1}
        instance = instance.with_changes(limits)
    assert_regions_fit_together(instance, briefly(instance, seed), 25, seed)


def test_regions_under_odd_rules_fit_together():
    routed = 0
    for seed in range(60):
        instance = build(draw_document("location-routing", seed, customers=9, facilities=5))
        before = briefly(instance, seed)
        if before.plan and before.plan.routes:
            assert_regions_fit_together(instance, before, 2 + seed % 4, seed)
            routed += 1
    assert routed >= 30  # the others have no plan, or no customer to route


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(decomposition, "MOST_STOPS_SEARCHED_WHOLE", 0)
    monkeypatch.setattr(decomposition, "REGION", 12)


def test_regions_find_the_best_depot_of_each_village(small_regions, monkeypatch):
    """Six villages far apart, each a ring around a cheap depot, with a dear one on the ring."""
    monkeypatch.setattr(  # so that no layout is proposed for the whole
        decomposition,
        "_first_plans",
        lambda search, starts: search.attempt([Trial(starts[0], 0, 0.0)]),
    )
    angles = np.arange(6) * np.pi / 3
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[
            {"id": f"{village}-{x}", "x": 1000 * village + x, "y": 0, "opening_cost": cost}
            for village in range(6)
            for x, cost in [(0, 5), (1, 7)]
        ],
        customers=[
            {"id": f"{village}/{k}", "x": 1000 * village + np.cos(angle), "y": np.sin(angle)}
            for village in range(6)
            for k, angle in enumerate(angles)
        ],
    )
    dear = [f"{village}-1" for village in range(6)]
    routes = [
        lrp.Route("delivery", instance.fleet("delivery").id[0], depot, [f"{village}/{k}"])
        for village, depot in enumerate(dear)
        for k in range(6)
    ]
    result = quick_solve(instance, "search", start=lrp.Plan(facilities=dear, routes=routes))
    assert result.objective == pytest.approx(6 * (5 + 7))


def test_regions_repeat_with_two_workers(small_regions):
    instance = lrp.generate("location-routing", customers=60, facilities=8, seed=2)
    first, second = (quick_solve(instance, "search", workers=2) for _ in range(2))
    assert first.plan is not None and first.plan == second.plan


def test_a_plan_comes_early_where_the_cheapest_depots_cannot_be_packed(small_regions):
    """Fifteen depots of 14 hold 200 units in sum, but each takes only three of the 50 loads."""
    spots = np.random.default_rng(0).random((2, 80))
    instance = lrp.from_tables(
        problem="location-routing",
        facilities={
            "id": [f"F{number}" for number in range(30)],
            "x": spots[0, :30],
            "y": spots[1, :30],
            "capacity": [14] * 30,
            "opening_cost": [1000] * 30,
        },
        customers={"id": range(50), "x": spots[0, 30:], "y": spots[1, 30:], "demand": [4] * 50},
    )
    result = lrp.solve(instance, "search", iterations=1_000, workers=1)
    assert len(result.plan.facilities) == 17
