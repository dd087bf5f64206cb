import pytest

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.heuristics.flows.start import first_feasible
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.flow_search import Parameters, solve
from tests.support import each_case

PROBLEMS = ("two-stage", "siting", "multi-criteria")


@each_case(*PROBLEMS)
def test_search_reaches_the_optimum_and_ends_by_itself(case):
    run = Run()  # no limit of any kind
    outcome = solve(case.instance, run, Parameters())
    assert outcome.infeasible == (case.objective is None)
    if case.objective is None:
        assert outcome.plan is None
    else:
        checked = audit(case.instance, outcome.plan)
        assert checked.feasible
        assert checked.objective == pytest.approx(case.objective, rel=1e-6)
        assert run.best.cost == pytest.approx(case.objective, rel=1e-6)
        assert run.best.bound <= case.objective * (1 + 1e-9)


@each_case("two-stage", "siting")
def test_walks_alone_reach_the_optimum(case):
    result = lrp.solve(case.instance, "search", iterations=200, workers=1, params={"core_lanes": 0})
    assert result.objective == (case.objective and pytest.approx(case.objective, rel=1e-6))


@each_case(*PROBLEMS)
def test_first_feasible_finds_a_plan_wherever_there_is_one(case):
    plan = first_feasible(case.instance, Run())
    assert (plan is None) == (case.objective is None)
    assert plan is None or audit(case.instance, plan).feasible
