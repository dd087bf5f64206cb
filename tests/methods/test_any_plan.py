"""`search`, `auto` and `hybrid` hold a plan before all else, and give up only on a proof."""

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp.feasibility import FirstPlanSearch
from hybrid_lrp.heuristics.lrp.problem import problem_of
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods import any_plan, auto, hybrid
from hybrid_lrp.methods.site_packing import SitePacking
from tests.hidden_plans import hidden_plan

METHODS = ("search", "auto", "hybrid")


def interrupt(*_, **__):
    raise KeyboardInterrupt


@pytest.fixture
def helpless_heuristics(monkeypatch):
    """They find nothing by themselves, though they still follow a sketch."""
    monkeypatch.setattr(FirstPlanSearch, "construct", lambda self: None)
    monkeypatch.setattr(FirstPlanSearch, "persist", lambda self, stage: None)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_auto_holds_a_plan_before_it_bounds(problem, is_large, monkeypatch):
    monkeypatch.setattr(auto, "MOST_PAIRS_SIDE_BY_SIDE", 0 if is_large else 10**9)
    monkeypatch.setattr(auto, "improve_bound", interrupt)
    monkeypatch.setattr(auto, "_run", lambda *_: Outcome())
    monkeypatch.setattr("hybrid_lrp.heuristics.lrp.RoutedSearch._improve", lambda *_: None)
    result = lrp.solve(lrp.generate(problem, customers=40), time_limit=600, workers=1)
    assert result.stopped == "interrupted" and result.plan is not None


def test_a_tiny_model_with_no_plan_in_sight_makes_way(monkeypatch):
    def fruitless(instance, run, parameters):
        ended_early.append(run.should_stop() and run.time_left > 100)
        return Outcome()

    ended_early = []
    monkeypatch.setattr(auto, "FIRST_TRY_PATIENCE", -1.0)
    monkeypatch.setattr("hybrid_lrp.formulations.exact.solve", fruitless)
    monkeypatch.setattr(auto, "improve_bound", interrupt)
    instance = lrp.generate("location-routing", customers=4, facilities=2)
    assert lrp.solve(instance, time_limit=600, workers=1).plan is not None
    assert ended_early == [True]


def test_hybrid_holds_a_plan_before_it_locates(monkeypatch):
    monkeypatch.setattr(hybrid.LocationStage, "choose", interrupt)
    result = lrp.solve(lrp.generate("two-echelon", customers=40), "hybrid", time_limit=600)
    assert result.stopped == "interrupted" and result.plan is not None


@pytest.mark.parametrize("method", METHODS)
def test_a_proof_ends_the_search_for_a_plan(method, monkeypatch):
    monkeypatch.setattr(any_plan, "FIRST_TURN_SECONDS", 0.01)
    monkeypatch.setattr(auto, "is_tiny", lambda instance: False)
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": "F", "x": 0, "y": 0}],
        customers=[{"id": f"C{k}", "x": k, "y": 1, "demand": 6} for k in range(3)],
        vehicles=[{"id": "van", "capacity": 10, "count": 2}],
    )
    result = lrp.solve(instance, method, time_limit=600, workers=1)
    assert result.status == "infeasible" and "shortfall is 6" in result.reason


@pytest.mark.parametrize("helper", ["exact", "packing"])
def test_highs_finds_what_the_heuristics_miss(helper, helpless_heuristics, monkeypatch):
    if helper == "exact":
        monkeypatch.setattr(SitePacking, "sketch", lambda *_: None)
    else:
        monkeypatch.setattr(any_plan, "_solve_exactly", lambda *_: Outcome())
    instance = lrp.generate("two-echelon", customers=4, facilities=2, sources=1)
    result = lrp.solve(instance, "search", time_limit=600, gap=0.99, workers=1)
    assert result.plan is not None


@pytest.mark.parametrize("seed", range(12))
def test_the_sites_that_highs_packs_can_be_routed(seed):
    instance, _ = hidden_plan(seed, customers=(8, 20), facilities=(3, 6), slacks=(0.03, 0.1))
    problem = problem_of(instance)
    search, packing = FirstPlanSearch(problem, Run()), SitePacking(problem, 0)
    for _ in range(4):
        if not search.found and (sketch := packing.sketch(Run())):
            search.follow(sketch)
    assert search.found


@pytest.mark.parametrize("is_stopped", [True, False])
def test_hybrid_returns_the_preview_only_if_it_is_stopped_early(is_stopped, monkeypatch):
    def explore(self, rounds):
        self._keep(self.routing.routed_plan_of(run.best.plan))  # as if a round had found it
        costs.append(run.best.cost)
        if is_stopped:
            run.stop()

    instance, costs = lrp.generate("location-routing", customers=40, facilities=8), []
    run = Run(iterations=10**9)
    monkeypatch.setattr(hybrid.Hybrid, "explore", explore)
    monkeypatch.setattr(hybrid.Hybrid, "successive_halving", lambda self: None)
    outcome = hybrid.solve(instance, run, hybrid.Parameters())
    is_better = lrp.check(instance, outcome.plan).objective < 0.97 * costs[0]
    assert is_better == outcome.details["repaired"] == is_stopped
