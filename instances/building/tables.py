"""One raw table to its typed form."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from hybrid_lrp.instances.building.cells import LEFT_OPEN, parse_column, with_mark
from hybrid_lrp.instances.building.decimals import settled_mark
from hybrid_lrp.instances.building.headers import column_vocabulary
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.columns import Column, Kind, Table, columns_of
from hybrid_lrp.instances.errors import listed
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX, TABLES

# The columns that tell the rows of a table without ids apart.
KEY_KINDS = (Kind.REFERENCE, Kind.DAY)
MOST_FAULTS_A_COLUMN = 10


def column_spec(table: str, column: str) -> Column:
    """The schema's entry for a column; an item of the opening cost has that of the whole."""
    specs = columns_of(TABLES[table])
    return specs["opening_cost" if column.startswith(OPENING_ITEM_PREFIX) else column]


def key_columns(table: str) -> list[str]:
    specs = columns_of(TABLES[table])
    return ["id"] if "id" in specs else [name for name in specs if specs[name].kind in KEY_KINDS]


def with_schema_names(raw: RawTable, faults: list[str]) -> RawTable:
    """The table with its known columns only, under the schema's names, and its numbers read."""
    vocabulary = column_vocabulary(raw.name)
    headers = vocabulary.match(raw.columns, lambda header: raw.where(column=header), faults)
    missing = [
        name
        for name, spec in columns_of(TABLES[raw.name]).items()
        if len(raw) and name not in headers and (spec.required or name == "distance")
    ]
    faults += [
        f"{raw.where(column=name)}: is missing. Found: {listed(map(repr, raw.columns), 20)}"
        for name in missing
    ]
    columns = {} if missing else {name: raw.columns[header] for name, header in headers.items()}
    return with_numbers_read(replace(raw, columns=columns, headers={**headers, **raw.headers}))


def with_numbers_read(raw: RawTable) -> RawTable:
    """Text in number columns as numbers, by the decimal mark that the whole table shows."""
    written = {
        name: cells
        for name, cells in raw.columns.items()
        if not column_spec(raw.name, name).kind.is_text and str in map(type, cells)
    }
    mark = settled_mark(chain(*written.values()), raw.decimal_mark)
    read = {name: [with_mark(cell, mark) for cell in cells] for name, cells in written.items()}
    return replace(raw, columns=raw.columns | read)


def parsed_column(raw: RawTable, name: str, faults: list[str]) -> Any:
    """The values of one column, with a blank's value in each bad row."""
    cells = raw.columns[name]
    values, bad_rows = parse_column(cells, column_spec(raw.name, name))
    if bad_rows and cells[bad_rows[0][0]] is LEFT_OPEN:
        cure = f"give it with --set {raw.name}.{name}=NUMBER"
        faults.append(f"{raw.where(column=name)}: {LEFT_OPEN.cause}; {cure}")
        return values
    # One bad column must not hide the faults of the others.
    faults += [f"{raw.where(row, name)}: {cause}" for row, cause in bad_rows[:MOST_FAULTS_A_COLUMN]]
    if rest := bad_rows[MOST_FAULTS_A_COLUMN:]:
        rows = listed(raw.row_number(row) for row, _ in rest)
        faults.append(f"{raw.where(column=name)}: also has faults in the rows {rows}")
    return values


def parse_table(raw: RawTable, faults: list[str]) -> Table:
    """The typed form of a table whose columns have the schema's names."""
    declared = TABLES[raw.name]
    values = {name: parsed_column(raw, name, faults) for name in raw.columns}
    _find_repeated_rows(raw, values, faults)
    if not any(name.startswith(OPENING_ITEM_PREFIX) for name in values):
        return declared.filled(len(raw), values)
    items = {name: costs for name, costs in values.items() if name.startswith("opening_cost")}
    values["opening_cost"] = np.sum(list(items.values()), axis=0)
    return declared.filled(len(raw), values, opening_items=items)


def _find_repeated_rows(raw: RawTable, values: Mapping[str, Any], faults: list[str]) -> None:
    names = [name for name in key_columns(raw.name) if name in values]
    seen: dict[tuple[Any, ...], int] = {}
    for row, key in enumerate(zip(*(values[name] for name in names), strict=True)):
        if seen.setdefault(key, row) != row and "" not in key:
            parts = listed(f"{part:g}" if isinstance(part, float) else repr(part) for part in key)
            faults.append(
                f"{raw.where(row, ' + '.join(names))}: {parts} is there twice, "
                f"first in {raw.row_label(seen[key])}"
            )
