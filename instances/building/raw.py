"""Tables as they were read: cells not yet parsed, with where each came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hybrid_lrp.instances.building.cells import label_of
from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.headers import normal_name
from hybrid_lrp.instances.errors import InputError, in_file

_SHAPES = 'a table is rows [{"id": "A"}, {"id": "B"}], columns {"id": ["A", "B"]} or a DataFrame'


@dataclass
class RawTable:
    """Unparsed columns of equal length."""

    name: str
    columns: dict[str, Any]  # header to a list or an array of cells
    file: str = ""
    row_numbers: Sequence[int] | None = None  # as the file counts them; by default from 1
    decimal_mark: DecimalMark = DecimalMark.LIKELY_POINT
    headers: Mapping[str, str] = field(default_factory=dict)  # the file's, once they are renamed

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def row_number(self, row: int) -> int:
        return row + 1 if self.row_numbers is None else self.row_numbers[row]

    def row_label(self, row: int) -> str:
        """How a message about one row points to another."""
        return f"row {self.row_number(row)}"

    def where(self, row: int | None = None, column: str | None = None) -> str:
        """The start of a message: file, table, row and column."""
        parts = [f"table {self.name}"]
        if row is not None:
            has_id = "id" in self.columns and column != "id"
            id_ = label_of(self.columns["id"][row]) if has_id else ""
            parts.append(f"row {self.row_number(row)}" + (f" ({shown(id_)})" if id_ else ""))
        if column is not None:
            header = self.headers.get(column, column)
            was = "" if normal_name(header) == normal_name(column) else f" ({shown(header)})"
            parts.append(f"column {shown(column)}{was}")
        return in_file(self.file, ", ".join(parts))


@dataclass
class RawInstance:
    """What a reader returns."""

    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, RawTable] = field(default_factory=dict)
    file: str = ""
    faults: list[str] = field(default_factory=list)  # found in reading, to report with the rest
    # For an instance that was built before: the settings and columns that have changed since.
    changed: set[str] | None = None

    def is_new(self, *names: str) -> bool:
        """Whether a warning about these settings or columns has not been given already."""
        return self.changed is None or not self.changed.isdisjoint(("problem", *names))


def shown(text: str) -> str:
    """Users' text, fit for one line of a message."""
    text = text.strip()[:80]
    return text if text.isprintable() else repr(text)


def raw_table(name: str, table: Any, file: str = "") -> RawTable:
    """From a DataFrame, a mapping of columns, or a list of rows that are mappings."""
    raw = RawTable(name, {}, file)
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        if any(table.index.names):
            table = table.reset_index(allow_duplicates=True)
        if table.columns.has_duplicates:
            raise InputError(f"{raw.where()}: two columns have the same name")
        table = table.astype(object).where(table.notna(), None).to_dict("list")
    if isinstance(table, Mapping):
        raw.columns = {str(header): _cells(raw, header, cells) for header, cells in table.items()}
        if len({len(cells) for cells in raw.columns.values()}) > 1:
            raise InputError(f"{raw.where()}: its columns differ in length")
    elif isinstance(table, Iterable) and not isinstance(table, str | bytes):
        raw.columns = _columns_of_rows(raw, list(table))
    else:
        cause = f"expected a list of rows, not {type(table).__name__}"
        raise InputError(f"{raw.where()}: {cause}; {_SHAPES}")
    return raw


def _cells(raw: RawTable, header: Any, cells: Any) -> Any:
    if isinstance(cells, np.ndarray):
        cells = cells if cells.ndim == 1 and cells.dtype.kind in "fiuO" else cells.tolist()
    if isinstance(cells, np.ndarray):
        return cells
    if isinstance(cells, str | bytes | Mapping) or not isinstance(cells, Iterable):
        cause = f"expected a list of cells, not {type(cells).__name__}"
        raise InputError(f"{raw.where(column=str(header))}: {cause}; {_SHAPES}")
    return list(cells)


def _columns_of_rows(raw: RawTable, rows: list[Any]) -> dict[str, Any]:
    headers: dict[Any, Any] = {}
    for position, row in enumerate(rows):
        if not isinstance(row, Mapping):
            cause = "expected column names with their values"
            raise InputError(f"{raw.where(position)}: {cause}; {_SHAPES}")
        headers.update(row)
    return {str(header): [row.get(header) for row in rows] for header in headers}
