"""The options of a solve, checked before any work begins."""

import contextlib
import math
import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from hybrid_lrp.heuristics.routers import ROUTERS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.solver.parameters import parse_parameters
from hybrid_lrp.methods.table import Method, find_method

DEFAULT_TIME_LIMIT = 10.0
TAKES_NO_ROUTER = "takes no router; hybrid, radiation and ant-colony do"


@dataclass(frozen=True)
class Options:
    method: Method
    parameters: Any
    router: str | None
    time_limit: float
    iterations: int | None
    gap: float
    seed: int
    workers: int

    def to_dict(self) -> dict[str, Any]:
        """As a result records them."""
        names = ("seed", "time_limit", "iterations", "gap", "workers", "router")
        values = {name: getattr(self, name) for name in names}
        given = {name: value for name, value in values.items() if value not in (None, math.inf)}
        return given | {"params": asdict(self.parameters)}


def check_options(
    problem: str,
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    gap: float = 0.0,
    workers: int | None = None,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
) -> Options:
    """The options with their defaults filled in, or an `InputError` that lists the valid ones."""
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    time_limit = checked_number("the time limit", time_limit, 0)
    if checked_number("the gap", gap, 0) >= 1:
        raise InputError(f"the gap is a fraction below 1, such as 0.02 for 2%, not {gap:g}")
    if iterations is not None:
        iterations = checked_count("iterations", iterations)
    workers = available_cores() if workers is None else checked_count("workers", workers)
    seed = checked_count("the seed", seed, least=0)
    found = find_method(method, problem)
    return Options(
        method=found,
        parameters=parse_parameters(found.parameters, checked_names("params", params), found.name),
        router=_router(found, problem, router),
        time_limit=time_limit,
        iterations=iterations,
        gap=float(gap),
        seed=seed,
        workers=workers,
    )


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checked_number(what: str, value: Any, least: float) -> float:
    with contextlib.suppress(OverflowError):
        if isinstance(value, numbers.Real) and float(value) >= least:
            return float(value)
    raise InputError(f"{what} must be a number, {least:g} or more, not {value!r}")


def checked_names(what: str, given: Any) -> dict[str, Any]:
    """An argument that holds names with their values, or None."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{what} must be a dict of names with their values, not {given!r}")
    return dict(given or {})


def checked_count(what: str, value: Any, least: int = 1) -> int:
    if not checked_number(what, value, least).is_integer():
        raise InputError(f"{what} must be a whole number, not {value!r}")
    return int(value)


def _router(method: Method, problem: str, router: str | None) -> str | None:
    if router is None:
        return method.router
    if router not in ROUTERS:
        raise InputError(unknown_name("router", str(router), ROUTERS))
    if method.router is None and problem != "siting":  # any siting plan gets tours
        raise InputError(f"method {method.name} {TAKES_NO_ROUTER}")
    return router
