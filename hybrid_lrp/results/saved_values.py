"""What each value of a saved result must be, for the file may have been edited by hand."""

from collections.abc import Callable, Mapping
from numbers import Real
from reprlib import repr as shortened
from typing import Any

from hybrid_lrp.instances.errors import InputError, listed

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
REQUIRED = ("problem", "method", "status")
_TEXTS = "version problem name method reason stopped bound_method"


def _is_figures(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(v, Real | None) for v in value.values())


def _is_history(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(
        _is_figures(entry) and entry.get("seconds") is not None for entry in value
    )


# What is expected, its test, and the values that it holds for. The plan has a reader of its own.
_KINDS: tuple[tuple[str, Callable[[Any], bool], str], ...] = (
    (f"one of {listed(STATUSES)}", STATUSES.__contains__, "status"),
    ("text", lambda v: isinstance(v, str), _TEXTS),
    ("a number", lambda v: isinstance(v, Real), "seconds objective lower_bound gap"),
    ("names with their values", lambda v: isinstance(v, Mapping), "options changes details"),
    ("names with their numbers", _is_figures, "costs criteria"),
    ("a list of entries with seconds, objective and lower_bound", _is_history, "history"),
    ("a list", lambda v: isinstance(v, list | tuple), "tours"),
)


def checked_values(saved: Mapping[str, Any]) -> dict[str, Any]:
    """The values that are known, or an `InputError` that names each wrong one."""
    values = {name: value for name, value in saved.items() if value is not None}
    if missing := [name for name in REQUIRED if name not in values]:
        raise InputError(f"not a result: it lacks {listed(missing)}")
    if faults := [
        f"{name}: expected {expected}, not {shortened(values[name])}"
        for expected, fits, names in _KINDS
        for name in names.split()
        if name in values and not fits(values[name])
    ]:
        raise InputError(*faults)
    return values
