"""What the first release promised. Add to this file, but change nothing in it."""

import json
from pathlib import Path

import pytest

import hybrid_lrp as lrp

FILES = Path(__file__).parent / "format_1"
PROBLEMS = ("two-stage", "multi-criteria", "siting", "location-routing", "two-echelon")
PUBLIC_NAMES = """Audit Bound Flow InputError InputWarning Instance Plan Result Route Study
Violation bench bound check compare cost_per_km example from_tables generate model pareto read
read_result solve sweep trip_cost tune"""


def holds(whole, part):
    """Whether a document has all that an older one had."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("problem", PROBLEMS)
def test_saved_files_open_whole(problem):
    instance_file, result_file = FILES / f"{problem}.json", FILES / f"{problem}.result.json"
    instance, result = lrp.read(instance_file), lrp.read_result(result_file)
    assert holds(instance.to_dict(), json.loads(instance_file.read_text()))
    assert holds(result.to_dict(), json.loads(result_file.read_text()))
    assert lrp.check(instance, result_file).objective == pytest.approx(result.objective)


def test_saved_workbooks_open():
    checked = lrp.check(lrp.read(FILES / "two-echelon.xlsx"), FILES / "two-echelon.result.xlsx")
    saved = lrp.read_result(FILES / "two-echelon.result.json")
    assert checked.feasible and checked.objective == pytest.approx(saved.objective)


def test_a_program_on_the_public_names(tmp_path):
    def mine(instance, time_limit, seed):
        flows = [lrp.Flow(leg="delivery", from_="Far", to="Shop", amount=2)]
        return lrp.Plan(facilities=["Far"], flows=flows)

    assert set(PUBLIC_NAMES.split()) <= set(lrp.__all__)
    instance = lrp.from_tables(
        settings={"problem": "siting"},
        facilities={"id": ["Near", "Far"], "x": [1, 5], "y": [0, 0], "opening_cost": [3, 3]},
        customers=[{"id": "Shop", "x": 0, "y": 0, "demand": 2}],
    )
    result = lrp.solve(instance, method="exact", time_limit=100, seed=0, workers=1)
    assert (result.status, result.objective, result.lower_bound, result.gap) == ("optimal", 5, 5, 0)
    assert result.costs["opening"] == 3 and list(result.plan.facilities) == ["Near"]
    assert not lrp.check(instance, result.plan).violations
    assert lrp.bound(instance, time_limit=0).lower_bound <= 5
    assert lrp.solve(instance, method=mine).objective == 13
    assert lrp.solve(instance.with_changes({"facilities.Near.status": "closed"})).objective == 13
    assert lrp.model(instance).nvariables() > 0
    result.write(tmp_path / "plan.json")
    assert lrp.read_result(tmp_path / "plan.json").plan == result.plan
