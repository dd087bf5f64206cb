"""One raw table, or the raw settings, to its typed form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid_lrp.instances.building.cells import (
    LEFT_OPEN,
    CellError,
    is_blank,
    parse_cell,
    parse_column,
)
from hybrid_lrp.instances.building.headers import match_names
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, in_file
from hybrid_lrp.instances.columns import Column, Kind, Table, columns_of
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX, TABLES, Settings

# The columns that tell the rows of a table without ids apart.
KEY_KINDS = (Kind.REFERENCE, Kind.DAY)


def parse_settings(raw: RawInstance, faults: list[str]) -> Settings:
    def where(name: str) -> str:
        return in_file(raw.file, f"table settings, setting {name}")

    specs = columns_of(Settings)
    values = {name: spec.blank for name, spec in specs.items()}
    headers = match_names(raw.settings, specs, where, faults)
    for name, header in headers.items():
        try:
            values[name] = parse_cell(raw.settings[header], specs[name])
        except CellError as error:
            faults.append(f"{where(name)}: {error}")
    problem = values["problem"]
    if not problem:
        if "problem" not in headers:
            choices = listed(specs["problem"].choices)
            faults.append(f"{where('problem')}: is missing. Choose from: {choices}")
        raise InputError(*faults)
    for name, spec in specs.items():
        if problem not in spec.problems and not spec.is_blank(values[name]):
            warn(f"{where(name)}: not used in a {problem} problem")
    return Settings(**values)


def with_schema_names(raw: RawTable, faults: list[str]) -> RawTable:
    """The table with its known columns only, under the schema's names."""
    known = columns_of(TABLES[raw.name])
    headers = match_names(raw.columns, known, lambda header: raw.where(column=header), faults)
    columns = {name: raw.columns[header] for name, header in headers.items()}
    for name, spec in known.items():
        if len(raw) and name not in columns and (spec.required or name == "distance"):
            faults.append(f"{raw.where(column=name)}: is missing. Found: {listed(raw.columns, 20)}")
            return replace(raw, columns={})
    return replace(raw, columns=columns)


def parse_table(raw: RawTable, problem: str, faults: list[str]) -> Table:
    """The typed form of a table whose columns have the schema's names."""
    declared = TABLES[raw.name]
    specs = columns_of(declared)
    if len(raw) and problem not in declared.used_by:
        warn(f"{raw.where()}: not used in a {problem} problem")
    values = {}
    for name, cells in raw.columns.items():
        spec = specs.get(name) or specs["opening_cost"]
        values[name], bad_rows = parse_column(cells, spec)
        if any(cells[row] is LEFT_OPEN for row, _ in bad_rows):
            cure = f"give it with --set {raw.name}.{name}=NUMBER"
            faults.append(f"{raw.where(column=name)}: the file leaves it open; {cure}")
        else:
            faults.extend(f"{raw.where(row, name)}: {cause}" for row, cause in bad_rows)
        is_unused = problem in declared.used_by and problem not in spec.problems
        if is_unused and not all(map(is_blank, cells)):
            warn(f"{raw.where(column=name)}: not used in a {problem} problem")
    _find_repeated_rows(raw, specs, values, faults)
    if not any(name.startswith(OPENING_ITEM_PREFIX) for name in values):
        return declared.filled(len(raw), values)
    items = {name: costs for name, costs in values.items() if name.startswith("opening_cost")}
    values["opening_cost"] = np.sum(list(items.values()), axis=0)
    return declared.filled(len(raw), values, opening_items=items)


def _find_repeated_rows(
    raw: RawTable, specs: Mapping[str, Column], values: Mapping[str, Any], faults: list[str]
) -> None:
    names = ["id"] if "id" in specs else [n for n in specs if specs[n].kind in KEY_KINDS]
    names = [name for name in names if name in values]
    seen: dict[tuple[Any, ...], int] = {}
    for row, key in enumerate(zip(*(values[name] for name in names), strict=True)):
        if seen.setdefault(key, row) != row and "" not in key:
            shown = ", ".join(
                f"{part:g}" if isinstance(part, float) else repr(part) for part in key
            )
            faults.append(
                f"{raw.where(row, ' + '.join(names))}: {shown} is there twice, "
                f"first in row {raw.row_number(seen[key])}"
            )
