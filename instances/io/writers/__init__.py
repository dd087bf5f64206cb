"""Instances to JSON files, CSV folders and workbooks.

`atomic` and `cells` are the safe ways of writing, which results use too.
"""

import json
import os
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from hybrid_lrp.instances.building.unbuild import table_rows, unbuild
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers.spreadsheets import table_files, table_of
from hybrid_lrp.instances.io.writers.atomic import check_writable, replacing, reported
from hybrid_lrp.instances.io.writers.cells import fill_csv
from hybrid_lrp.instances.io.writers.template import column_names, rows, setting_names, table_names
from hybrid_lrp.instances.schema import FORMAT, TABLES

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write `.json`, an `.xlsx` workbook or, for a path with no extension, a CSV folder.

    An earlier file is replaced, and stays whole if the write fails.
    """
    kind = instance_file_kind(path)
    if kind == ".json":
        _write_json(instance, Path(path))
    elif kind == ".xlsx":
        from hybrid_lrp.instances.io.writers.workbooks import write_workbook  # openpyxl is heavy

        write_workbook(instance, Path(path))
    else:
        _write_folder(instance, Path(path))


def instance_file_kind(path: str | os.PathLike[str], also: tuple[str, ...] = ()) -> str:
    """The extension, or "" for a folder, once it is sure that the path can be written."""
    suffix, suffixes = Path(path).suffix.lower(), (".json", ".xlsx", *also)
    ends_in_slash = str(path).endswith(("/", os.sep))
    if suffix in suffixes and not ends_in_slash:
        check_writable(path)
        return suffix
    if not str(path) or (suffix and not ends_in_slash and not os.path.isdir(path)):
        raise InputError(
            f"{path}: cannot write an instance with this extension. Use {', '.join(suffixes)}, "
            "or none for a folder of CSV tables. Plans and maps come from `solve`"
        )
    if os.path.isfile(path):
        raise InputError(f"{path}: is a file, but a path with no extension names a folder")
    check_writable(Path(path, "settings.csv") if os.path.isdir(path) else path)
    return ""


def _write_json(instance: Instance, path: Path) -> None:
    raw = unbuild(instance)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f'{{\n "format": {FORMAT},\n "settings": {_encode(raw.settings)}')
        for name, table in raw.tables.items():
            file.write(f',\n "{name}": [')
            for position, row in enumerate(table_rows(table)):
                file.write(f"{',' if position else ''}\n  {_encode(row)}")
            file.write("\n ]")
        file.write("\n}\n")


def _write_folder(instance: Instance, folder: Path) -> None:
    raw = unbuild(instance)
    with reported(folder):
        folder.mkdir(exist_ok=True)
    # A table left from an earlier instance would be read with this one, so it is emptied.
    names = dict.fromkeys([*table_names(raw), *_tables_present(folder)])
    settings = [(name, raw.settings.get(name)) for name in setting_names(raw)]
    with ExitStack() as stack:  # no file is replaced until all are written
        temporary = stack.enter_context(replacing(folder / "settings.csv"))
        fill_csv(temporary, [("name", "value"), *settings])
        for name in names:
            temporary = stack.enter_context(replacing(folder / f"{name}.csv"))
            fill_csv(temporary, chain([column_names(raw, name)], rows(raw, name)))


def _tables_present(folder: Path) -> list[str]:
    """The tables of an earlier instance. Other tables must be neither overwritten nor mixed in."""
    tables = {path: name for path in table_files(folder) if (name := table_of(path.stem))}
    for path, name in tables.items():
        if path.name != f"{name}.csv" or "settings" not in tables.values():
            cause = f"its file {path.name} is no part of an instance written there"
            raise InputError(f"{folder}: cannot be written: {cause}; choose another folder")
    return [name for name in tables.values() if name in TABLES]
