"""The first plan: built before any ranking, and found on tight instances by heuristics alone."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics import lrp as routed
from hybrid_lrp.heuristics.lrp import RoutedSearch, feasibility, proposer
from hybrid_lrp.heuristics.lrp.problem import problem_of
from hybrid_lrp.instances.solver.run import Run
from tests.hidden_plans import hidden_plan
from tests.strategies import build, draw_document
from tests.support import ROOT

FAULTS = ROOT / "tests" / "faults"
SIDE_RULES = ["hosts", "emergencies", "mixed-fleet", "route-limits"]


def forbid_ranking(monkeypatch):
    for module in (proposer, feasibility):
        monkeypatch.setattr(module, "propose", lambda *_: pytest.fail("layouts were ranked"))


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("location-routing", {"customers": 300, "features": [*SIDE_RULES, "asymmetric"]}),
        ("two-echelon", {"customers": 300, "features": SIDE_RULES, "center": (50, 30)}),
        ("two-echelon", {"preset": "angarita-240"}),
        ("two-echelon", {"customers": 500, "facilities": 100}),
        ("two-echelon", {"customers": 1_000, "facilities": 200}),
    ],
)
def test_a_plan_is_reported_before_any_layout_is_ranked(problem, options, monkeypatch):
    forbid_ranking(monkeypatch)
    instance, run = lrp.generate(problem, **options), Run()
    RoutedSearch(instance, run)
    checked = lrp.check(instance, run.best.plan)
    assert checked.feasible and checked.objective == pytest.approx(run.best.cost)


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_is_found_where_one_is_hidden(seed):
    instance, hidden = hidden_plan(seed, slacks=(0.01, 0.03, 0.1))
    assert lrp.check(instance, hidden).feasible
    run = Run(iterations=300_000)
    search = RoutedSearch(instance, run)
    search.first.persist(run)
    checked = lrp.check(instance, run.best.plan)
    assert checked.feasible and checked.objective == pytest.approx(run.best.cost)


@pytest.mark.parametrize("seed", range(3))
def test_a_tight_two_echelon_case_gets_a_plan(seed):
    instance = lrp.read(FAULTS / "tight-two-echelon.json")
    assert lrp.check(instance, routed.first_feasible(instance, Run(seed=seed))).feasible


@pytest.mark.parametrize(
    ("problem", "seed"),
    [("location-routing", 5096), ("location-routing", 5224), ("two-echelon", 5077)],
)
def test_few_iterations_are_shared_among_the_ways_to_a_plan(problem, seed):
    search = RoutedSearch(build(draw_document(problem, seed)), run := Run(iterations=100))
    assert run.best.plan is None
    assert search.solve(run, routed.Parameters()).plan is not None


def test_with_no_plan_every_iteration_is_spent():
    customers = [{"id": f"C{k}", "x": k, "y": 1, "demand": 6} for k in range(3)]
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": f"F{k}", "x": k, "y": 0, "capacity": 10} for k in range(2)],
        customers=customers,
    )
    search = RoutedSearch(instance, run := Run(iterations=20_000))
    outcome = search.solve(run, routed.Parameters())
    assert (outcome.plan, outcome.details["iterations"]) == (None, 20_000)


def test_one_depot_leaves_nothing_to_choose(monkeypatch):
    forbid_ranking(monkeypatch)
    result = lrp.solve(lrp.read(FAULTS / "one-depot.json"), "search", iterations=20_000, workers=1)
    assert result.objective == pytest.approx(320)


@pytest.mark.parametrize(
    "changes",
    [
        {"facilities.status": "open"},
        {"min_facilities": 3},
        {"facilities.F1.status": "open", "facilities.F3.status": "open", "max_facilities": 2},
    ],
)
def test_fixed_statuses_leave_nothing_to_choose(changes, monkeypatch):
    forbid_ranking(monkeypatch)
    instance = lrp.generate("location-routing", customers=20, facilities=3)
    instance = instance.with_changes(changes | {"facilities.capacity": 1_000})
    assert lrp.solve(instance, "search", iterations=2_000, workers=1).plan is not None


def test_a_long_search_has_a_good_plan_before_its_own_ranking(monkeypatch):
    instance = lrp.generate("location-routing", customers=40, facilities=8)
    search = RoutedSearch(instance, run := Run(iterations=10**9))
    first, efforts, rank = run.best.cost, [], proposer.LayoutProposer.first

    def stop_at_a_long_one(self, wanted, effort):
        efforts.append(effort)
        if effort > 10**6:
            run.stop()
        return rank(self, wanted, effort)

    monkeypatch.setattr(proposer.LayoutProposer, "first", stop_at_a_long_one)
    outcome = search.solve(run, routed.Parameters())
    assert efforts[-1] > 10**6 and outcome.plan == run.best.plan
    assert lrp.check(instance, outcome.plan).objective < 0.97 * first


@pytest.mark.parametrize(("demands", "filled"), [([4, 6], 14), ([4, 5], 15), ([4, 4.5], 15.5)])
def test_whole_demands_fill_only_multiples_of_their_unit(demands, filled):
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": "F", "x": 0, "y": 0}],
        customers={"id": ["A", "B"], "x": [1, 2], "y": [0, 0], "demand": demands},
    )
    assert problem_of(instance).fillable(np.array([15.5, np.inf])) == pytest.approx(
        [filled, np.inf]
    )
