"""Instance format 1 as a workbook, which is also a template: it explains itself."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from hybrid_lrp.instances.building.geometry import ids_and_tiers
from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.building.unbuild import unbuild
from hybrid_lrp.instances.columns import Column, Kind
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers.spreadsheets import GUIDE_SHEET
from hybrid_lrp.instances.io.writers import template
from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.instances.io.writers.cells import append_row, workbook_cell
from hybrid_lrp.instances.io.writers.template import COLUMN_FACTS, column_facts
from hybrid_lrp.instances.schema import TABLES, TIERS

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
# Past this, distances are written as matrices if they fill them: a third of the cells.
MOST_DISTANCE_ROWS = 50_000
_LEAST_VALUE: dict[Kind, Any] = {
    Kind.AMOUNT: ("decimal", "greaterThanOrEqual", "0"),
    Kind.POSITIVE: ("decimal", "greaterThan", "0"),
    Kind.COUNT: ("whole", "greaterThanOrEqual", "0"),
    Kind.DAY: ("whole", "greaterThanOrEqual", "1"),
}


def write_workbook(instance: Instance, path: Path) -> None:
    raw = unbuild(instance)
    matrices = _matrices(instance)
    names = [name for name in template.table_names(raw) if name != "distances" or not matrices]
    for name in names:
        if len(raw.tables.get(name, ())) >= SHEET_ROWS:
            raise InputError(f"{path}: no sheet can hold the table {name}; write a CSV folder")
    with replacing(path) as temporary:
        workbook = Workbook(write_only=True)
        _settings_sheet(workbook, raw)
        for name in names:
            _table_sheet(workbook, raw, name)
        for number, matrix in enumerate(matrices, 1):
            _matrix_sheet(workbook, f"distances_{number}" if number > 1 else "distances", *matrix)
        _guide_sheet(workbook, raw)
        workbook.save(temporary)


def _new_sheet(workbook: Any, title: str, widths: Sequence[float]) -> Any:
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "B2"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    return sheet


def _append_header(sheet: Any, names: Sequence[str]) -> None:
    cells = [workbook_cell(sheet, name) for name in names]
    for cell in cells:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    sheet.append(cells)


def _settings_sheet(workbook: Any, raw: RawInstance) -> None:
    sheet = _new_sheet(workbook, "settings", (24, 24, 90))
    _append_header(sheet, ("name", "value", "meaning"))
    for row, name in enumerate(template.setting_names(raw), 2):
        append_row(sheet, (name, raw.settings.get(name), _explanation(SETTINGS[name])))
        _add_rule(sheet, f"B{row}", name, SETTINGS[name])


def _table_sheet(workbook: Any, raw: RawInstance, table: str) -> None:
    names = template.column_names(raw, table)
    sheet = _new_sheet(workbook, table, [28 if n == "name" else max(12, len(n) + 3) for n in names])
    for column, name in enumerate(names, 1):
        letter, spec = get_column_letter(column), column_spec(table, name)
        if spec.kind.is_text:  # or a spreadsheet turns a typed 007 into 7
            sheet.column_dimensions[letter].number_format = "@"
        has_list = spec.refers_to in template.table_names(raw)
        ids = f"{spec.refers_to}!$A$2:$A${SHEET_ROWS}" if has_list else None
        _add_rule(sheet, f"{letter}2:{letter}{SHEET_ROWS}", name, spec, ids)
    _append_header(sheet, names)
    for row in template.rows(raw, table):
        append_row(sheet, row)


def _explanation(spec: Column) -> str:
    meaning, holds, blank = column_facts(spec)
    return f"{meaning} Holds {holds}." + (f" Blank: {blank}." if blank else "")


def _add_rule(sheet: Any, cells: str, name: str, spec: Column, ids: str | None = None) -> None:
    """Show what a cell means when it is selected, and offer or check its values."""
    rule = DataValidation(
        sqref=cells,
        allow_blank=True,
        showInputMessage=True,
        promptTitle=name[:32],
        prompt=_explanation(spec)[:255],
        showErrorMessage=True,
        error=f"Expected {column_facts(spec)[1]}.",
    )
    choices = ("true", "false") if spec.kind is Kind.FLAG else spec.choices
    if choices or ids:
        rule.type, rule.formula1 = "list", ids or f'"{",".join(choices)}"'
    elif spec.kind in _LEAST_VALUE:
        rule.type, rule.operator, rule.formula1 = _LEAST_VALUE[spec.kind]
    sheet.data_validations.append(rule)


def _guide_sheet(workbook: Any, raw: RawInstance) -> None:
    sheet = _new_sheet(workbook, GUIDE_SHEET, (18, 22, 80, 42, 16))
    _append_header(sheet, ("sheet", "column", *COLUMN_FACTS))
    for table in template.table_names(raw):
        append_row(sheet, (table, None, TABLES[table].__doc__))
        for name in template.column_names(raw, table):
            append_row(sheet, (table, name, *column_facts(column_spec(table, name))))


def _matrices(instance: Instance) -> list[tuple[str, Any, Any, Any]]:
    """For each two tiers with lanes a corner, two edges and the cells; none if rows are better."""
    lanes = instance.distances
    if not isinstance(lanes, ListedDistances) or len(lanes.lengths) <= MOST_DISTANCE_ROWS:
        return []
    ids, tiers = ids_and_tiers(instance)
    kinds = tiers[lanes.origins] * len(TIERS) + tiers[lanes.destinations]
    blocks = [
        (np.unique(lanes.origins[kinds == kind]), np.unique(lanes.destinations[kinds == kind]))
        for kind in np.unique(kinds)
    ]
    cells = sum(len(origins) * len(ends) for origins, ends in blocks)
    if cells > 3 * len(lanes.lengths) or any(len(ends) >= SHEET_COLUMNS for _, ends in blocks):
        return []
    tables = list(TIERS.values())
    return [
        (
            f"{tables[tiers[origins[0]]]}:{tables[tiers[ends[0]]]}",
            ids[origins],
            ids[ends],
            lanes.between(origins[:, None], ends),
        )
        for origins, ends in blocks
    ]


def _matrix_sheet(
    workbook: Any, title: str, corner: str, origins: Any, ends: Any, lengths: Any
) -> None:
    sheet = _new_sheet(workbook, title, (24,))
    _append_header(sheet, (corner, *ends))
    for origin, row in zip(origins, lengths, strict=True):
        append_row(sheet, (origin, *row.tolist()))
