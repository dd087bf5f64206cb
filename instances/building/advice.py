"""Cures for the mistakes that newcomers make most, to follow the message that names the fault."""

import re
from collections.abc import Callable, Iterable

from hybrid_lrp.instances.columns import NO_LIMIT, Column

_RUN_OPTIONS = ("method", "router", "time_limit", "iterations", "gap", "seed", "workers")
_TIME_WINDOWS = ("time_window", "ready_time", "due_date", "due_time", "tw_start", "tw_end")
# For names that are neither settings nor columns.
NAME_ADVICE = {
    "address": "addresses are not looked up, so places need coordinates or distances",
    "vehicle_capacity": "it is the column capacity of the table vehicles: vehicles.capacity",
    "max_vehicles": "it is the column count of the table vehicles: vehicles.count",
    "facilities": "their number is set by min_facilities and max_facilities",
    **dict.fromkeys(_TIME_WINDOWS, "time windows are not supported"),
    **{
        name: f"it is an option of the solve: --{name.replace('_', '-')}, or {name}= in Python"
        for name in _RUN_OPTIONS
    },
}

_DIGITS = r"\d[\d.,' ]*"
_UNIT = r"(?:[^\W\d_]|[$€£¥₹₴%])[^\d]{0,7}"
# The first pattern that fits the whole cell gives the advice.
_NUMBER_ADVICE = {
    r"\(?-?\d+\.\d+ ?[,; ] ?-?\d+\.\d+\)?": "put a pair of coordinates in a column each",
    rf".*\d ?°.*|{_DIGITS}[NSEW]": "write decimal degrees, negative for south and west",
    r"\d+:\d\d(:\d\d)?": "write a time as one number, in the unit of the vehicles' speed",
    rf"{_DIGITS}{_UNIT}|{_UNIT}{_DIGITS}": "write it without a unit or a currency",
}


def number_advice(text: str, spec: Column) -> str | None:
    """How to write a text that stands where a number belongs."""
    for pattern, advice in _NUMBER_ADVICE.items():
        if re.fullmatch(pattern, text):
            return advice
    is_limit = spec.blank == NO_LIMIT and "Blank:" not in spec.meaning
    return "leave it blank for no limit" if is_limit and not re.search(r"\d", text) else None


def id_hints(known: Iterable[str]) -> Callable[[str], str]:
    """For an unknown id, a hint at the known one that a spreadsheet or a typist changed into it."""
    by_core = {_core(id_): id_ for id_ in known}

    def hint(id_: str) -> str:
        meant = by_core.get(_core(id_), id_)
        return "" if meant == id_ else f". Did you mean {meant!r}? Ids are text, kept as typed"

    return hint


def _core(id_: str) -> str:
    return re.sub(r"^0+|\.0+$|\s", "", id_.lower())
