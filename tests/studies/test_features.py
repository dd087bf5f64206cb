"""A study never lets a method ignore a feature, and wastes no run on finding that out."""

import pytest

import hybrid_lrp as lrp
from hybrid_lrp import checker
from tests.features import NAME, REFUSAL, made_up_feature  # noqa: F401


@pytest.fixture
def special(made_up_feature, line, monkeypatch):  # noqa: F811
    """The line with a feature that only the checker keeps, and so a user's own method."""
    monkeypatch.setattr(checker, "FLOWS_KEEP", checker.FLOWS_KEEP | {NAME})
    return made_up_feature(line(name="special"), only_tightens=True)


def test_bench_and_tune_refuse_before_any_run(folder, line, special):
    with pytest.raises(lrp.InputError, match=f"^special: method ga {REFUSAL}"):
        lrp.bench([line(), special], "own.py:logged,ga", output="runs.csv")
    with pytest.raises(lrp.InputError, match=f"^special: method ga {REFUSAL}"):
        lrp.tune(special, "ga", {"population": [4, 6]}, output="runs.csv")
    assert not {"runs.csv", "starts.txt"} & {path.name for path in folder.iterdir()}


def test_sweep_names_the_scenario_that_it_refuses(line, special):
    with pytest.raises(lrp.InputError, match=rf"^customers.name=x: method ga {REFUSAL}"):
        lrp.sweep(line(), {"customers.name": [None, "x"]}, "ga")


def test_pareto_refuses(special):
    with pytest.raises(lrp.InputError, match=REFUSAL):
        lrp.pareto(special, "opening,delivery")


def test_in_compare_a_refusal_costs_only_its_result(folder, special):
    refused, own = lrp.compare(special, "exact,own.py:far", bound_time=0)
    assert refused.plan is None and "method exact cannot keep" in refused.reason
    assert own.objective == 120
    assert {"cannot keep" in one.reason for one in lrp.compare(special, bound_time=0)} == {True}
