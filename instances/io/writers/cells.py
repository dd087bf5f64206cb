"""Cells in which users' text stays text: a spreadsheet must not run `=SUM(A1)`."""

import csv
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.io.readers.delimited import FORMULA_START
from hybrid_lrp.instances.io.writers.atomic import replacing

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_cell(value: Any) -> Any:
    """The value for a CSV writer: text that looks like a formula gets an apostrophe."""
    return f"'{value}" if isinstance(value, str) and FORMULA_START.match(value) else value


def write_csv(path: str | os.PathLike[str], rows: Iterable[Iterable[Any]]) -> None:
    """Replace a CSV file by these rows, the header first."""
    with replacing(path) as temporary:
        fill_csv(temporary, rows)


def fill_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    # Excel knows UTF-8 only by its byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(csv_cell, row) for row in rows)


def workbook_cell(sheet: Any, value: Any) -> Any:
    """An openpyxl cell for `sheet.append`, which may be styled. Infinity and NaN are blank."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _storable(value))
    if isinstance(value, str):
        cell.data_type = "s"
    elif _needs_17_digits(value) and sheet.parent.write_only:
        cell.value = repr(float(value))
        cell.data_type = "n"
    return cell


def append_row(sheet: Any, values: Iterable[Any]) -> None:
    """Add a row to an openpyxl sheet, write-only or not."""
    sheet.append([workbook_cell(sheet, v) if _needs_care(v) else _storable(v) for v in values])


def _needs_care(value: Any) -> bool:
    return value.startswith(("=", "#")) if isinstance(value, str) else _needs_17_digits(value)


def _needs_17_digits(value: Any) -> bool:
    """openpyxl writes 16, too few to keep every number."""
    return isinstance(value, float) and math.isfinite(value) and float(f"{value:.16g}") != value


def _storable(value: Any) -> Any:
    if isinstance(value, str):
        return _NOT_IN_XML.sub("\ufffd", value) or None
    return None if isinstance(value, float) and not math.isfinite(value) else value
