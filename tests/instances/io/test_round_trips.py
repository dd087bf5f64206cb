"""Writing an instance in each form, and reading it back."""

import csv
import json
import random

import openpyxl
import pandas as pd
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.io.writers import cells, write_instance
from hybrid_lrp.instances.io.writers.atomic import check_writable, replacing
from tests.instances.io.helpers import DOCUMENT, faults, folder, quietly, run
from tests.support import cases

FORMS = ("a.json", "a.xlsx", "a")
IDS = ["0", "007", "7", "A-1", "A_1", "St. Mary, Muar", "060816029.00", "=SUM(A1)", "'=x", "-5"]
IDS += ["<script>", "[red]", "#N/A", "TRUE", 'say "hi"', "1e5", "@home"]


def awkward_instance():
    places = [{"id": id_, "name": id_, "x": n / 3, "y": 0.1 + 0.2} for n, id_ in enumerate(IDS)]
    customers = [{**place, "demand": 1} for place in places]
    return lrp.from_tables(problem="siting", name="=1+1", facilities=places, customers=customers)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_form_keeps_every_value(tmp_path, problem, form):
    for case in cases(problem)[::7]:
        instance = case.instance.with_changes({"name": "Case"})
        write_instance(instance, tmp_path / form)
        assert quietly(lrp.read, tmp_path / form).to_dict() == instance.to_dict()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_shuffled_rows_and_columns_give_the_same_optimum(tmp_path, problem):
    case, generator = next(c for c in cases(problem) if c.objective), random.Random(0)
    frames = {}
    for name, rows in case.document.items():
        if isinstance(rows, list) and rows:
            frame = pd.DataFrame(generator.sample(rows, len(rows)))
            frames[name] = frame[generator.sample([*frame.columns], len(frame.columns))]
    settings = pd.DataFrame(case.document["settings"].items(), columns=["name", "value"])
    with pd.ExcelWriter(tmp_path / "a.xlsx") as workbook:
        for name, frame in {**frames, "settings": settings}.items():
            frame.to_excel(workbook, sheet_name=name, index=False)
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
    instances = [lrp.from_tables(frames, settings=settings), lrp.read(tmp_path)]
    for instance in [*instances, lrp.read(tmp_path / "a.xlsx")]:
        assert lrp.solve(instance, "exact", workers=1).objective == pytest.approx(case.objective)


@pytest.mark.parametrize("form", FORMS)
def test_ids_and_digits_are_kept_as_typed(tmp_path, form):
    write_instance(awkward_instance(), tmp_path / form)
    changes = {f"facilities.{id_}.capacity": n for n, id_ in enumerate(IDS)}
    assert quietly(lrp.read, tmp_path / form).to_dict() == awkward_instance().to_dict()
    assert [*lrp.read(tmp_path / form, changes=changes).facilities.capacity] == [*range(len(IDS))]


def test_no_text_becomes_a_formula(tmp_path):
    for form in ("a.xlsx", "a"):
        write_instance(awkward_instance(), tmp_path / form)
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert not {"f", "e"} & {c.data_type for sheet in workbook for row in sheet for c in row}
    with (tmp_path / "a" / "customers.csv").open(encoding="utf-8-sig") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in ("=", "@")]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_file_keeps_ids_apart(tmp_path, suffix):
    import highspy

    instance = awkward_instance().with_changes({"max_facilities": 1})
    write_instance(instance, tmp_path / "a.json")
    run("convert", tmp_path / "a.json", "-o", tmp_path / f"a{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / f"a{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(2 * sum(range(9)) / 3)  # from the middle


def test_a_folder_does_not_keep_an_earlier_instances_tables(tmp_path):
    write_instance(lrp.example("raw-materials"), tmp_path)
    write_instance(lrp.from_tables(DOCUMENT), tmp_path)
    assert quietly(lrp.read, tmp_path).to_dict() == DOCUMENT
    (tmp_path / "distances_old.csv").write_text("from,to,distance\n")
    assert "distances_old.csv" in faults(write_instance, lrp.from_tables(DOCUMENT), tmp_path)


def test_a_folder_of_other_tables_is_not_overwritten(tmp_path):
    (tmp_path / "demand.csv").write_text("mine")
    assert "choose another folder" in faults(write_instance, lrp.from_tables(DOCUMENT), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path):
    (tmp_path / "a.json").write_text("earlier")
    with pytest.raises(lrp.InputError, match="No space"), replacing(tmp_path / "a.json") as new:
        new.write_text("half")
        raise OSError(28, "No space left on device")
    check_writable(tmp_path / "b.json")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.json": "earlier"}


def test_a_failed_write_leaves_the_earlier_folder_whole(tmp_path, monkeypatch):
    def failing(value):
        if value == "demand":
            raise OSError(28, "No space left on device")

    before = {path: path.read_bytes() for path in folder(tmp_path).iterdir()}
    monkeypatch.setattr(cells, "csv_cell", failing)
    assert "No space" in faults(write_instance, lrp.from_tables(DOCUMENT), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "a.csv"], "none for a folder of CSV tables"),
        (["-o", "nowhere/a.json"], "there is no folder nowhere"),
        (["-o", "a.json", "--open", "F1", "--close", "F1"], "'F1'"),
        (["-o", "a.json", "--open", "F9"], "'F9'"),
        (["-o", "a.json", "--format", "prodon"], "Did you mean 'prodhon'?"),
    ],
)
def test_convert_exits_2_on_bad_usage(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(folder(tmp_path))
    assert message in run("convert", ".", *words, exit_code=2)


def test_convert_keeps_what_if_changes(tmp_path):
    run("convert", folder(tmp_path), "--close", "F2", "-o", tmp_path / "a.json")
    assert (
        json.loads((tmp_path / "a.json").read_text("utf-8"))["facilities"][1]["status"] == "closed"
    )
