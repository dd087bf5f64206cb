"""`bound` and `check`: what can be proven about an instance, and about a given plan."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from hybrid_lrp.checker import Audit, audit
from hybrid_lrp.formulations.bounds import instant_bound
from hybrid_lrp.formulations.infeasibility import simple_reason
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run, relative_gap, warn_of_false_proof
from hybrid_lrp.methods.auto import prove
from hybrid_lrp.results.saved import PlanLike, as_plan
from hybrid_lrp.solving.conclusion import UNEXPLAINED, best_bound
from hybrid_lrp.solving.interrupts import stop_on_interrupt
from hybrid_lrp.solving.options import DEFAULT_TIME_LIMIT, check_options
from hybrid_lrp.solving.progress import watching
from hybrid_lrp.solving.solve import require_instance, starting_from


@dataclass(frozen=True)
class Bound:
    """No plan costs less than `lower_bound`. It is None where `reason` proves that none exists."""

    lower_bound: float | None  # a cost that no plan can beat
    bound_method: str | None  # what proved it, such as `instant` or `column-generation`
    reason: str | None = None  # why no plan exists

    def to_dict(self) -> dict[str, Any]:
        """What `bound --json` prints."""
        return {key: value for key, value in asdict(self).items() if value or key != "reason"}


def bound(
    instance: Instance,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    workers: int | None = None,
    progress: bool = False,
) -> Bound:
    """The best lower bound that fits in the time. A limit of 0 gives the instant bound."""
    run = _bounding_run(instance, time_limit, workers)
    if reason := simple_reason(instance):
        return Bound(None, None, reason)
    outcome = _improve_bound(instance, run, progress)
    if outcome.infeasible:
        return Bound(None, None, outcome.reason or UNEXPLAINED)
    return Bound(*best_bound(run, run.best.cost))


def check(
    instance: Instance, plan: PlanLike, time_limit: float = 0.0, *, progress: bool = False
) -> Audit:
    """A plan's violations, true cost and gap. More time buys a better bound than the instant one.

    `plan` is a `Plan`, a `Result`, or a `.json` or `.xlsx` result file.
    """
    run = _bounding_run(instance, time_limit, None)
    plan = as_plan(plan)
    checked = audit(instance, plan)
    if checked.feasible:
        run = starting_from(instance, plan, checked.objective, run)
    _improve_bound(instance, run, progress)
    lower_bound, _ = best_bound(run, run.best.cost)
    gap = relative_gap(checked.objective, lower_bound) if checked.feasible else None
    return replace(checked, lower_bound=lower_bound, gap=gap)


def _bounding_run(instance: Instance, time_limit: float, workers: int | None) -> Run:
    require_instance(instance)
    options = check_options(instance.problem, time_limit=time_limit, workers=workers)
    return Run(options.time_limit, workers=options.workers)


def _improve_bound(instance: Instance, run: Run, progress: bool) -> Outcome:
    outcome = Outcome()
    run.proved(instant_bound(instance), "instant")
    if run.time_limit > 0:
        with watching(run, progress), stop_on_interrupt(run):
            outcome = prove(instance, run)
    if outcome.infeasible and run.best.plan is not None:
        warn_of_false_proof(math.inf, run.best.cost, "the bound")
        return Outcome()
    return outcome
