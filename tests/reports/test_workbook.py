"""The result workbook, edited as a planner would and read back."""

import openpyxl
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.io.writers import write_instance
from hybrid_lrp.results.edited_workbook import read_plan_workbook
from tests.reports.samples import awkward_sample, result_of, sample, town
from tests.support import cases


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


@pytest.fixture
def book(path):
    """One route from F0 through six customers; F1 is closed."""
    town(6, 2).write(path)
    return openpyxl.load_workbook(path)


def read_back(book, path):
    book.save(path)
    return read_plan_workbook(path)


def stops_in(book):
    return [cell.value for cell in book["stops"]["C"][1:]]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_workbook_reads_back_at_the_same_cost(problem, path):
    for case in [case for case in cases(problem) if case.plan][:6]:
        result_of(case.instance, case.plan).write(path)
        checked = lrp.check(case.instance, path)
        assert checked.feasible
        assert checked.objective == pytest.approx(case.objective)


@pytest.mark.parametrize("problem", ["two-echelon", "multi-criteria", "siting"])
def test_awkward_ids_stay_text(problem, path):
    result = awkward_sample(problem)
    result.write(path)
    book = openpyxl.load_workbook(path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    plan = read_back(book, path)
    assert sorted(plan.facilities) == sorted(result.plan.facilities)
    assert plan.routes == result.plan.routes
    assert [(f.from_, f.to) for f in plan.flows] == [(f.from_, f.to) for f in result.plan.flows]


def test_the_summary_has_the_results_gap_and_not_the_option(path):
    result = sample("siting")
    lrp.Result(**vars(result) | {"options": {"gap": 0.5}}).write(path)
    summary = dict(openpyxl.load_workbook(path)["summary"].values)
    assert (summary["gap"], summary["target gap"]) == (pytest.approx(0.02), 0.5)


def test_a_stop_moves_by_its_order(book, path):
    a, b, c, d, e, f = stops_in(book)
    book["stops"]["B2"], book["stops"]["B7"] = None, 2.5
    assert read_back(book, path).routes[0].stops == (b, f, c, d, e, a)


def test_a_new_route_from_a_newly_opened_facility(book, path):
    first, *rest = stops_in(book)
    book["facilities"]["B3"] = " Yes"
    book["routes"].append(["north", None, None, "F1"])
    book["stops"]["A2"] = "north"
    plan = read_back(book, path)
    assert plan.facilities == ("F0", "F1")
    assert [(r.start, list(r.stops)) for r in plan.routes] == [("F0", rest), ("F1", [first])]
    assert lrp.check(town(6, 2).instance, path).feasible


def test_titles_notes_and_sorting_change_nothing(book, path):
    sheet = book["stops"]
    header, *rows = sheet.values
    sheet.delete_rows(1, sheet.max_row)
    for row in [
        ["Draft"],
        [],
        ["Note", *map(str.upper, header)],
        *(["ok", *r] for r in rows[::-1]),
    ]:
        sheet.append(row)
    sheet.append(["ask the driver"])
    book.create_sheet("my sums")["A1"] = "=1+1"
    book["routes"]["E2"] = "=1+1"
    assert read_back(book, path) == town(6, 2).plan


def test_an_emptied_route_is_left_out_with_a_warning(book, path):
    book["routes"].append([2, "delivery", "vehicle", "F0"])
    with pytest.warns(lrp.InputWarning, match="no stops are left out: 2"):
        assert len(read_back(book, path).routes) == 1


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "fault"),
    [
        ("stops", "A3", 9, "stops, row 3, column route: '9' is not in the sheet routes"),
        ("stops", "B4", "soon", "stops, row 4, column order: 'soon' is not a number"),
        ("stops", "C2", None, "stops, row 2, column stop: is blank"),
        ("stops", "C2", "=A1", "stops, row 2, column stop: .*formula"),
        ("stops", "C1", "where", "stops, column stop: is missing"),
        ("stops", "D1", "stop", "stops, column stop: is there twice"),
        ("routes", "B2", "air", "routes, row 2, column leg: 'air' is not one of"),
        ("facilities", "B2", "maybe", r"facilities, row 2 \(F0\), column open: 'maybe'"),
    ],
)
def test_a_bad_edit_is_named(book, path, sheet, cell, value, fault):
    book[sheet][cell] = value
    with pytest.raises(lrp.InputError, match=f"plan.xlsx: table {fault}"):
        read_back(book, path)


def test_a_route_number_may_not_repeat(book, path):
    book["routes"].append([1, "delivery", "vehicle", "F1"])
    with pytest.raises(lrp.InputError, match="row 3, column route: '1' is there twice"):
        read_back(book, path)


def test_workbooks_without_a_plan_say_what_they_are(path):
    instance = sample("siting").instance
    write_instance(instance, path)
    with pytest.raises(lrp.InputError, match="is an instance"):
        read_plan_workbook(path)
    lrp.Result(problem="siting", method="exact", status="infeasible", instance=instance).write(path)
    with pytest.raises(lrp.InputError, match="holds no plan: its status is infeasible"):
        read_plan_workbook(path)
