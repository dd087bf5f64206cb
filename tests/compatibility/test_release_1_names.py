"""The names, arguments and flags of the first release, and a program on them. Change nothing."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest
from typer.main import get_command

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app

INTERFACE = json.loads((Path(__file__).parent / "interface_1.json").read_text())


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_a_call_that_worked_still_does(name):
    frozen = INTERFACE["arguments"][name]
    now = inspect.signature(reduce(getattr, name.split("."), lrp)).parameters
    by_position = [one.name for one in now.values() if one.kind is one.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(frozen["by_position"])] == frozen["by_position"]
    assert set(frozen["by_name"]) <= now.keys()
    needed = {key for key, one in now.items() if one.default is one.empty}
    assert needed <= set(frozen["needed"])


@pytest.mark.parametrize("name", INTERFACE["attributes"])
def test_a_class_keeps_its_attributes(name):
    kind = getattr(lrp, name)
    assert set(INTERFACE["attributes"][name]) <= {*dir(kind), *kind.__dataclass_fields__}


def test_each_command_keeps_its_flags():
    commands = get_command(build_app()).commands
    for name, flags in INTERFACE["commands"].items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}


def town():
    return lrp.from_tables(
        problem="location-routing",
        facilities={"id": ["Near", "Far"], "x": [1, 5], "y": [0, 0], "opening_cost": [20, 3]},
        customers=[{"id": "Shop", "x": 0, "y": 0, "demand": 2}],
        vehicles=[{"id": "van", "capacity": 5}],
    )


def from_near(instance, time_limit, seed):
    return lrp.Plan(facilities=["Near"], routes=[lrp.Route("delivery", "van", "Near", ["Shop"])])


def test_a_program_on_instances_and_plans(tmp_path):
    assert len(lrp.generate("siting", customers=7, facilities=3, seed=1).customers) == 7
    assert lrp.example("kyiv").settings.max_facilities == 3
    lrp.write_instance(town(), tmp_path / "town.xlsx")
    instance = lrp.read(tmp_path / "town.xlsx", changes={"vehicles.capacity": 1})
    assert isinstance(instance, lrp.Instance) and list(instance.fleet("delivery").capacity) == [1]
    assert instance.distance_matrix("facility", "customer").tolist() == [[1], [5]]
    checked = lrp.check(instance, from_near(instance, 0, 0))
    assert isinstance(checked, lrp.Audit) and (checked.feasible, checked.objective) == (False, 22)
    (violation,) = checked.violations
    assert isinstance(violation, lrp.Violation)
    assert (violation.rule, violation.value, violation.limit) == ("vehicle_capacity", 2, 1)
    proven = lrp.bound(instance, 0)
    assert isinstance(proven, lrp.Bound) and proven.lower_bound is None and "Shop" in proven.reason
    with pytest.raises(lrp.InputError):
        instance.with_changes({"customers.demand": -1})
    with pytest.warns(lrp.InputWarning):
        lrp.solve(town(), from_near, start=lrp.Plan())
    assert lrp.cost_per_km(litres_per_km=0.25, fuel_price=8) == 2
    assert lrp.trip_cost(25, hourly_wage=10, fuel_price=2) == pytest.approx(2 * (7.5 + 4) + 10)


def test_a_program_on_studies(tmp_path):
    def mine(instance, time_limit, seed):  # a local function reaches the workers by value
        return lrp.Plan(facilities=["Far"], routes=[lrp.Route("delivery", "van", "Far", ["Shop"])])

    near, far = lrp.compare(town(), methods=[from_near, mine], bound_time=0)
    assert isinstance(near, lrp.Result) and (near.objective, far.objective) == (22, 13)
    study = lrp.bench([town()], [mine], seeds=2, jobs=1)
    assert isinstance(study, lrp.Study)
    assert [(row["seed"], row["objective"]) for row in study.rows] == [(0, 13), (1, 13)]
    study.write(tmp_path / "runs.csv")
    study = lrp.tune(town(), mine, {"time_limit": [50, 60]}, seeds=1, jobs=1)
    assert [row["mean_cost"] for row in study.tables["effects"].rows] == [13, 13]
    study = lrp.sweep(town(), {"facilities.Far.opening_cost": [0, 7]}, mine, jobs=1)
    assert [result.objective for result in study.results] == [10, 17]
    study = lrp.pareto(town(), ["opening", "delivery"], time_limit=600, jobs=1)
    assert sorted((row["opening"], row["delivery"]) for row in study.rows) == [(3, 10), (20, 2)]
