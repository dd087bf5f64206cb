"""The job that `bench`, `tune` and `sweep` share: one entrant on one instance with one seed."""

import functools
import hashlib
import inspect
import math
import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_lrp.bounding import bound
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime import clock
from hybrid_lrp.instances.runtime.run import Run
from hybrid_lrp.options import DEFAULT_TIME_LIMIT, Options, checked_number
from hybrid_lrp.own_methods import FALLBACK_SECONDS
from hybrid_lrp.result import Result
from hybrid_lrp.solving import solve
from hybrid_lrp.studies.entrants import BOUND, Entrant, MethodLike
from hybrid_lrp.studies.running.jobs import Failure, Job, usual_timeout

WARM_UP_SECONDS = 2.0
# These may hand programs to HiGHS in a process of its own, which takes a moment to start.
USING_HIGHS = ("auto", "exact", "search", "hybrid", BOUND)


def solve_job(
    instance: Instance, entrant: Entrant, options: Options, seed: int, timeout: float | None
) -> Job:
    """A job that returns a `Result` without its instance. `options` are the entrant's."""
    if timeout is None:
        is_told_fallback = options.method.is_own and math.isinf(options.time_limit)
        timeout = usual_timeout(FALLBACK_SECONDS if is_told_fallback else options.time_limit)
    return Job(_solve, (instance, entrant, seed), checked_number("the timeout", timeout, 0))


def as_result(outcome: Result | Failure, instance: Instance, entrant: Entrant) -> Result:
    """A job's outcome, with a failure as a result that has no plan."""
    if isinstance(outcome, Failure):
        return Result(
            problem=instance.problem,
            name=instance.name,
            method=entrant.label,
            changes=dict(instance.changes),
            status="unknown",
            reason=outcome.reason,
            stopped=outcome.status,
            instance=instance,
        )
    return replace(outcome, method=entrant.label, instance=instance)


def require_portable(entrant: Entrant) -> None:
    """Refuse a function that cannot be sent to another process."""
    try:
        Job(_solve, (entrant,)).packed()
    except Exception as error:
        raise InputError(
            f"method {entrant.label}: cannot be sent to a worker process ({error}); "
            "put it in a file, and name it as file.py:function"
        ) from None


def _solve(begin: Callable[[], None], instance: Instance, entrant: Entrant, seed: int) -> Result:
    keywords = entrant.keywords()
    if entrant.is_built_in:
        _warm_up(instance.problem, entrant.method, keywords.get("router"))
    else:
        entrant.options(instance.problem)  # loads the user's file, and what that imports
        _warm_up(instance.problem, _no_plan, None)
    begin()
    if entrant.method == BOUND:
        return _bound_as_result(instance, keywords)
    return replace(solve(instance, entrant.method, seed=seed, **keywords), instance=None)


def _bound_as_result(instance: Instance, keywords: dict[str, Any]) -> Result:
    started = clock.now()
    time_limit = keywords.get("time_limit", DEFAULT_TIME_LIMIT)
    proven = bound(instance, time_limit, workers=keywords.get("workers"))
    return Result(
        problem=instance.problem,
        method=BOUND,
        status="infeasible" if proven.lower_bound is None else BOUND,
        reason=proven.reason,
        seconds=clock.now() - started,
        lower_bound=proven.lower_bound,
        bound_method=proven.bound_method,
    )


@functools.cache
def _warm_up(problem: str, method: MethodLike, router: str | None) -> None:
    """Load a method's libraries and kernels, so that its first run is timed like the others."""
    from hybrid_lrp.formulations.highs import Program, solve_program

    if method in USING_HIGHS:
        solve_program(Program([1.0], [[1.0]]), Run(), isolate=True)
    tiny = generate(problem, customers=4, facilities=2)
    if method == BOUND:
        bound(tiny, WARM_UP_SECONDS, workers=1)
    else:
        solve(tiny, method, WARM_UP_SECONDS, iterations=1, workers=1, router=router)


def _no_plan(instance: Instance, time_limit: float, seed: int) -> None:
    """Warms up what `solve` does around a user's method, which must not see an extra call."""


def digest(value: Any) -> str:
    """A hash of what an instance or a method holds, the same in every process."""
    hasher = hashlib.sha256()

    def add(part: Any) -> None:
        if is_dataclass(part):
            for declared in fields(part):
                add(getattr(part, declared.name))
        elif isinstance(part, np.ndarray) and part.dtype != object:
            hasher.update(part.tobytes())
        else:
            hasher.update(repr(part.tolist() if isinstance(part, np.ndarray) else part).encode())

    add(value)
    return hasher.hexdigest()


def own_source(method: Any) -> str:
    """The text of a user's method, so that runs of an earlier version are not taken for its."""
    if isinstance(method, str):
        file = method.rpartition(":")[0]
        return Path(file).read_text("utf-8", "replace") if file else ""
    if isinstance(method, functools.partial):
        arguments = re.sub(r" at 0x\w+", "", repr((method.args, method.keywords)))
        return own_source(method.func) + arguments
    try:
        return inspect.getsource(method)
    except (OSError, TypeError):
        code = getattr(method, "__code__", None)
        return re.sub(r" at 0x\w+", "", repr(code and (code.co_code, code.co_consts)))
