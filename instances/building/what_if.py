"""What-if changes: `max_facilities`, `facilities.capacity` or `facilities.F2.opening_cost`.

They are made to raw cells, so they can supply a value that a file leaves open.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.building.build import build
from hybrid_lrp.instances.building.cells import CellError, is_blank, parse_cell, text_of
from hybrid_lrp.instances.building.headers import normal_name
from hybrid_lrp.instances.building.raw import RawInstance, RawTable
from hybrid_lrp.instances.building.unbuild import unbuild
from hybrid_lrp.instances.columns import Column, columns_of
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX, TABLES, Settings


def build_with_changes(raw: RawInstance, changes: Mapping[str, Any]) -> Instance:
    """Make the changes to `raw`, in order, and build it."""
    for target, value in changes.items():
        _change(raw, target, value)
    return replace(build(raw), changes=dict(changes))


def changed_instance(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    changed = build_with_changes(unbuild(instance), changes)
    return replace(changed, changes={**instance.changes, **changes})


def _change(raw: RawInstance, target: str, value: Any) -> None:
    table_name, dot, rest = target.removeprefix("settings.").partition(".")
    if not dot:
        name = normal_name(table_name)
        _check_value(target, value, "setting", name, columns_of(Settings))
        raw.settings = {key: old for key, old in raw.settings.items() if normal_name(key) != name}
        raw.settings[name] = value
        return
    if table_name not in raw.tables:
        raise InputError(f"cannot set {target}: {unknown_name('table', table_name, raw.tables)}")
    id_, dot, column = rest.rpartition(".")  # ids may hold dots; column names do not
    column, specs = normal_name(column), columns_of(TABLES[table_name])
    spec_name = "opening_cost" if column.startswith(OPENING_ITEM_PREFIX) else column
    _check_value(target, value, "column", spec_name, specs)
    table = raw.tables[table_name]
    rows = [_row_of(table, id_, target)] if dot else range(len(table))
    _write(table, column, rows, value)
    if column == "opening_cost":  # the new value is the whole cost
        for header in [*table.columns]:
            if normal_name(header).startswith(OPENING_ITEM_PREFIX):
                _write(table, normal_name(header), rows, 0)


def _check_value(
    target: str, value: Any, what: str, name: str, specs: Mapping[str, Column]
) -> None:
    if name not in specs:
        raise InputError(f"cannot set {target}: {unknown_name(what, name, specs)}")
    try:
        parse_cell(value, specs[name])
    except CellError as error:
        raise InputError(f"cannot set {target}: {error}") from None


def _header(table: RawTable, column: str) -> str:
    return next((header for header in table.columns if normal_name(header) == column), column)


def _row_of(table: RawTable, id_: str, target: str) -> int:
    cells = table.columns.get(_header(table, "id"), ())
    ids = ["" if is_blank(cell) else text_of(cell) for cell in cells]
    if id_ not in ids:
        raise InputError(f"cannot set {target}: {unknown_name(f'id in {table.name}', id_, ids)}")
    return ids.index(id_)


def _write(table: RawTable, column: str, rows: Any, value: Any) -> None:
    header = _header(table, column)
    cells = list(table.columns.get(header, [None] * len(table)))
    for row in rows:
        cells[row] = value
    table.columns[header] = cells
