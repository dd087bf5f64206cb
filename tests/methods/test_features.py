"""No method or router ignores a feature: it has declared it, or it refuses by name."""

import json

import pytest
from typer.testing import CliRunner

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app
from hybrid_lrp.heuristics.routers import ROUTERS
from hybrid_lrp.instances.columns import PROBLEMS, columns_of
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.schema import ROUTED, TABLES, Settings, switches
from hybrid_lrp.methods import table
from tests.features import NAME, REFUSAL, made_up_feature  # noqa: F401
from tests.support import ROOT, quick_solve

FORMAT_1_FILES = ROOT / "tests" / "compatibility" / "format_1" / "every_column"


def tiny(problem, **options):
    return lrp.generate(problem, customers=5, facilities=2, **options)


def test_features_follow_from_what_is_filled_in():
    plain = lrp.from_tables(
        problem="location-routing",
        facilities=[{"id": "F", "x": 0, "y": 0, "capacity": 9}],
        customers=[{"id": "C", "x": 1, "y": 0, "demand": 1}],
        vehicles=[{"id": "van", "capacity": 5}],
    )
    assert plain.features == set()
    changes = {"vehicles.max_duration": 0, "max_facilities": 1, "customers.emergencies": 0}
    assert plain.with_changes(changes).features == {"max-duration", "site-counts"}
    assert "distance-table" in tiny("location-routing", features=["asymmetric"]).features
    with pytest.warns(lrp.InputWarning):  # this problem has no use for the column
        assert plain.with_changes({"customers.lost_sale_cost": 3}).features == set()


def test_format_1_has_exactly_the_features_that_all_solvers_begin_with():
    used = [lrp.read(FORMAT_1_FILES / f"{problem}.json").features for problem in PROBLEMS]
    assert set().union(*used) == FORMAT_1


def test_a_column_that_is_newer_than_format_1_turns_a_feature_on():
    """Or every solver would take an instance that uses it. List a mere label here."""
    old = set()
    for problem in PROBLEMS:
        document = json.loads((FORMAT_1_FILES / f"{problem}.json").read_text(encoding="utf-8"))
        old |= {("settings", name) for name in document["settings"]}
        old |= {(one, name) for one in TABLES for row in document.get(one, ()) for name in row}
    declared = {"settings": Settings, **TABLES}
    columns = {(one, name) for one in declared for name in columns_of(declared[one])}
    new = {(one.table, one.name) for one in switches() if one.feature.name not in FORMAT_1}
    assert {(one, name) for one, name in columns - old - new if (one, "") not in new} == set()


@pytest.mark.parametrize("only_tightens", [True, False])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_method_and_the_checker_refuse(made_up_feature, problem, only_tightens):  # noqa: F811
    instance = made_up_feature(tiny(problem), only_tightens)
    for method in table.method_names(problem):
        with pytest.raises(lrp.InputError, match=f"^method {method} {REFUSAL}$"):
            lrp.solve(instance, method)
    with pytest.raises(lrp.InputError, match=REFUSAL):
        lrp.solve(instance, lambda *_: lrp.Plan())
    with pytest.raises(lrp.InputError, match=f"the checker {REFUSAL}"):
        lrp.check(instance, lrp.Plan())


@pytest.fixture
def teach(monkeypatch):
    """Has the checker, and the modules named, declare the made-up feature."""

    def declare(*modules):
        for module in ("checker.routes", *modules):
            monkeypatch.setattr(f"hybrid_lrp.{module}.KEEPS", FORMAT_1 | {NAME})

    return declare


@pytest.mark.parametrize("problem", ROUTED)
def test_a_router_refuses_though_its_method_would_not(made_up_feature, teach, problem):  # noqa: F811
    instance = made_up_feature(tiny(problem), only_tightens=True)
    teach("methods.hybrid")
    for router in ROUTERS:
        with pytest.raises(lrp.InputError, match=f"^router {router} {REFUSAL}$"):
            lrp.solve(instance, "hybrid", router=router)
    teach("heuristics.lrp")
    with pytest.raises(lrp.InputError, match=r"Use router search$"):
        lrp.solve(instance, "hybrid", router="ortools")


def test_a_rule_that_is_checked_on_routes_is_still_refused_on_flows(made_up_feature, teach):  # noqa: F811
    teach()
    assert not lrp.check(made_up_feature(tiny(ROUTED[0]), True), lrp.Plan()).feasible
    with pytest.raises(lrp.InputError, match=f"the checker {REFUSAL}"):
        lrp.check(made_up_feature(tiny("siting"), True), lrp.Plan())


def test_a_refusal_exits_with_2_and_names_who_knows(made_up_feature, teach, tmp_path):  # noqa: F811
    lrp.write_instance(made_up_feature(tiny(ROUTED[0]), only_tightens=True), tmp_path / "a.json")
    teach("methods.routed_search")
    done = CliRunner().invoke(build_app(), ["solve", str(tmp_path / "a.json"), "--method", "gga"])
    assert done.exit_code == 2
    assert "customers.name (made-up). Use method auto or search" in " ".join(done.output.split())


@pytest.mark.parametrize("only_tightens", [True, False])
def test_the_parts_of_auto_step_aside(made_up_feature, teach, only_tightens):  # noqa: F811
    """Only `search` knows the feature. The exact model never runs, and bounds only if they may."""
    optimum = quick_solve(tiny(ROUTED[0]), "exact").objective
    instance = made_up_feature(tiny(ROUTED[0]), only_tightens)
    teach("methods.routed_search")
    result = lrp.solve(instance, time_limit=300, workers=2)
    assert result.objective == pytest.approx(optimum)
    expected = ("column-generation", pytest.approx(optimum)) if only_tightens else ("instant", 0)
    assert (result.bound_method, result.lower_bound) == expected
    compared = lrp.compare(instance, iterations=100)
    assert [one.method for one in compared] == ["search"]
