"""Every column and setting of format 1, in every kind of file. Change nothing here."""

import json
from pathlib import Path

import pytest

import hybrid_lrp as lrp

FILES = Path(__file__).parent / "format_1" / "every_column"
OPTIMA = {
    "two-stage": 366.4551063,
    "multi-criteria": 325.4665703,
    "siting": 289.8,
    "location-routing": 240.9556992,
    "two-echelon": 405,
}

pytestmark = pytest.mark.filterwarnings("error::hybrid_lrp.InputWarning")


def saved(name):
    return json.loads((FILES / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
@pytest.mark.parametrize("problem", OPTIMA)
def test_each_kind_of_instance_file_keeps_every_cell(problem, ending):
    document, frozen = lrp.read(FILES / f"{problem}{ending}").to_dict(), saved(f"{problem}.json")
    assert frozen.pop("format") == 1
    assert frozen.pop("settings").items() <= document["settings"].items()
    for table, rows in frozen.items():
        for row, now in zip(rows, document[table], strict=True):
            assert row.items() <= now.items()


@pytest.mark.parametrize("ending", [".json", ".xlsx"])
@pytest.mark.parametrize("problem", OPTIMA)
def test_each_kind_of_result_file_checks_at_its_costs(problem, ending):
    checked = lrp.check(lrp.read(FILES / f"{problem}.json"), FILES / f"{problem}.result{ending}")
    assert checked.violations == ()
    assert checked.objective == pytest.approx(OPTIMA[problem])
    costs = saved(f"{problem}.result.json")["costs"]
    assert {name: checked.costs[name] for name in costs} == pytest.approx(costs)


@pytest.mark.parametrize("problem", OPTIMA)
def test_an_instance_keeps_its_optimum_and_its_result_every_key(problem):
    result = lrp.solve(lrp.read(FILES / f"{problem}.json"), "exact", 600, workers=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[problem]))
    written, frozen = result.to_dict(), saved(f"{problem}.result.json")
    assert frozen.keys() <= written.keys() and frozen["plan"].keys() <= written["plan"].keys()
    for entries in ("routes", "flows"):
        for old, new in zip(frozen["plan"][entries], written["plan"][entries], strict=False):
            assert old.keys() <= new.keys()


@pytest.mark.parametrize("name", [*OPTIMA, "infeasible", "unknown"])
def test_a_saved_result_is_read_whole(name):
    read = lrp.read_result(FILES / f"{name}.result.json").to_dict()
    frozen = saved(f"{name}.result.json")
    assert {key: read[key] for key in frozen} == frozen
