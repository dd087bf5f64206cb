"""What-if changes: `max_facilities`, `facilities.capacity` or `facilities.F2.opening_cost`.

They are made to raw cells, so they can supply a value that a file leaves open.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.building.advice import NAME_ADVICE
from hybrid_lrp.instances.building.build import build
from hybrid_lrp.instances.building.cells import CellError, is_blank, label_of, parse_cell
from hybrid_lrp.instances.building.headers import column_vocabulary, normal_name
from hybrid_lrp.instances.building.raw import RawInstance, RawTable
from hybrid_lrp.instances.building.settings import SETTING_NAMES, SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.building.unbuild import plain_cell, unbuild
from hybrid_lrp.instances.columns import Column, columns_of
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.instance import DEFAULT_VEHICLE, Instance
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX, TABLES


def build_with_changes(raw: RawInstance, changes: Mapping[str, Any]) -> Instance:
    """Make the changes to `raw`, in order, and build it."""
    _require_mapping(changes)
    made, faults = {}, []
    for target, value in changes.items():
        try:
            made[target] = _change(raw, str(target), value)
        except CellError as error:
            faults.append(f"cannot set {target}: {error}")
    if faults:
        raise InputError(*raw.faults, *faults)
    return replace(build(raw), changes=made)


def changed_instance(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    _require_mapping(changes)
    names = {normal_name(str(target).rpartition(".")[2]) for target in changes}
    changed = build_with_changes(replace(unbuild(instance), changed=names), changes)
    # Changes replay in order, so one that is made again moves to the end.
    earlier = {target: old for target, old in instance.changes.items() if target not in changes}
    return replace(changed, changes={**earlier, **changed.changes})


def _require_mapping(changes: Any) -> None:
    if not isinstance(changes, Mapping):
        raise InputError(f"changes are a dict, as in {{'max_facilities': 3}}, not {changes!r}")


def _change(raw: RawInstance, target: str, value: Any) -> Any:
    """Make one change, and return the cell that was written."""
    table_name, dot, rest = target.removeprefix("settings.").partition(".")
    if not dot:
        return _change_setting(raw, table_name, value)
    if normal_name(table_name) not in TABLES:
        _refuse_bare_id(raw, target)
    table = _table(raw, normal_name(table_name))
    id_, dot, header = rest.rpartition(".")  # ids may hold dots; column names do not
    vocabulary = column_vocabulary(table.name)
    if (column := vocabulary.meaning(header)) is None:
        if rest in _ids(table):
            raise CellError(f"name a column too, as in {target}.COLUMN")
        raise CellError(unknown_name("column", header, vocabulary.names))
    cell = _cell(value, column_spec(table.name, column))
    headers = {name: alike[0] for name, alike in vocabulary.candidates(table.columns).items()}
    rows = [_row_of(table, id_)] if dot else range(len(table))
    _write(table, headers.get(column, column), rows, cell)
    if column == "opening_cost":  # the new value is the whole cost
        for name in headers:
            if name.startswith(OPENING_ITEM_PREFIX):
                _write(table, headers[name], rows, 0)
    return cell


def _change_setting(raw: RawInstance, header: str, value: Any) -> Any:
    if (name := SETTING_NAMES.meaning(header)) is None:
        raise CellError(_why_no_setting(header))
    cell = _cell(value, SETTINGS[name])
    kept = {key: old for key, old in raw.settings.items() if SETTING_NAMES.meaning(key) != name}
    raw.settings = {**kept, name: cell}
    return cell


def _why_no_setting(header: str) -> str:
    name = normal_name(header)
    if columns := [f"{table}.{name}" for table in TABLES if name in columns_of(TABLES[table])]:
        return f"it is a column, so name its table too: {listed(columns)}"
    return NAME_ADVICE.get(name) or unknown_name("setting", header, SETTINGS)


def _refuse_bare_id(raw: RawInstance, target: str) -> None:
    """For `F2.capacity`, where `facilities.F2.capacity` is meant."""
    id_ = target.rpartition(".")[0]
    if meant := [f"{name}.{target}" for name, table in raw.tables.items() if id_ in _ids(table)]:
        raise CellError(f"name the table too: {listed(meant)}")


def _cell(value: Any, spec: Column) -> Any:
    """The value, parsed at once so that a file's decimal comma does not apply to it."""
    parsed = parse_cell(value, spec)
    return None if is_blank(value) else plain_cell(parsed)


def _table(raw: RawInstance, name: str) -> RawTable:
    if name == "vehicles" and not raw.tables.get(name):
        raw.tables[name] = RawTable(name, {"id": [DEFAULT_VEHICLE]}, raw.file)
    if name not in raw.tables:
        raise CellError(unknown_name("table", name, raw.tables))
    return raw.tables[name]


def _ids(table: RawTable) -> list[str]:
    headers = column_vocabulary(table.name).candidates(table.columns).get("id")
    return [label_of(cell) for cell in table.columns[headers[0]]] if headers else []


def _row_of(table: RawTable, id_: str) -> int:
    ids = _ids(table)
    if label_of(id_) not in ids:
        raise CellError(unknown_name(f"id in {table.name}", id_, ids))
    return ids.index(label_of(id_))


def _write(table: RawTable, header: str, rows: Any, value: Any) -> None:
    cells = list(table.columns.get(header, [None] * len(table)))
    for row in rows:
        cells[row] = value
    table.columns[header] = cells
