"""From the words of a command line to an instance, parameters, levels and files to write."""

import re
from collections.abc import Sequence
from pathlib import Path

from hybrid_lrp.cli.options import InstanceOptions
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers import read
from hybrid_lrp.instances.io.writers.atomic import check_writable

MOST_IN_RANGE = 10_000
_SEVERAL_NAMES = re.compile(r"\.[a-z]{3,7},", re.IGNORECASE)


def assignments(flag: str, texts: Sequence[str] | None) -> dict[str, str]:
    """The `NAME=VALUE` pairs given with a flag."""
    pairs = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} {text}: expected NAME=VALUE")
        pairs[name.strip()] = value.strip()
    return pairs


def parameters(texts: Sequence[str] | None) -> dict[str, str]:
    """The pairs of `--param`, which is easily taken for `--set`."""
    pairs = assignments("--param", texts)
    for name, value in pairs.items():
        if name in SETTINGS or "." in name:
            raise InputError(f"--param {name}: belongs to the instance; use --set {name}={value}")
    return pairs


def levels(flag: str, texts: Sequence[str]) -> dict[str, list[str]]:
    """The values of each `NAME=A,B,C`, in which `1..5` stands for five whole numbers."""
    given = assignments(flag, texts)
    if len(given) < len(texts):
        raise InputError(f"{flag}: a name is given twice; list all its values in one {flag}")
    return {
        name: [value for part in text.split(",") for value in _spelt_out(flag, part.strip())]
        for name, text in given.items()
    }


def _spelt_out(flag: str, part: str) -> list[str]:
    if not (match := re.fullmatch(r"(\d+)\.\.(\d+)", part)):
        return [part]
    first, last = int(match[1]), int(match[2])
    if not 0 <= last - first < MOST_IN_RANGE:
        raise InputError(f"{flag}: {part} must count upward, over at most {MOST_IN_RANGE:,} values")
    return [str(number) for number in range(first, last + 1)]


def load_instance(source: str | Path, reading: InstanceOptions) -> Instance:
    """Read an instance, with the changes of `--set`, `--open` and `--close`."""
    forced = _forced_sites(reading)
    instance = read(source, format=reading.format, changes=assignments("--set", reading.sets))
    statuses = {f"{_site(instance, id_, flag)}.status": status for id_, flag, status in forced}
    return instance.with_changes(statuses) if statuses else instance


def facility_changes(reading: InstanceOptions) -> dict[str, str]:
    """The changes for instances not yet read, in which `--open` and `--close` name facilities."""
    statuses = {f"facilities.{id_}.status": status for id_, _, status in _forced_sites(reading)}
    return assignments("--set", reading.sets) | statuses


def _forced_sites(reading: InstanceOptions) -> list[tuple[str, str, str]]:
    """Each site's id, flag and status."""
    opened, closed = reading.opened or (), reading.closed or ()
    if both := sorted(set(opened) & set(closed)):
        raise InputError(f"site {both[0]!r} is given to both --open and --close")
    flags = (("--open", opened, "open"), ("--close", closed, "closed"))
    return [(id_, flag, status) for flag, ids, status in flags for id_ in ids]


def _site(instance: Instance, id_: str, flag: str) -> str:
    """The table and id of a facility or a source."""
    tables = [table for table in (instance.facilities, instance.sources) if id_ in table.index]
    if not tables:
        known = [*instance.facilities.id, *instance.sources.id]
        cure = f" Repeat {flag} for each site." if "," in id_ else ""
        raise InputError(f"{flag}: {unknown_name('site', id_, known)}{cure}")
    if len(tables) > 1:
        raise InputError(
            f"{flag} {id_}: both a facility and a source have this id; "
            f"use --set facilities.{id_}.status=... or --set sources.{id_}.status=..."
        )
    return f"{tables[0].table_name}.{id_}"


def check_outputs(paths: Sequence[Path] | None, instance: str, plans: Sequence[Path] = ()) -> None:
    """Refuse a name that would replace an input or a table in its folder, or that is two names."""
    for path in paths or ():
        if _SEVERAL_NAMES.search(path.name):
            raise InputError(f"{path}: repeat -o for each file")
        is_table = path.suffix.lower() == ".csv" and _is_same(path.parent, Path(instance))
        if is_table or _is_same(path, Path(instance)):
            what = "in the instance's folder" if is_table else "the instance"
            raise InputError(f"{path}: this is {what}; choose another name")
        if any(_is_same(path, plan) for plan in plans):
            raise InputError(f"{path}: this is a plan to compare; choose another name")


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def check_plan_folder(folder: Path | None) -> None:
    """Refuse now a folder that cannot be written, or whose older plans would mix with the new."""
    if folder is None:
        return
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"--save-plans {folder}: name a new or an empty folder")
    check_writable(folder / "1.json" if folder.exists() else folder)
