"""Instance format 1 as a folder of CSV files."""

from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from hybrid_lrp.instances.building.unbuild import unbuild
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers.spreadsheets import table_files, table_of
from hybrid_lrp.instances.io.writers import layout
from hybrid_lrp.instances.io.writers.atomic import replacing, reported
from hybrid_lrp.instances.io.writers.cells import fill_csv
from hybrid_lrp.instances.schema import TABLES


def write_folder(instance: Instance, folder: Path) -> None:
    raw = unbuild(instance)
    with reported(folder):
        folder.mkdir(exist_ok=True)
    # A table left from an earlier instance would be read with this one, so it is emptied.
    names = dict.fromkeys([*layout.table_names(raw), *_tables_present(folder)])
    settings = [(name, raw.settings.get(name)) for name in layout.setting_names(raw)]
    with ExitStack() as stack:  # no file is replaced until all are written
        temporary = stack.enter_context(replacing(folder / "settings.csv"))
        fill_csv(temporary, [("name", "value"), *settings])
        for name in names:
            temporary = stack.enter_context(replacing(folder / f"{name}.csv"))
            fill_csv(temporary, chain([layout.column_names(raw, name)], layout.rows(raw, name)))


def _tables_present(folder: Path) -> list[str]:
    """The tables of an earlier instance. Other tables must be neither overwritten nor mixed in."""
    tables = {path: name for path in table_files(folder) if (name := table_of(path.stem))}
    for path, name in tables.items():
        if path.name != f"{name}.csv" or "settings" not in tables.values():
            cause = f"its file {path.name} is no part of an instance written there"
            raise InputError(f"{folder}: cannot be written: {cause}; choose another folder")
    return [name for name in tables.values() if name in TABLES]
