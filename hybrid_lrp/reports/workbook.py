"""Tables as the sheets of a workbook."""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from os import PathLike
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.instances.io.writers.cells import workbook_cell
from hybrid_lrp.reports.colors import INK, PALETTE
from hybrid_lrp.reports.tables import ReportTable, cell_value, is_blank
from hybrid_lrp.results.wording import money

MOST_ROWS = 1_048_576  # Excel's
WIDEST_COLUMN = 90
_ROWS_SAMPLED = 200
_CHOICES = {"open": "yes,no", "leg": "delivery,trunk,direct,transfer"}


def write_tables(tables: Iterable[ReportTable], path: str | PathLike[str]) -> None:
    """A sheet for each table. Editable columns have blue headers, and the others dark ones."""
    tables = list(tables)
    for table in tables:
        if len(table.rows) >= MOST_ROWS:
            cause = f"{len(table.rows):,} rows of {table.title} do not fit on a sheet"
            raise InputError(f"{path}: {cause}; write a .json file instead")
    with replacing(path) as temporary:
        book = Workbook(write_only=True)
        for table in tables:
            _fill(book.create_sheet(re.sub(r"[\\/*?:\[\]]", "_", table.title)[:31]), table)
        book.save(temporary)


def _fill(sheet: Any, table: ReportTable) -> None:
    formats = [_prepare_column(sheet, table, column) for column in range(len(table.columns))]
    styles = [_style(sheet, number_format) for number_format in formats]
    sheet.freeze_panes = "A2"
    if table.total is None:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(formats))}{len(table.rows) + 1}"
    headers = zip(table.columns, table.headers, strict=True)
    sheet.append([_header(sheet, header, name in table.editable) for name, header in headers])
    for row in table.rows:
        sheet.append(_styled(sheet, map(row.get, table.columns), styles))
    if table.total is not None:
        bold = [_style(sheet, number_format, bold=True) for number_format in formats]
        sheet.append(_styled(sheet, map(table.total.get, table.columns), bold))


def _prepare_column(sheet: Any, table: ReportTable, column: int) -> str:
    """Set a column's width and choices, and return the number format of its cells."""
    name, letter = table.columns[column], get_column_letter(column + 1)
    cells = (cell_value(row.get(name)) for row in table.rows[:_ROWS_SAMPLED])
    values = [value for value in cells if not is_blank(value)]
    texts = [money(value) if isinstance(value, float) else str(value) for value in values]
    dimensions = sheet.column_dimensions[letter]
    dimensions.width = min(WIDEST_COLUMN, 5 + max(map(len, [table.headers[column], *texts])))
    if name in table.editable and name in _CHOICES:
        choices = DataValidation("list", formula1=f'"{_CHOICES[name]}"', allow_blank=True)
        choices.add(f"{letter}2:{letter}{MOST_ROWS}")
        sheet.data_validations.append(choices)
    if table.is_fraction(name):
        return "0.00%"
    if name in table.editable and all(isinstance(value, str) for value in values):
        dimensions.number_format = "@"  # so that an id typed as 007 stays 007
        return "@"
    if all(isinstance(value, float) and not 0 < abs(value) < 0.1 for value in values):
        return "#,##0.00"
    return "General"


def _style(sheet: Any, number_format: str, bold: bool = False) -> Any:
    """A style to copy: looking one up for each cell would double the time."""
    cell = workbook_cell(sheet, None)
    cell.number_format = number_format
    if bold:
        cell.font = Font(name=cell.font.name, size=cell.font.size, bold=True)
    return cell._style


def _styled(sheet: Any, row: Iterable[Any], styles: Sequence[Any]) -> list[Any]:
    cells = [None if is_blank(value) else workbook_cell(sheet, cell_value(value)) for value in row]
    for cell, style in zip(cells, styles, strict=True):
        if cell is not None:
            cell._style = copy(style)
    return cells


def _header(sheet: Any, text: str, editable: bool) -> Any:
    cell = workbook_cell(sheet, text)
    cell.font = Font(name=cell.font.name, size=cell.font.size, bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor=(PALETTE[0] if editable else INK).lstrip("#"))
    cell.alignment = Alignment(horizontal="left")
    return cell
