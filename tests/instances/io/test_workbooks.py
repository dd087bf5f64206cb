"""Workbooks: edited by hand, and as templates."""

import datetime
import io

import openpyxl
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.io.readers import sheet_xml
from hybrid_lrp.instances.io.writers import workbooks, write_instance
from tests.instances.io.helpers import DOCUMENT, edited_workbook, faults, quietly


def set_demand(value):
    def edit(workbook):
        workbook["customers"]["E2"] = value

    return edit


def test_a_table_may_be_moved_titled_and_typed_as_text(tmp_path):
    def edit(workbook):
        sheet = workbook["customers"]
        sheet["C2"], sheet["E2"], sheet["F2"] = "1,5", " 1200 ", " "
        sheet["A3"], sheet["A3"].number_format = 7, "000"
        sheet.insert_rows(3)
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"], sheet.title = "Our shops", "Clients"

    assert quietly(lrp.read, edited_workbook(tmp_path, edit)).to_dict() == DOCUMENT


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=600*2", "is a formula with no stored value"),
        ("#DIV/0!", "holds the error #DIV/0!"),
        (datetime.date(2024, 5, 1), "'2024-05-01' is not a number"),
        (True, "'True' is not a number"),
    ],
)
def test_a_cell_without_a_number_is_named(tmp_path, value, cause):
    message = faults(lrp.read, edited_workbook(tmp_path, set_demand(value)))
    assert f"table customers, row 2 (C1), column demand: {cause}" in message


def sheet_rows(body):
    xml = f'<worksheet xmlns="{sheet_xml._MAIN[1:-1]}"><sheetData>{body}</sheetData></worksheet>'
    cells = sheet_xml.SheetCells(["shared"], set(), {}, datetime.datetime(1899, 12, 30))
    return list(cells.rows(io.BytesIO(xml.encode())))


def test_a_formula_gives_its_stored_value():
    cells = '<c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v/></c><c t="str"><f>A1</f><v>x</v></c>'
    assert sheet_rows(f"<row>{cells}</row>") == [(1, (2, None, "x"))]


def test_long_sheets_read_the_same_on_both_paths(monkeypatch):
    def row(n):
        text = "R&amp;D" if n % 50 == 0 else "é"
        return (
            f'<row r="{n}"><c r="A{n}" t="s"><v>0</v></c><c r="B{n}" s="1"/>'
            f'<c r="D{n}"><v>{n}.5</v></c>'
            f'<c r="E{n}" t="inlineStr"><is><t>{text}</t></is></c></row>'
        )

    def plain_cells(piece, original=sheet_xml._plain_cells):
        cells = original(piece)
        by_pattern.append(bool(cells))
        return cells

    by_pattern = []
    monkeypatch.setattr(sheet_xml, "_plain_cells", plain_cells)
    monkeypatch.setattr(sheet_xml, "_PIECE_BYTES", 1000)
    assert sheet_rows("".join(map(row, range(1, 200)))) == [
        (n, ("shared", None, None, n + 0.5, "R&D" if n % 50 == 0 else "é")) for n in range(1, 200)
    ]
    assert {*by_pattern[1:-1]} == {True, False}  # the first and last pieces are always parsed


def test_a_written_workbook_explains_its_columns_and_offers_values(tmp_path):
    write_instance(lrp.from_tables(DOCUMENT), tmp_path / "a.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert " ".join(workbook.sheetnames) == "settings sources facilities customers distances guide"
    sheet = workbook["facilities"]
    rules = {rule.promptTitle: rule for rule in sheet.data_validations.dataValidation}
    assert list(rules) == [cell.value for cell in sheet[1]]
    assert "max_routes" not in rules
    assert rules["status"].formula1 == '"open,closed"'
    assert rules["host"].formula1.startswith("customers!")
    assert "Blank: no limit" in rules["capacity"].prompt
    assert sheet.column_dimensions["A"].number_format == "@"
    assert ("customers", "lost_sale_cost") in {row[:2] for row in workbook["guide"].values}


def test_many_distances_are_written_as_matrices(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_DISTANCE_ROWS", 0)
    instance = lrp.example("kyiv")
    write_instance(instance, tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["distances_2"]["A1"].value == (
        "facilities:customers"
    )
    again = quietly(lrp.read, tmp_path / "a.xlsx")
    for tiers in (("source", "facility"), ("customer", "facility"), ("customer", "customer")):
        assert (again.distance_matrix(*tiers) == instance.distance_matrix(*tiers)).all()
