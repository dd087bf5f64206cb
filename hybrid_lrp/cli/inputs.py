"""From the words of a command line to an instance, parameters and the levels of a study."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers import read

MOST_IN_RANGE = 10_000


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


def refuse_contradiction(opened: Sequence[str] | None, closed: Sequence[str] | None) -> None:
    if both := sorted(set(opened or ()) & set(closed or ())):
        raise InputError(f"site {both[0]!r} is given to both --open and --close")


def load_instance(
    source: str | Path,
    format: str | None = None,
    sets: Sequence[str] | None = None,
    opened: Sequence[str] | None = None,
    closed: Sequence[str] | None = None,
) -> Instance:
    """Read an instance, with the changes of `--set`, `--open` and `--close`."""
    refuse_contradiction(opened, closed)
    instance = read(source, format=format, changes=assignments("--set", sets))
    statuses: dict[str, Any] = {}
    for flag, ids, status in (("--open", opened, "open"), ("--close", closed, "closed")):
        statuses |= {f"{_site(instance, id_, flag)}.status": status for id_ in ids or ()}
    return instance.with_changes(statuses) if statuses else instance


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
