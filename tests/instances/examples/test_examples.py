import pytest
from typer.testing import CliRunner

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app
from hybrid_lrp.instances.examples import EXAMPLES

pytestmark = pytest.mark.filterwarnings("error::hybrid_lrp.InputWarning")


def optimum(name, changes=None):
    result = lrp.solve(lrp.read(f"example:{name}", changes=changes), "exact", 600, workers=1)
    assert result.status == "optimal"
    return result


def test_there_is_one_example_for_each_problem():
    assert len({lrp.example(name).problem for name in EXAMPLES}) == 5


@pytest.mark.parametrize("name", ["medical-depots", "relief", "raw-materials"])
def test_generated_examples_say_so(name):
    assert "generated" in lrp.example(name).name


def test_kyiv_optima():
    limited = optimum("kyiv")
    assert limited.objective == pytest.approx(257_580)
    assert limited.plan.facilities == ("A", "B", "D")
    assert optimum("kyiv", {"max_facilities": None}).objective == pytest.approx(254_530)


def test_kyiv_transport_work_is_that_of_table_2():
    kyiv = lrp.example("kyiv")
    work = kyiv.distance_matrix("facility", "customer") @ kyiv.customers.demand
    assert kyiv.customers.demand.sum() == 18_450
    assert work / 1000 == pytest.approx([71.13, 101.7, 68, 71.3, 83.4], abs=0.05)


def test_medical_depots_without_transport():
    result = optimum("medical-depots", {"trunk_unit_cost": 0, "delivery_unit_cost": 0})
    assert result.objective == pytest.approx(5_022_942)
    assert result.plan.sources == ("S1", "S2", "S4")
    assert result.plan.facilities == ("F1", "F2", "F3", "F4", "F5", "F7")
    assert (len(result.instance.customers), result.instance.customers.demand.sum()) == (65, 586)


def test_blood_banks_corrections():
    banks = lrp.example("blood-banks")
    lanes = banks.distance_matrix("customer", "customer")
    assert banks.customers.demand[12] == 5
    assert (lanes[4, 12], lanes[12, 13], lanes[1, 8]) == (75, 22, 117)
    assert lanes[8, 9] == 24 + 56  # missing both ways: through hospital 8
    assert lanes[2, 3] == 119  # published, though the way through hospital 1 is 95
    assert (lanes == lanes.T).all()


def test_the_thesis_route_overloads_its_bank():
    route = lrp.Route("delivery", "vehicle", "7", ["8", "17", "4", "6"])
    checked = lrp.check(lrp.example("blood-banks"), lrp.Plan(facilities=["7"], routes=[route]))
    assert (183, 70) in [(violation.value, violation.limit) for violation in checked.violations]


def test_an_unknown_example_lists_the_five():
    with pytest.raises(lrp.InputError, match=r"Did you mean 'kyiv'.*relief"):
        lrp.example("kiyv")


def test_the_commands(tmp_path):
    def run(*words):
        return CliRunner().invoke(build_app(), words)

    assert all(f"example:{name}" in run("examples").output for name in EXAMPLES)
    file = str(tmp_path / "made.json")
    flags = "--customers", "9", "--features", "hosts,emergencies", "--center", "-33.9,18.4"
    assert run("generate", "two-echelon", *flags, "-o", file).exit_code == 0
    features, center = ["hosts", "emergencies"], (-33.9, 18.4)
    expected = lrp.generate("two-echelon", customers=9, features=features, center=center)
    assert lrp.read(file).to_dict() == expected.to_dict()
    assert run("generate", "siting", "--customers", "0", "-o", file).exit_code == 2
