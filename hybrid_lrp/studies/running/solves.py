"""The job that `bench`, `tune` and `sweep` share: one entrant on one instance with one seed."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hybrid_lrp.checker import audit
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.methods.own import FALLBACK_SECONDS
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.options import DEFAULT_TIME_LIMIT, Options, checked_number
from hybrid_lrp.solving.solve import solve
from hybrid_lrp.studies.entrants import BOUND, Entrant
from hybrid_lrp.studies.running.jobs import Failure, Job, usual_timeout
from hybrid_lrp.studies.running.warming import warm_up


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
    if outcome.plan is not None and outcome.audit is None:  # it was saved, and read back
        checked = audit(instance, outcome.plan)
        checked = replace(checked, lower_bound=outcome.lower_bound, gap=outcome.gap)
        outcome = replace(outcome, audit=checked)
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
    warm_up(entrant, instance.problem)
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
