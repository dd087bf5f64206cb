"""The cells of one sheet or CSV file, and the table that stands somewhere among them."""

import gc
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import Any

from hybrid_lrp.instances.building.build import past_limit
from hybrid_lrp.instances.building.cells import is_blank, label_of, with_mark
from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.errors import InputError, listed, warn

ROWS_SEARCHED_FOR_HEADER = 30
MOST_CELLS = 50_000_000
_ROWS_AT_ONCE = 500
_TOTAL_LABELS = {"total", "totals", "sum", "grand total"}


@dataclass
class Grid:
    """The rows that are not empty. They may differ in length."""

    file: str
    rows: list[Sequence[Any]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    decimal_mark: DecimalMark = DecimalMark.LIKELY_POINT
    separator: str = ""  # between the cells of a text file

    def fill(self, rows: Iterable[tuple[int, Sequence[Any]]], most_rows: int | None) -> None:
        """Take numbered rows, and stop reading as soon as a limit is passed."""
        row_limit = math.inf if most_rows is None else most_rows + ROWS_SEARCHED_FOR_HEADER + 1
        width, unread = 0, iter(rows)
        with _collector_paused():
            while batch := list(islice(unread, _ROWS_AT_ONCE)):
                numbers, cells = zip(*batch, strict=True)
                self.row_numbers += numbers
                self.rows += cells
                width = max(width, *map(len, cells))
                if len(self.rows) > row_limit:
                    raise past_limit(self.file, most_rows or 0)
                if len(self.rows) * width > MOST_CELLS:
                    raise InputError(f"{self.file}: spans more than {MOST_CELLS:,} cells")

    def best_row(self, meaning: Callable[[str], Any]) -> tuple[int, int]:
        """The first of the top rows with most cells of distinct meaning, and how many those are."""
        if not self.rows:
            raise InputError(f"{self.file}: is empty")
        scores = []
        for row in self.rows[:ROWS_SEARCHED_FOR_HEADER]:
            labels = [label for label in map(label_of, row) if label]
            scores.append((len(set(map(meaning, labels)) - {None}), len(labels)))
        best = scores.index(max(scores))
        return best, scores[best][0]

    def body(self, header_row: int, faults: list[str]) -> list[Sequence[Any]]:
        """The rows below a header, all of one length."""
        rows = self.rows[header_row + 1 :]
        if self.separator:
            self._check_lengths(header_row, faults)
        width = max(map(len, self.rows[header_row:]))
        return [row if len(row) == width else (*row, *[None] * (width - len(row))) for row in rows]

    def _check_lengths(self, header_row: int, faults: list[str]) -> None:
        """In a text file, a row of another length may have its cells in the wrong columns."""
        named = (column for column, cell in enumerate(self.rows[header_row], 1) if cell.strip())
        width = max(named, default=0)
        short = []
        for position in range(header_row + 1, len(self.rows)):
            row = self.rows[position]
            if len(row) < width:
                short.append(self.row_numbers[position])
            elif len(row) > width and not all(map(is_blank, row[width:])):
                faults.append(
                    f"{self.file}, row {self.row_numbers[position]}: has more cells than the "
                    f"header has names; put quotes around a cell that holds {self.separator!r}"
                )
        if short:
            warn(f"{self.file}: rows that end early are blank from there on: {listed(short)}")

    def table(self, name: str, meaning: Callable[[str], Any], faults: list[str]) -> RawTable:
        """The table under the row that has most headers with a `meaning`."""
        header_row, _ = self.best_row(meaning)
        rows, numbers = self.body(header_row, faults), self.row_numbers[header_row + 1 :]
        raw = RawTable(name, {}, self.file, numbers, self.decimal_mark)
        if _ends_in_totals(rows, self.decimal_mark):
            warn(f"{raw.where(len(rows) - 1)}: holds totals, and is left out")
            del rows[-1], numbers[-1]
        headers = [label_of(cell) for cell in self.rows[header_row]]
        headers += [""] * (len(rows[0]) - len(headers) if rows else 0)
        for column, header in enumerate(headers):
            cells = list(map(itemgetter(column), rows))
            if header or not all(map(is_blank, cells)):
                header = header or f"unnamed {column + 1}"
                while header in raw.columns:  # kept apart, for matching to report
                    header += " "
                raw.columns[header] = cells
        return raw


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Cells form no cycles, and searching a million of them for some takes seconds."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _ends_in_totals(rows: list[Sequence[Any]], mark: DecimalMark) -> bool:
    """Whether the last row is labelled as a total, and one of its numbers is its column's sum."""
    if len(rows) < 3 or not _TOTAL_LABELS & {label_of(c).lower().rstrip(":") for c in rows[-1]}:
        return False
    for column in zip(*rows, strict=True):
        *parts, total = (with_mark(cell, mark) for cell in column)
        numbers = [part for part in parts if isinstance(part, float | int)]
        if (
            isinstance(total, float | int)
            and total
            and math.isclose(total, sum(numbers), rel_tol=1e-3)
        ):
            return True
    return False
