"""The meaning of one cell, and of a whole column at speed."""

import math
import numbers
import re
from typing import Any

import numpy as np

from hybrid_lrp.instances.columns import NO_LIMIT, Column, Kind
from hybrid_lrp.instances.errors import listed

# Beyond this, sums lose whole units and HiGHS takes coefficients for infinite.
LARGEST_NUMBER = 1e15
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.I | re.ASCII)
_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}
# A cell whose value the file leaves to the user.
LEFT_OPEN = object()


class CellError(ValueError):
    """Why a cell cannot be read."""


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float | np.floating) and math.isnan(cell))


def text_of(cell: Any) -> str:
    """A cell as text. A whole number that a spreadsheet stored as 7.0 is "7"."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, list | dict | tuple):
        raise CellError(f"expected one value, not a {type(cell).__name__}")
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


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
    return _in_range(_number(cell), spec)


def _choice(text: str, spec: Column) -> str:
    word = re.sub(r"[\s_]+", "-", text.lower())
    if word not in spec.choices:
        raise CellError(f"{text!r} is not one of: {listed(spec.choices)}")
    return word


def _number(cell: Any) -> float:
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
        cell = str(cell)
    if isinstance(cell, str) and _NUMBER.fullmatch(cell.strip()):
        return float(cell)
    raise CellError(f"{cell!r} is not a number")


def _in_range(value: float, spec: Column) -> float:
    if spec.blank == NO_LIMIT and (value >= LARGEST_NUMBER or math.isnan(value)):
        return NO_LIMIT
    if not abs(value) < LARGEST_NUMBER:
        raise CellError(f"{value:g} is not a number below {LARGEST_NUMBER:g}")
    if not _allowed(np.array(value), spec.kind):
        cause = "is negative" if value < 0 else "is not allowed"
        raise CellError(f"{value:g} {cause}: expected {spec.kind.value}")
    return value


def _allowed(values: Any, kind: Kind) -> Any:
    if kind is Kind.COORDINATE:
        return np.isfinite(values)
    allowed = values > 0 if kind in (Kind.POSITIVE, Kind.DAY) else values >= 0
    return allowed & (values == np.floor(values)) if kind in (Kind.COUNT, Kind.DAY) else allowed


def parse_column(cells: Any, spec: Column) -> tuple[Any, list[tuple[int, str]]]:
    """The values of a column, and the cause of each bad row."""
    values = np.empty(len(cells), dtype=object if spec.kind.is_text else np.float64)
    faults = []
    for row in _fill_plain_cells(values, cells, spec):
        try:
            values[row] = parse_cell(cells[row], spec)
        except CellError as error:
            values[row] = spec.blank
            faults.append((int(row), str(error)))
    return values, faults


def _fill_plain_cells(values: Any, cells: Any, spec: Column) -> Any:
    """Copy the cells that need no care, and return the rows of the others."""
    is_typed_array = isinstance(cells, np.ndarray) and cells.dtype != object
    types = {cells.dtype.type} if is_typed_array else set(map(type, cells))
    if spec.kind.is_text and types == {str}:
        try:
            meaning = {cell: parse_cell(cell, spec) for cell in set(cells)}
        except CellError:
            return range(len(cells))
        values[:] = [meaning[cell] for cell in cells]
        return ()
    if not spec.kind.is_text and types <= {float, int, np.float64, np.int64, type(None)}:
        try:
            values[:] = np.asarray(cells, dtype=np.float64)
        except OverflowError:
            return range(len(cells))
        return np.flatnonzero(~(_allowed(values, spec.kind) & (np.abs(values) < LARGEST_NUMBER)))
    return range(len(cells))
