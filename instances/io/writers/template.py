"""An instance as spreadsheets show it: with every column that it could use, and what each means."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.columns import NO_LIMIT, Column, Kind, columns_of
from hybrid_lrp.instances.schema import TABLES

COLUMN_FACTS = ("meaning", "holds", "blank")
_AXES = (("x", "y"), ("lat", "lon"))


def table_names(raw: RawInstance) -> list[str]:
    problem = raw.settings["problem"]
    return [
        name for name, table in TABLES.items() if problem in table.used_by or name in raw.tables
    ]


def setting_names(raw: RawInstance) -> list[str]:
    problem = raw.settings["problem"]
    return [name for name, s in SETTINGS.items() if problem in s.problems or name in raw.settings]


def column_names(raw: RawInstance, table: str) -> list[str]:
    """The columns with values, and those of the problem, but one kind of coordinates only."""
    given = raw.tables[table].columns if table in raw.tables else {}
    anywhere = {column for other in raw.tables.values() for column in other.columns}
    axes_in_use = [axes for axes in _AXES if anywhere & {*axes}] or [_AXES[1]]
    spare = {axis for axes in _AXES if axes not in axes_in_use for axis in axes}
    specs = columns_of(TABLES[table])
    names = [
        name
        for name, spec in specs.items()
        if name in given or (raw.settings["problem"] in spec.problems and name not in spare)
    ]
    after_cost = names.index("opening_cost") + 1 if "opening_cost" in names else len(names)
    names[after_cost:after_cost] = [item for item in given if item not in specs]
    return names


def rows(raw: RawInstance, table: str) -> Iterator[Iterable[Any]]:
    """The rows under `column_names`."""
    if table in raw.tables:
        given = raw.tables[table]
        blank = [None] * len(given)
        yield from zip(
            *(given.columns.get(n, blank) for n in column_names(raw, table)), strict=True
        )


def column_facts(spec: Column) -> tuple[str, str, str]:
    """What a column means, what it may hold, and what a blank is, unless the meaning says so."""
    holds = spec.kind.value
    if spec.choices:
        holds = f"{', '.join(spec.choices[:-1])} or {spec.choices[-1]}"
    elif spec.kind is Kind.REFERENCE:
        holds = f"an id from {spec.refers_to}"
    return spec.meaning, holds, "" if "Blank:" in spec.meaning else _blank(spec)


def _blank(spec: Column) -> str:
    if spec.required:
        return "not allowed"
    if isinstance(spec.blank, str | bool):
        return str(spec.blank).lower()
    if spec.blank == NO_LIMIT:
        return "no limit"
    return "" if math.isnan(spec.blank) else f"{spec.blank:g}"
