"""The Pyomo models as users meet them: extended, solved elsewhere, and written to files."""

import subprocess
import sys

import highspy
import pyomo.environ as pyo
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.exact import solve_model
from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.models.export import write_model
from hybrid_lrp.formulations.models.size import model_size
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import AWKWARD_IDS
from tests.support import cases


def feasible_cases(problem):
    return [case for case in cases(problem) if case.plan]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_known_plan_keeps_every_constraint_at_the_checkers_costs(problem):
    for case in feasible_cases(problem):
        model, checked = lrp.model(case.instance), audit(case.instance, case.plan)
        model.set_plan(case.plan)
        criteria = {name: pyo.value(part) for name, part in model.criterion.items()}
        assert criteria == pytest.approx(checked.criteria or checked.costs)
        assert min(row.slack() for row in model.component_data_objects(pyo.Constraint)) > -1e-6
        assert audit(case.instance, model.to_plan()).objective == pytest.approx(case.objective)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_added_constraint_acts_as_closing_the_site(problem):
    case = next(
        case
        for case in feasible_cases(problem)
        if case.plan.facilities and not any(case.instance.facilities.status)
    )
    site = case.plan.facilities[0]
    closed = case.instance.with_changes({f"facilities.{site}.status": "closed"})
    expected = lrp.solve(closed, "exact", iterations=10**6, workers=1).objective
    model = lrp.model(case.instance).clone()
    model.mine = pyo.Constraint(expr=model.facility_open[site] == 0)
    outcome = solve_model(model, Run())
    assert expected > case.objective * 1.001
    assert audit(closed, outcome.plan).objective == pytest.approx(expected)
    assert pyo.value(model.objective) == pytest.approx(expected)

    model.too_cheap = pyo.Constraint(expr=model.objective.expr <= case.objective)
    assert solve_model(model, Run()).infeasible


def test_pyomos_own_solver_link_gives_the_optimum():
    case = feasible_cases("location-routing")[0]
    model = lrp.model(case.instance)
    with pytest.raises(lrp.InputError, match="no solution yet"):
        model.to_plan()
    pyo.SolverFactory("highs").solve(model)
    assert audit(case.instance, model.to_plan()).objective == pytest.approx(case.objective, 1e-4)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_size_is_estimated_roughly(problem):
    instance = lrp.generate(problem, customers=15)
    built = sum(compile_model(lrp.model(instance)).program.matrix.shape)
    assert built / 2 < model_size(instance) < built * 2


def solve_file(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    return highs


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_written_model_has_the_optimum(problem, suffix, tmp_path, caplog):
    case = min(feasible_cases(problem), key=lambda case: model_size(case.instance))
    write_model(case.instance, tmp_path / f"model{suffix}")
    found = solve_file(tmp_path / f"model{suffix}").getInfo().objective_function_value
    assert (found, caplog.text) == (pytest.approx(case.objective), "")


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_awkward_ids_are_kept_apart(suffix, tmp_path):
    ids = [*AWKWARD_IDS, "A%2D1", "a,b", "e1 + x", "я" * 300, "я" * 301]
    places = [{"id": id_, "x": 10 * n, "y": 0} for n, id_ in enumerate(ids)]
    instance = lrp.from_tables(
        {
            "settings": {"problem": "siting"},
            "facilities": [place | {"opening_cost": 1} for place in places],
            "customers": [place | {"demand": 1} for place in places],
        }
    )
    write_model(instance, tmp_path / f"model{suffix}")
    highs = solve_file(tmp_path / f"model{suffix}")
    names = highs.getLp().col_names_
    assert highs.getInfo().objective_function_value == pytest.approx(len(ids))
    assert len(set(names)) == len(ids) + len(ids) ** 2
    assert {"facility_open(A_1)", "facility_open(A%2D1)", "assigned(007,7)"} <= set(names)


def test_a_model_brings_pyomos_writers_though_solving_loads_none(tmp_path):
    script = (
        "import sys, hybrid_lrp as lrp\n"
        "tiny = lrp.generate('siting', customers=4)\n"
        "assert lrp.solve(tiny, 'exact', 600).status == 'optimal'\n"
        "assert not {'pyomo.environ', 'scipy.stats'} & {*sys.modules}\n"
        "lrp.model(tiny).write(sys.argv[1])\n"
        "from pyomo.common.dependencies import scipy\n"
        "assert scipy.stats.norm.cdf(0) == 0.5"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "tiny.lp"], check=True)
    assert (tmp_path / "tiny.lp").stat().st_size
