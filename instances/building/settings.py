"""The settings, from a mapping or from a table of names and values."""

from collections.abc import Mapping
from typing import Any

from hybrid_lrp.instances.building.cells import CellError, is_blank, label_of, parse_cell, with_mark
from hybrid_lrp.instances.building.decimals import settled_mark
from hybrid_lrp.instances.building.headers import Vocabulary, column_vocabulary
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, shown
from hybrid_lrp.instances.columns import Column, columns_of
from hybrid_lrp.instances.errors import InputError, in_file, listed, warn
from hybrid_lrp.instances.schema import Settings

SETTINGS: Mapping[str, Column] = columns_of(Settings)
SETTING_NAMES = Vocabulary(SETTINGS)
# These apply to computed distances only.
DISTANCE_SETTINGS = ("distance_factor", "trunk_distance_factor", "distance_rounding")


def settings_in(table: RawTable, faults: list[str]) -> dict[str, Any]:
    """The cell of each name in a settings table."""
    vocabulary = column_vocabulary("settings")
    if not {"name", "value"} <= vocabulary.candidates(table.columns).keys():
        raise InputError(*faults, f"{table.where()}: expected the columns name and value")
    headers = vocabulary.match(table.columns, lambda header: table.where(column=header), faults)
    names, cells = map(label_of, table.columns[headers["name"]]), table.columns[headers["value"]]
    settings: dict[str, Any] = {}
    for row, (name, cell) in enumerate(zip(names, cells, strict=True)):
        if name in settings:
            faults.append(f"{table.where(row, 'name')}: {name!r} is there twice")
        elif name:
            settings[name] = cell
        elif not is_blank(cell):
            faults.append(f"{table.where(row, 'name')}: is blank, but the row has a value")
    numbers = {name: cell for name, cell in settings.items() if _is_number(name)}
    mark = settled_mark(numbers.values(), table.decimal_mark)
    return settings | {name: with_mark(cell, mark) for name, cell in numbers.items()}


def _is_number(header: str) -> bool:
    name = SETTING_NAMES.meaning(header)
    return name is not None and not SETTINGS[name].kind.is_text


def parse_settings(raw: RawInstance, faults: list[str]) -> Settings:
    def where(name: str) -> str:
        return in_file(raw.file, f"table settings, setting {shown(name)}")

    values = {name: spec.blank for name, spec in SETTINGS.items()}
    headers = SETTING_NAMES.match(raw.settings, where, faults)
    for name, header in headers.items():
        try:
            values[name] = parse_cell(raw.settings[header], SETTINGS[name])
        except CellError as error:
            faults.append(f"{where(name)}: {error}")
    problem = values["problem"]
    if not problem:
        if "problem" not in headers:
            choices = listed(SETTINGS["problem"].choices)
            faults.append(f"{where('problem')}: is missing. Choose from: {choices}")
        raise InputError(*faults)
    for name, spec in SETTINGS.items():
        if problem not in spec.problems and not spec.is_blank(values[name]) and raw.is_new(name):
            warn(f"{where(name)}: not used in a {problem} problem")
    return Settings(**values)
