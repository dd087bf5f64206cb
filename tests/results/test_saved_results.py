"""Result files that a hand has been at."""

import json

import pytest

import hybrid_lrp as lrp
from tests.checker.networks import NETWORKS, network


@pytest.fixture
def edited(tmp_path):
    def edit(**values):
        result = lrp.solve(network("two-stage"), lambda *_: NETWORKS["two-stage"][1])
        (tmp_path / "plan.json").write_text(json.dumps(result.to_dict() | values))
        return tmp_path / "plan.json"

    return edit


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("status", "great"),
        ("objective", "484"),
        ("name", 5),
        ("details", []),
        ("costs", {"opening": "150"}),
        ("history", [1]),
        ("history", [{"objective": 484}]),
        ("tours", 3),
    ],
)
def test_a_wrong_value_is_named_and_the_plan_can_still_be_checked(edited, name, value):
    path = edited(**{name: value})
    with pytest.raises(lrp.InputError, match=f"plan.json: {name}: expected"):
        lrp.read_result(path)
    assert lrp.check(network("two-stage"), path).objective == 484


def test_null_stands_for_what_is_not_known(edited, tmp_path):
    path = edited(options=None, changes=None, details=None, history=None, seconds=None)
    lrp.read_result(path, network("two-stage")).write(tmp_path / "plan.xlsx")
    assert lrp.check(network("two-stage"), tmp_path / "plan.xlsx").objective == 484


def test_a_result_is_not_read_with_an_instance_of_another_problem(edited):
    with pytest.raises(lrp.InputError, match="is a two-stage result, not a siting one"):
        lrp.read_result(edited(), network("siting"))
