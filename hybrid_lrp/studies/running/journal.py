"""A CSV file with one row a run, saved as the run ends, from which a study resumes."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.readers.delimited import FORMULA_START
from hybrid_lrp.instances.io.writers.cells import csv_cell, write_csv
from hybrid_lrp.reports.tables import Row

# The last column. A row that a kill cut short has no whole id there.
ID_COLUMN, ID_LENGTH = "run_id", 16


class Journal:
    """The runs in a file, other studies' too: a study adds rows, and never takes one away."""

    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self.path, self.columns = path, list(columns)

    def read(self) -> dict[str, Row]:
        """The saved rows by their ids, with every cell as text."""
        if not self.path.exists():
            return {}
        try:
            text = self.path.read_bytes().decode("utf-8-sig", errors="replace")
            header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [self.columns]
        except (OSError, csv.Error) as error:
            raise InputError(f"{self.path}: cannot be read to resume the study: {error}") from None
        if [_text(cell) for cell in header] != self.columns:
            raise InputError(
                f"{self.path}: exists, and its columns are not this study's; "
                "delete it or choose another name"
            )
        rows = {}
        for number, line in enumerate(lines, 2):
            if len(line) == len(header) and len(line[-1]) == ID_LENGTH:
                rows[line[-1]] = dict(zip(self.columns, map(_text, line), strict=True))
            elif any(line) and (number <= len(lines) or text.endswith("\n")):
                raise InputError(f"{self.path}, row {number}: is not a run; mend or delete it")
        return rows

    def append(self, row: Row) -> None:
        try:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file).writerow(csv_cell(row[name]) for name in self.columns)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None

    def rewrite(self, rows: Iterable[Row]) -> None:
        """Put these rows last, in this order, in place of their saved selves."""
        own: Mapping[str, Row] = {row[ID_COLUMN]: row for row in rows}
        others = [row for id_, row in self.read().items() if id_ not in own]
        lines = [[row[name] for name in self.columns] for row in (*others, *own.values())]
        write_csv(self.path, [self.columns, *lines])


def _text(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell
