"""The meaning of one cell, and of a whole column at speed."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid_lrp.instances.building.advice import number_advice
from hybrid_lrp.instances.building.decimals import AmbiguousNumber, DecimalMark, number_in
from hybrid_lrp.instances.columns import NO_LIMIT, Column, Kind
from hybrid_lrp.instances.errors import listed

# Beyond this, sums lose whole units and HiGHS takes coefficients for infinite.
LARGEST_NUMBER = 1e15
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.I | re.ASCII)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
# What exports and web pages leave around a text, unseen.
_PADDING = " \t\r\n\0\u00a0\u200b\ufeff"
_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}
_PLAIN_NUMBERS = {float, int, np.float64, np.int64}


class CellError(ValueError):
    """Why a cell cannot be read."""


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that has no usable value. It is a fault only in a column that is used."""

    cause: str


# A cell whose value the file leaves to the user.
LEFT_OPEN = Unreadable("the file leaves it open")


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip(_PADDING).strip()
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")  # pandas' blanks


def text_of(cell: Any) -> str:
    """A cell as text. A whole number that a spreadsheet stored as 7.0 is "7"."""
    if isinstance(cell, str):
        if _HALF_CHARACTER.search(cell):
            raise CellError(f"{cell!r} is not valid Unicode")
        return unicodedata.normalize("NFC", str(cell).strip(_PADDING).strip())
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if isinstance(cell, list | dict | tuple | set | np.ndarray):
        raise CellError(f"expected one value, not a {type(cell).__name__}")
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


def label_of(cell: Any) -> str:
    """A cell as text, or "" where it has none."""
    try:
        return "" if is_blank(cell) else text_of(cell)
    except CellError:
        return ""


def parse_cell(cell: Any, spec: Column) -> Any:
    if is_blank(cell):
        if spec.required:
            raise CellError("is blank, but is needed")
        return spec.blank
    if spec.kind is Kind.CHOICE:
        return _choice(text_of(cell), spec)
    if spec.kind.is_text:
        return text_of(cell)
    if spec.kind is Kind.FLAG:
        if text_of(cell).lower() not in _FLAGS:
            raise CellError(f"{cell!r} is neither true nor false")
        return _FLAGS[text_of(cell).lower()]
    return _in_range(_number(cell, spec), spec)


def _choice(text: str, spec: Column) -> str:
    word = re.sub(r"[\s_]+", "-", text.lower())
    if word not in spec.choices:
        raise CellError(f"{text!r} is not one of: {listed(spec.choices)}")
    return word


def _number(cell: Any, spec: Column) -> float:
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool):
        cell = str(cell)
    text = text_of(cell)
    if _NOT_FINITE.fullmatch(text):
        return float(text)
    try:
        value = number_in(text)
    except AmbiguousNumber as error:
        raise CellError(str(error)) from None
    if value is not None:
        return value
    advice = number_advice(text[:60], spec)
    raise CellError(f"{text[:60]!r} is not a number" + (f"; {advice}" if advice else ""))


def _in_range(value: float, spec: Column) -> float:
    if spec.blank == NO_LIMIT and (value >= LARGEST_NUMBER or math.isnan(value)):
        return NO_LIMIT
    if math.isnan(value):
        raise CellError("NaN is not a number; give one, or leave the cell blank")
    if abs(value) >= LARGEST_NUMBER:
        raise CellError(f"{value:g} is too large: numbers must stay within ±{LARGEST_NUMBER:g}")
    if not _allowed(value, spec.kind):
        cause = "is negative" if value < 0 else "is not allowed"
        raise CellError(f"{value:g} {cause}: expected {spec.kind.value}")
    return value


def _allowed(values: Any, kind: Kind) -> Any:
    if kind is Kind.COORDINATE:
        return np.isfinite(values)
    allowed = values > 0 if kind in (Kind.POSITIVE, Kind.DAY) else values >= 0
    return allowed & (values == np.floor(values)) if kind in (Kind.COUNT, Kind.DAY) else allowed


def with_mark(cell: Any, mark: DecimalMark) -> Any:
    """A cell of a number column, with text read by its table's decimal mark."""
    if type(cell) is not str:
        return cell
    # Nearly all cells are digits and one mark, and need no pattern.
    digits = cell.replace("," if mark is DecimalMark.COMMA else ".", "", 1)
    if digits.isdigit() and digits.isascii() and mark is not DecimalMark.UNKNOWN:
        return float(cell.replace(",", "."))
    if not cell:
        return None
    try:
        value = number_in(cell, mark)
        if value is None and number_in(cell, DecimalMark.UNKNOWN) is not None:
            return Unreadable(f"{cell!r} does not fit the decimal {mark.name.lower()}")
    except AmbiguousNumber as error:
        return Unreadable(str(error))
    return cell if value is None else value


def parse_column(cells: Any, spec: Column) -> tuple[Any, list[tuple[int, str]]]:
    """The values of a column, and the cause of each bad row."""
    values = np.empty(len(cells), dtype=object if spec.kind.is_text else np.float64)
    fill = _fill_plain_texts if spec.kind.is_text else _fill_plain_numbers
    faults = []
    for row in fill(values, cells, spec):
        try:
            values[row] = parse_cell(cells[row], spec)
        except CellError as error:
            values[row] = spec.blank
            faults.append((int(row), str(error)))
    return values, faults


def _fill_plain_texts(values: Any, cells: Any, spec: Column) -> Any:
    """Parse each distinct cell once, and return the rows that this could not settle."""
    if set(map(type, cells)) <= {str, int, type(None)}:
        try:
            meaning = {cell: parse_cell(cell, spec) for cell in set(cells)}
        except CellError:
            return range(len(cells))
        values[:] = [meaning[cell] for cell in cells]
        return ()
    return range(len(cells))


def _fill_plain_numbers(values: Any, cells: Any, spec: Column) -> Any:
    """Copy the cells that are numbers in range, and return the rows of the others."""
    is_numeric_array = isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"
    if not is_numeric_array:
        cells = [cell if type(cell) in _PLAIN_NUMBERS else math.nan for cell in cells]
    try:
        values[:] = cells
    except OverflowError:
        return range(len(cells))
    return np.flatnonzero(~(_allowed(values, spec.kind) & (np.abs(values) < LARGEST_NUMBER)))
