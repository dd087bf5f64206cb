"""The job that `bench`, `tune` and `sweep` share: one method on one instance with one seed.

Libraries and kernels are loaded ahead, so that a method's first run is timed like the rest.
"""

import functools
import importlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.highs.processes import call_in_worker
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.own import FALLBACK_SECONDS
from hybrid_lrp.methods.table import require_method_keeps
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.options import DEFAULT_TIME_LIMIT, Options, checked_number
from hybrid_lrp.solving.solve import solve
from hybrid_lrp.studies.configurations import BOUND, Configuration, MethodLike
from hybrid_lrp.studies.running.jobs import Failure, Job, usual_timeout

MOST_WARM_UP_SECONDS = 5.0
# These may hand programs to HiGHS in a process of its own, which takes a moment to start.
USING_HIGHS = ("auto", "exact", "search", "hybrid", BOUND)


def solve_job(
    instance: Instance,
    config: Configuration,
    options: Options,
    seed: int,
    timeout: float | None,
    name: str,
) -> Job:
    """A job that returns a `Result` without its instance. `options` are the method's.

    A method that would refuse the instance, which messages call `name`, is refused before any run.
    """
    try:
        if config.method != BOUND:
            require_method_keeps(instance, options.method, options.router)
    except InputError as refusal:
        raise InputError(f"{name}: {refusal}" if name else str(refusal)) from None
    if timeout is None:
        is_told_fallback = options.method.is_own and math.isinf(options.time_limit)
        timeout = usual_timeout(FALLBACK_SECONDS if is_told_fallback else options.time_limit)
    return Job(_solve, (instance, config, seed), checked_number("the timeout", timeout, 0))


def as_result(outcome: Result | Failure, instance: Instance, config: Configuration) -> Result:
    """A job's outcome, with a failure as a result that has no plan."""
    if isinstance(outcome, Failure):
        return Result(
            problem=instance.problem,
            name=instance.name,
            method=config.label,
            changes=dict(instance.changes),
            status="unknown",
            reason=outcome.reason,
            stopped=outcome.status,
            instance=instance,
        )
    if outcome.plan is not None and outcome.audit is None:  # it was saved, and read back
        checked = audit(instance, outcome.plan)
        checked = replace(checked, lower_bound=outcome.lower_bound, gap=outcome.gap)
        outcome = replace(outcome, audit=checked)
    return replace(outcome, method=config.label, instance=instance)


def require_portable(config: Configuration) -> None:
    """Refuse a function that cannot be sent to another process."""
    try:
        Job(_solve, (config,)).packed()
    except Exception as error:
        raise InputError(
            f"method {config.label}: cannot be sent to a worker process ({error}); "
            "put it in a file, and name it as file.py:function"
        ) from None


def _solve(
    begin: Callable[[], None], instance: Instance, config: Configuration, seed: int
) -> Result:
    keywords = config.keywords()
    warm_up(config, instance.problem)
    begin()
    if config.method == BOUND:
        return _bound_as_result(instance, keywords)
    return replace(solve(instance, config.method, seed=seed, **keywords), instance=None)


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


def warm_up(config: Configuration, problem: str) -> None:
    router = config.options(problem).router  # this imports the method, or the user's file
    _solve_tiny(problem, _no_plan, None)
    if config.is_built_in:
        _solve_tiny(problem, config.method, router)


def _no_plan(instance: Instance, time_limit: float, seed: int) -> None:
    """Loads what `solve` needs around any method. A user's own must not see an extra call."""


@functools.cache
def _solve_tiny(problem: str, method: MethodLike, router: str | None) -> None:
    tiny = generate(problem, customers=4, facilities=2)
    if method == BOUND:
        bound(tiny, MOST_WARM_UP_SECONDS, workers=1)
    else:
        result = solve(tiny, method, MOST_WARM_UP_SECONDS, iterations=1, workers=1, router=router)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
    if method in USING_HIGHS:
        start_highs()


def start_highs() -> None:
    call_in_worker(_load_pyomo, (), Run(), lambda _: None)


def _load_pyomo(*_: object) -> None:
    importlib.import_module("hybrid_lrp.formulations.exact.solver")
