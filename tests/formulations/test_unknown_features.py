"""A feature that is new to the schema is never ignored where that could give a false result."""

import subprocess
import sys

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.formulations import exact, models
from hybrid_lrp.formulations.bounds import BOUNDS, improve_bound, instant_bound, mip_bound
from hybrid_lrp.formulations.infeasibility import shortfall_reason, simple_reason
from hybrid_lrp.formulations.models.export import write_model
from hybrid_lrp.formulations.models.size import is_tiny
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.solver.run import Run
from tests.features import NAME, REFUSAL, made_up_feature  # noqa: F401

# ruff: noqa: F811 (a fixture is used by naming it again)

either_kind = pytest.mark.parametrize("only_tightens", [True, False])


def small(problem, **options):
    """Every formulation of the problem covers it."""
    if problem == "two-echelon":
        options = {"sources": 2, "features": ["paper-rules"]} | options
    if problem == "multi-criteria":
        options = {"sources": 2, "days": 1} | options
    return lrp.generate(problem, customers=4, facilities=2, **options)


def teach(monkeypatch, name, problem):
    """Have one formulation declare the made-up feature."""
    taught = models.find_formulation(name, problem)
    rows = [
        row._replace(keeps=row.keeps | {NAME}) if row is taught else row
        for row in models.FORMULATIONS
    ]
    monkeypatch.setattr(models, "FORMULATIONS", rows)


@either_kind
@pytest.mark.parametrize(
    ("name", "problem"), [(row.name, p) for row in models.FORMULATIONS for p in row.problems]
)
def test_every_formulation_refuses(name, problem, only_tightens, made_up_feature, tmp_path):
    models.require_model(small(problem), name)
    instance = made_up_feature(small(problem), only_tightens)
    for use in (
        lambda: lrp.model(instance, name),
        lambda: write_model(instance, tmp_path / "model.lp", name),
        lambda: exact.solve(instance, Run(), exact.Parameters(name)),
    ):
        with pytest.raises(lrp.InputError, match=f"formulation={name} {REFUSAL}$"):
            use()
    assert not list(tmp_path.iterdir())


def test_a_model_for_a_worker_is_refused_before_one_starts(made_up_feature):
    instance = made_up_feature(lrp.generate("location-routing", customers=70), True)
    assert not is_tiny(instance)
    with pytest.raises(lrp.InputError, match=REFUSAL):
        exact.solve(instance, Run(time_limit=0), exact.Parameters())


@pytest.mark.parametrize(
    ("taught", "other", "advice"),
    [("flow", "routes", "The default formulation"), ("routes", "flow", "Use formulation=routes")],
)
def test_the_formulation_that_keeps_it_is_chosen_and_advised(
    taught, other, advice, made_up_feature, monkeypatch
):
    instance = made_up_feature(small("location-routing"), True)
    teach(monkeypatch, taught, "location-routing")
    assert exact.solve(instance, Run(), exact.Parameters()).details["formulation"] == taught
    with pytest.raises(lrp.InputError, match=f"{REFUSAL}. {advice}"):
        lrp.model(instance, other)


def test_exact_keeps_a_feature_once_each_problem_that_can_have_it_does(
    made_up_feature, monkeypatch
):
    made_up_feature(small("siting"), True)
    assert exact.KEEPS >= FORMAT_1
    for problem in ("two-stage", "multi-criteria", "siting", "two-echelon"):
        assert models.default_keeps() == exact.KEEPS
        teach(monkeypatch, "flow", problem)
    assert models.default_keeps() == exact.KEEPS | {NAME}


def claims(instance, monkeypatch):
    """The best bound under each name, whether or not it beat the others."""
    heard = {"instant": instant_bound(instance)}
    monkeypatch.setattr(
        Run, "proved", lambda _, bound, name: heard.update({name: max(bound, heard.get(name, 0))})
    )
    assert not improve_bound(instance, Run(iterations=50)).infeasible
    return {name: bound for name, bound in heard.items() if bound}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_bounds_go_on_only_past_a_feature_that_tightens(problem, made_up_feature, monkeypatch):
    rows = [row for row in BOUNDS if problem in row.problems]
    plain = claims(small(problem), monkeypatch)
    assert list(plain) == [row.name for row in rows]
    relaxations = {row.name: plain[row.name] for row in rows if not row.gives_plans}
    assert claims(made_up_feature(small(problem), True), monkeypatch) == relaxations
    assert claims(made_up_feature(small(problem), False), monkeypatch) == {}


def test_the_mip_bound_offers_no_plan_that_may_break_the_rule(made_up_feature):
    assert mip_bound(small("siting"), Run()).plan is not None
    run = Run()
    assert mip_bound(made_up_feature(small("siting"), True), run).plan is None
    assert run.best.events == []


@either_kind
def test_a_bound_is_not_rounded_up_past_an_unknown_cost(only_tightens, made_up_feature):
    tables = {
        "settings": {"problem": "location-routing", "distance_rounding": "up"},
        "facilities": [{"id": "F", "x": 0, "y": 0}],
        "customers": [{"id": "C", "x": 1, "y": 1, "demand": 1}],
    }
    instance = made_up_feature(lrp.from_tables(tables), only_tightens)
    assert Rounding.of(instance).safe(3.5) == pytest.approx(4 if only_tightens else 3.5)


@either_kind
@pytest.mark.parametrize("problem", ["siting", "location-routing"])
def test_reasons_go_on_only_past_a_feature_that_tightens(problem, only_tightens, made_up_feature):
    infeasible = small(problem).with_changes({"facilities.capacity": 0.001})
    reason = simple_reason(infeasible)
    assert reason and shortfall_reason(infeasible, Run())
    instance = made_up_feature(infeasible, only_tightens)
    assert simple_reason(instance) == (reason if only_tightens else None)
    assert shortfall_reason(instance, Run()) is None  # the least shortfall may now be larger


def test_tables_instant_bounds_and_simple_reasons_load_no_heavy_library():
    code = """
import sys, hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds import BOUNDS, instant_bound
from hybrid_lrp.formulations.infeasibility import simple_reason
from hybrid_lrp.formulations.models import FORMULATIONS
from hybrid_lrp.instances.columns import PROBLEMS
print(all(instant_bound(one) and not simple_reason(one) for one in map(lrp.generate, PROBLEMS)))
print({"scipy", "pyomo", "highspy", "numba"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["True", "set()"]
