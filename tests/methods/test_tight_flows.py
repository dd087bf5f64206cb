"""`search` has a plan at once, and without one it goes on until it has a plan or a proof."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.heuristics.flows import first_feasible, start
from hybrid_lrp.heuristics.flows.construction import constructed
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.flow_search import Parameters, solve, worker
from tests.methods import hidden_plans
from tests.methods.hidden_plans import hidden_plan
from tests.methods.test_flow_search import PROBLEMS, on_a_line, search

every_problem = pytest.mark.parametrize("problem", PROBLEMS)


def first_plan_of_search(instance, **parameters):
    run = Run(iterations=3_000, gap=1.0)  # any plan closes this gap
    return solve(instance, run, Parameters(**parameters)).plan


@every_problem
def test_a_hidden_plan_means_that_search_finds_one(problem):
    too_tight_for_greed = 0
    for seed in range(25):
        instance, hidden = hidden_plan(problem, seed, most_customers=16)
        assert audit(instance, hidden).feasible
        too_tight_for_greed += constructed(flow_view(instance), Run()) is None
        plan = first_plan_of_search(instance)
        assert plan is not None and audit(instance, plan).feasible, seed
    assert 0 < too_tight_for_greed < 13


@pytest.mark.parametrize(
    ("problem", "seed", "most_customers"),
    [
        ("two-stage", 381, 60),
        ("multi-criteria", 105, 40),
        ("multi-criteria", 121, 40),
        ("multi-criteria", 348, 60),
    ],
)
def test_rounding_errors_of_huge_flows_reach_no_plan(problem, seed, most_customers):
    instance, _ = hidden_plan(problem, seed, most_customers)
    assert audit(instance, first_plan_of_search(instance)).feasible


@pytest.mark.parametrize(
    ("problem", "seed"), [("two-stage", 609), ("multi-criteria", 168), ("multi-criteria", 1032)]
)
def test_highs_proves_nothing_where_huge_and_tiny_amounts_meet(problem, seed, monkeypatch):
    def demands(draft, *shape):
        rng = draft.rng
        huge, tiny = rng.choice([1e5, 1e6, 1e7, 1e8]), rng.choice([1e-3, 0.1, 1])
        is_huge, sizes = rng.random(shape) < 0.15, huge * rng.choice([1, 1.3, 0.7], shape)
        return np.where(is_huge, sizes, tiny * rng.choice([0, 0.1, 0.7, 3], shape))

    monkeypatch.setattr(hidden_plans._Draft, "demands", demands)
    monkeypatch.setattr(worker, "constructed", lambda *_: None)
    instance, hidden = hidden_plan(problem, seed, most_customers=12)
    assert audit(instance, hidden).feasible
    shared = worker.SharedFlowSearch(instance, Run(), Parameters())
    seeker = worker.FlowWorker(shared, shared.pricer, 0)
    seeker.cores.improve(shared.run)
    assert not seeker.proves_infeasible


@pytest.mark.parametrize("sources", [0, 1])
def test_a_tiny_demand_is_served_beside_a_huge_one(sources):
    facilities = [{"x": 0, "opening_cost": 5}, {"x": 90}]
    customers = [{"x": 0, "demand": 1e12}, {"x": 90, "demand": 0.1}]
    document = on_a_line("two-stage", facilities, customers, trunk_unit_cost=0).to_dict()
    instance = lrp.from_tables(document | {"sources": [{"id": "S", "x": 0, "y": 0}] * sources})
    poor = [lrp.Flow("delivery", "F1", "C1", 1e12), lrp.Flow("delivery", "F1", "C2", 0.1)]
    poor += [lrp.Flow("trunk", "S", "F1", 1e12 + 0.1)] * sources
    plan = lrp.Plan(sources=["S"] * sources, facilities=["F1"], flows=poor)
    assert search(instance, 0, start=plan).objective == pytest.approx(5)


def test_an_exact_packing_is_found_without_highs():
    demands = [float(100 + (37 * k * k) % 211) for k in range(60)]
    facilities = [{"x": 9 * k, "capacity": sum(demands[k::12])} for k in range(12)]
    customers = [{"x": k, "demand": demand} for k, demand in enumerate(demands)]
    instance = on_a_line("siting", facilities, customers)
    assert audit(instance, first_plan_of_search(instance, core_lanes=0)).feasible


@every_problem
def test_the_first_plan_is_reported_before_anything_is_prepared(problem, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(worker, "pricer_for", interrupt)
    instance = lrp.generate(problem, customers=300)
    result = lrp.solve(instance, "search", time_limit=600)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.gap < 0.3

    monkeypatch.setattr(start, "pricer_for", None)
    run = Run()
    assert first_feasible(instance, run) is run.best.plan is not None
    assert run.best.cost == pytest.approx(result.objective)


def test_a_run_that_has_a_plan_builds_no_other(monkeypatch):
    instance, run = lrp.generate("siting", customers=30), Run(iterations=5)
    first_feasible(instance, run)
    monkeypatch.setattr(worker, "constructed", None)
    assert solve(instance, run, Parameters(core_lanes=0)).plan is not None


def test_with_nothing_to_choose_one_pricing_settles_two_stage():
    instance = lrp.generate("two-stage", customers=200, facilities=9, sources=0)
    changes = {
        "facilities.status": "open",
        "facilities.capacity": instance.customers.demand.sum() / 8,
    }
    instance = instance.with_changes({"max_facilities": None, **changes})
    result = search(instance, 0, iterations=50)
    assert (result.details["sets_priced"], result.stopped) == (1, "nothing left to try")
    assert result.objective == pytest.approx(lrp.solve(instance, "exact").objective)


def test_a_packing_that_cannot_be_done_ends_with_a_proof_or_with_the_iterations():
    instance = on_a_line("siting", [{"x": 0, "capacity": 10}] * 2, [{"x": 1, "demand": 6}] * 3)
    result = lrp.solve(instance, "search", time_limit=600, workers=1)
    assert result.status == "infeasible"
    assert "the least shortfall is 6" in result.reason
    assert first_feasible(instance, Run()) is None

    # Even demands in odd capacities: too many for the relaxation to keep whole.
    customers = [{"x": 1, "demand": 2}] * 301
    instance = on_a_line("siting", [{"x": 0, "capacity": 301}] * 2, customers)
    result = search(instance, 0, iterations=6)
    assert (result.status, result.stopped) == ("unknown", "iterations")


@pytest.mark.parametrize("seed", [1058, 1994])
def test_exact_denies_no_plan_where_tiny_demands_stand_beside_huge_ones(seed, monkeypatch):
    def demands(draft, *shape):
        draw = draft.rng
        huge, tiny = (
            draw.choice([1e3, 1e4, 1e5, 3e5, 1e6, 1e7]),
            draw.choice([1e-8, 1e-3, 0.1, 1, 10]),
        )
        is_huge = draw.random(shape) < 0.15
        huge_ones = huge * draw.choice([1, 1.3, 0.7], shape)
        return np.where(is_huge, huge_ones, tiny * draw.choice([0, 0.1, 0.7, 3], shape))

    monkeypatch.setattr("tests.methods.hidden_plans._Draft.demands", demands)
    instance, plan = hidden_plan("multi-criteria", seed, 12)
    assert lrp.check(instance, plan).feasible
    assert lrp.solve(instance, "exact", iterations=5, workers=1).status != "infeasible"
