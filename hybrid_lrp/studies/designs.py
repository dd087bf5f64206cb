"""Every combination of some named values: the cells of `tune`, and the scenarios of `sweep`."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.studies.configurations import typed

Levels = Mapping[str, Iterable[Any]]

MOST_COMBINATIONS = 10_000


def checked_levels(what: str, given: Levels, fewest: int) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"give at least one {what}, as a name with its list of values")
    levels = {}
    for name, values in given.items():
        is_list = isinstance(values, Iterable) and not isinstance(values, str)
        listed = [_plain(value) for value in (values if is_list else [values])]
        if len(listed) < fewest:
            raise InputError(f"{what} {name}: needs {fewest} or more values")
        if repeats := [value for row, value in enumerate(listed) if value in listed[:row]]:
            raise InputError(f"{what} {name}: the value {repeats[0]!r} is there twice")
        levels[str(name)] = listed
    if (count := math.prod(map(len, levels.values()))) > MOST_COMBINATIONS:
        raise InputError(f"that makes {count:,} combinations; the limit is {MOST_COMBINATIONS:,}")
    return levels


def _plain(value: Any) -> Any:
    """A number for text that spells one. An id such as 007 stays text."""
    value = value.item() if hasattr(value, "item") else value
    is_padded = isinstance(value, str) and value[:1] == "0" and value[1:2].isdigit()
    return value if is_padded else typed(value)


def combinations(levels: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(levels, one, strict=True)) for one in itertools.product(*levels.values())]


def described(values: Mapping[str, Any]) -> str:
    """As the command line would give them."""
    return ", ".join(f"{name}={'' if value is None else value}" for name, value in values.items())
