"""Files to raw tables, and `read`, which chooses a reader by what the file holds."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.building.what_if import build_with_changes
from hybrid_lrp.instances.errors import InputError, closest, unknown_name
from hybrid_lrp.instances.examples import EXAMPLES, example
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.benchmarks import BENCHMARK_FORMATS, read_benchmark
from hybrid_lrp.instances.io.readers.documents import read_document
from hybrid_lrp.instances.io.readers.spreadsheets import read_folder, read_workbook
from hybrid_lrp.instances.io.readers.text import decode, file_bytes
from hybrid_lrp.instances.io.readers.workbooks import is_workbook

EXAMPLE_PREFIX = "example:"


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Instance:
    """Read a JSON file, a workbook, a folder of CSV tables, a benchmark file or `example:NAME`.

    `format` names a benchmark format, and is needed only where the content fits more than one.
    `changes` are what-if changes, such as `{"facilities.capacity": 8000}`.
    """
    if not isinstance(path, str | os.PathLike):
        cure = "from_tables takes dicts and DataFrames"
        raise InputError(f"expected a path, not {type(path).__name__}; {cure}")
    if format is not None and format not in BENCHMARK_FORMATS:
        raise InputError(unknown_name("format", format, BENCHMARK_FORMATS))
    if str(path).startswith(EXAMPLE_PREFIX):
        instance = example(str(path).removeprefix(EXAMPLE_PREFIX))
        return instance.with_changes(changes) if changes else instance
    path = Path(os.path.expanduser(path))
    if not os.path.lexists(path):
        _suggest_example(path)
    return named_after(path, build_with_changes(_read_raw(path, format), changes or {}))


def _suggest_example(path: Path) -> None:
    if name := closest(path.name.rpartition(":")[2], EXAMPLES, cutoff=0.9):
        raise InputError(f"{path}: there is no such file. Did you mean {EXAMPLE_PREFIX}{name}?")


def named_after(path: Path, instance: Instance) -> Instance:
    """The instance, with the file's name if it has none of its own."""
    if instance.name:
        return instance
    name = os.fsencode(Path(os.path.abspath(path)).stem).decode(errors="replace")
    return replace(instance, settings=replace(instance.settings, name=name))


def _read_raw(path: Path, format: str | None) -> RawInstance:
    if os.path.isdir(path):
        return read_folder(path)
    data = file_bytes(path)
    if is_workbook(path, data):
        return read_workbook(data, str(path))
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            f"{path}: one table is not an instance. Give the folder that holds settings.csv and "
            "the other tables, or make an instance with `hybrid-lrp import`"
        )
    text = decode(data, str(path))
    is_json = path.suffix.lower() == ".json" or text.lstrip()[:1] in ("{", "[")
    if format == "schneider" or (is_json and format is None):
        return read_document(text, str(path), format)
    return read_benchmark(text, str(path), format)
