import csv
import json

import openpyxl
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.studies.benchmarking.plots import profile
from tests.support import public_file


def save(instance, path):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(instance.to_dict()))


def test_gaps_to_best_known_by_set(folder, line):
    for file, demand in (("a/p2.json", 1), ("a/p10.json", 2), ("a/new.json", 3), ("b/p2.json", 4)):
        save(line(demand), folder / file)
    (folder / "a" / "README.md").write_text("Not an instance.")
    records = "set,file,best_known\na,p2.json,10.001\na,p10.json,16\nb,p2.json,40\n"
    (folder / "best.csv").write_text(records)
    study = lrp.bench(["a", "b"], "own.py:near,own.py:far", best_known="best.csv", jobs=1)
    assert [row["instance"] for row in study.rows[:6:2]] == ["new.json", "p2.json", "p10.json"]
    means = {(r["set"], r["method"]): r["gap_to_best_known"] for r in study.tables["summary"].rows}
    assert means["a", "own.py:near"] == pytest.approx((0 + 0.25) / 2)
    assert means["b", "own.py:far"] == pytest.approx(0.2)
    assert means["all", "own.py:near"] == pytest.approx(0.25 / 3)
    assert "no row for 1 instance" in study.notes[0]


def test_a_best_known_value_may_be_written_as_a_spreadsheet_does(folder, line):
    (folder / "best.csv").write_text("file,best_known\nline,1.00E+02\n")
    (row,) = lrp.bench(line(), "own.py:far", best_known="best.csv", jobs=1).rows
    assert row["gap_to_best_known"] == pytest.approx(0.2)


def test_a_changed_instance_is_not_held_against_the_plain_record(folder, line):
    save(line(), folder / "p.json")
    (folder / "best.csv").write_text("file,best_known\np.json,100\np.json@50,80\n")
    for changes, record in (({"facilities.capacity": "50"}, 80), ({"max_facilities": 50}, None)):
        study = lrp.bench("p.json", "own.py:near", best_known="best.csv", changes=changes, jobs=1)
        assert study.rows[0]["best_known"] == record


def test_or_library_capacities_come_from_the_table():
    table, file = public_file("benchmarks/best_known.csv"), public_file("benchmarks/orlib/capa.txt")
    rows = lrp.bench(file, lambda *_: None, best_known=table, jobs=1).rows
    assert [row["instance"][9:] for row in rows] == ["8000", "10000", "12000", "14000"]
    assert rows[0]["best_known"] == 19240822.449


def test_bound_is_measured_below_best_known_and_a_conflict_is_told(folder, line):
    (folder / "best.csv").write_text("file,best_known\nhigh,125\nlow,80\n")
    instances = [line(name="high"), line(name="low")]
    study = lrp.bench(instances, "bound", 3, time_limit=600, best_known="best.csv", jobs=1)
    below = [row["bound_below_best_known"] for row in study.rows]
    assert below == pytest.approx([0.2, -0.25], abs=1e-5)
    assert "one is wrong, on: low" in study.notes[0]


def test_paired_test_and_profile(folder, line):
    instances = [line(demand, f"i{demand}") for demand in range(1, 9)]
    study = lrp.bench(instances, {"far": "own.py:far", "near": "own.py:near"}, jobs=1)
    (pair,) = study.tables["pairs"].rows
    assert (pair["first_cheaper"], pair["ties"], pair["second_cheaper"]) == (0, 0, 8)
    assert pair["mean_difference"] == pytest.approx(2 / 12)
    assert pair["p_value"] == pytest.approx(2 / 2**8)
    assert profile(study.rows, "objective") == {"far": {1: 0, 1.2: 1}, "near": {1: 1}}
    assert study.finding.startswith("Best: near")


def test_one_method_enters_twice_with_its_own_parameters():
    methods = "ga[population=2,generations=0],ga,exact"
    instance = lrp.generate("two-stage", customers=30)
    study = lrp.bench(instance, methods, params={"population": 30}, time_limit=600, jobs=1)
    for row, params in zip(study.rows, ({"population": 2, "generations": 0}, {}), strict=False):
        alone = lrp.solve(instance, "ga", 600, workers=1, params={"population": 30} | params)
        assert row["objective"] == alone.objective
    assert study.rows[0]["objective"] > study.rows[1]["objective"] >= study.rows[2]["objective"]


def test_the_command_writes_all_three_files_with_text_as_text(command, folder, line):
    save(line(), folder / "=<i>.json")
    done = command(
        "bench =<i>.json --methods own.py:raises,own.py:far -o r.csv -o r.xlsx -o r.html"
    )
    assert done.exit_code == 0
    assert "16.67%" in done.output
    rows = list(csv.DictReader((folder / "r.csv").open(encoding="utf-8-sig")))
    assert [(row["instance"], row["status"]) for row in rows] == [
        ("'=<i>.json", "error"),
        ("'=<i>.json", "feasible"),
    ]
    cell = openpyxl.load_workbook(folder / "r.xlsx")["runs"]["B2"]
    assert (cell.value, cell.data_type) == ("=<i>.json", "s")
    page = (folder / "r.html").read_text()
    assert "=&lt;i&gt;.json" in page and "=<i>.json" not in page
    assert command("bench =<i>.json --methods own.py:raises").exit_code == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "bench example:kyiv --methods exact,radiaton",
            "exact, search, radiation, ant-colony, bound",
        ),
        (
            "bench example:relief --methods exact,ga --param populaton=3",
            "Did you mean 'population'",
        ),
        ("bench example:relief --methods ga[populaton=3]", "population, generations"),
        ("bench example:relief --methods ga[population]", "expected NAME=VALUE"),
        ("bench example:relief --methods ga --router ortools", "takes no router"),
        ("bench example:relief --methods hybrid[router=ortool]", "search, ortools"),
        ("bench example:kyiv --methods own.py:nere", "Did you mean 'near'"),
        ("bench example:kyiv missing.dat", "missing.dat"),
        ("bench example:kyiv --seeds 0", "seeds must be"),
        ("bench example:kyiv --best-known own.py", "columns file and best_known"),
        ("bench example:kyiv -o runs.pdf", ".csv, .xlsx, .html"),
        ("bench example:kyiv -o nowhere/runs.html", "no folder"),
        ("tune example:relief --method ga --factor mutaton=0,1", "Did you mean 'mutation'"),
        ("tune example:relief --method ga --factor mutation=0,2", "from 0 to 1"),
        ("tune example:relief --method ga --factor mutation=0.1", "2 or more"),
        ("tune example:relief --method ga --factor mutation=0.1,0.10", "twice"),
        ("sweep example:kyiv --vary max_facilites=1,2", "Did you mean 'max_facilities'"),
        ("sweep example:kyiv --vary facilities=1,x", "'x' is not a number"),
        ("sweep example:kyiv --vary facilities=5..1", "count upward"),
        ("pareto example:raw-materials --criteria transport,fule", "fuel, opening, rail, road"),
        ("pareto example:kyiv --criteria trunk", "two or more"),
    ],
)
def test_a_slip_exits_2_before_any_run(command, folder, words, message):
    done = command(f"{words} -o runs.csv")
    assert done.exit_code == 2
    assert message in done.output
    assert not (folder / "runs.csv").exists()
