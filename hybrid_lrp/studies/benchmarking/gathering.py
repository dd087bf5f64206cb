"""From the files and folders that `bench` is given to its instances, all read before any run."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers import read
from hybrid_lrp.studies.benchmarking.best_known import VARIANT_CHANGE, BestKnown, variant_name
from hybrid_lrp.studies.configurations import distinct_labels

File = Instance | str | os.PathLike[str]
Files = File | Iterable[File]

# What a folder of instances may also hold.
OTHER_SUFFIXES = (".md", ".csv", ".html", ".py", ".pyc", ".pdf", ".png", ".svg", ".geojson", ".zip")
OTHER_NAMES = re.compile(r"\.|__|~\$|readme|licen[cs]e|copying", re.IGNORECASE)


class BenchInstance(NamedTuple):
    name: str
    set: str
    instance: Instance
    best_known: float | None


def gather(
    files: Files,
    best_known: BestKnown,
    format: str | None,
    changes: Mapping[str, Any],
    outputs: Sequence[Path],
) -> list[BenchInstance]:
    given = list(files) if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    entries: list[BenchInstance] = []
    faults: list[str] = []
    for file in _each_once(given, {path.resolve() for path in outputs}):
        try:
            entries += _entries_of(file, best_known, format, changes)
        except InputError as error:
            faults += error.faults
    if faults or not entries:
        raise InputError(*faults or ["name at least one instance"])
    names = distinct_labels(entry.name for entry in entries)
    return [entry._replace(name=name) for entry, name in zip(entries, names, strict=True)]


def _each_once(given: Sequence[File], outputs: set[Path]) -> Iterator[Instance | Path]:
    seen = set(outputs)
    for file in given:
        if isinstance(file, Instance):
            yield file
            continue
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"expected an instance, a file or a folder, not {file!r}")
        if Path(file).resolve() in outputs:
            raise InputError(f"{file}: this is an instance; give the study's file another name")
        if not (paths := _instances_in(Path(file))):
            raise InputError(f"{file}: this folder holds no instance")
        for path in paths:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield path


def _instances_in(path: Path) -> list[Path]:
    """The path itself, unless it is a folder of instances rather than of one's tables."""
    if not path.is_dir():
        return [path]
    try:
        entries = sorted(path.iterdir(), key=_natural_order)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if any(entry.name.lower() == "customers.csv" for entry in entries):
        return [path]
    return [
        found
        for entry in entries
        if entry.suffix.lower() not in OTHER_SUFFIXES and not OTHER_NAMES.match(entry.name)
        for found in _instances_in(entry)
    ]


def _natural_order(path: Path) -> list[Any]:
    """p2 before p10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


def _entries_of(
    file: Instance | Path, best_known: BestKnown, format: str | None, changes: Mapping[str, Any]
) -> Iterator[BenchInstance]:
    def entry(name: str, folder: str, instance: Instance) -> BenchInstance:
        name = variant_name(name, instance.changes)
        record = best_known.find(name, folder)
        set_ = record.set if record and record.set else folder
        return BenchInstance(name, set_, instance, record.cost if record else None)

    if isinstance(file, Instance):
        instance = file.with_changes(changes) if changes else file
        yield entry(instance.name or instance.problem, instance.problem, instance)
        return
    if not file.exists() and re.fullmatch(r".+@[\d.]+", file.name):
        name, _, capacity = file.name.rpartition("@")
        file, changes = file.with_name(name), {VARIANT_CHANGE: capacity, **changes}
    name = Path(os.path.abspath(file)).name
    folder = "examples" if name.startswith("example:") else Path(os.path.abspath(file)).parent.name
    capacities = [] if VARIANT_CHANGE in changes else best_known.variants(name)
    for variant in [{VARIANT_CHANGE: capacity} for capacity in capacities] or [{}]:
        yield entry(name, folder, read(file, format, {**variant, **changes}))
