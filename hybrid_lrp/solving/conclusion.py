"""From what a method claims to what a result may say."""

import math
import warnings
from dataclasses import replace
from typing import Any

from hybrid_lrp.checker import Audit, audit
from hybrid_lrp.checker.findings import ROUTE_FIGURES
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import (
    OPTIMALITY_GAP,
    OUR_FAULT,
    Outcome,
    Run,
    relative_gap,
    unrefuted,
    warn_of_false_proof,
)
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.options import Options

MOST_HISTORY_ENTRIES = 400
UNEXPLAINED = "no plan keeps all the limits at once"


def conclude(
    instance: Instance, options: Options, run: Run, outcome: Outcome, interrupted: bool
) -> Result:
    """Only the checker's word counts: on the plan, on its cost, and against any bound."""
    details = dict(outcome.details)
    own_cause = details.pop("stopped", None)
    result = Result(
        problem=instance.problem,
        name=instance.name,
        method=options.method.name,
        options=options.to_dict(),
        changes=dict(instance.changes),
        status="unknown",
        details=details,
        instance=instance,
    )
    candidates = {id(plan): plan for plan in (outcome.plan, run.best.plan, run.start) if plan}
    audits = [(plan, audit(instance, plan)) for plan in candidates.values()]
    if feasible := [pair for pair in audits if pair[1].feasible]:
        plan, checked = min(feasible, key=lambda pair: pair[1].objective)
        for broken in (one for _, one in audits if not one.feasible and not options.method.is_own):
            message = f"a faulty plan was dropped: {_broken_rules(broken)}. {OUR_FAULT}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        if outcome.infeasible:
            warn_of_false_proof(math.inf, checked.objective, options.method.name)
        result = on_bound(_with_plan(result, plan, checked), *best_bound(run, checked.objective))
        result = replace(result, tours=outcome.tours if plan is outcome.plan else None)
    elif outcome.infeasible:
        reason = outcome.reason or UNEXPLAINED
        return replace(result, status="infeasible", reason=reason, stopped="infeasible")
    else:
        why = _broken_rules(audits[0][1]) if audits else outcome.reason
        result = on_bound(replace(result, reason=why), *best_bound(run))
    stopped = "interrupted" if interrupted else _why_stopped(result, run, own_cause)
    return replace(result, stopped=stopped, history=_history(result, run))


def best_bound(run: Run, cost: float = math.inf) -> tuple[float, str | None]:
    """The run's best bound and its method, given a checked plan of this cost."""
    return unrefuted(((e.bound, e.bound_method) for e in run.best.events if e.bound), cost)


def on_bound(result: Result, lower_bound: float, bound_method: str | None) -> Result:
    """The result with this proven bound, and the gap and status that follow from it."""
    if result.objective is None:
        return replace(result, status="unknown", lower_bound=lower_bound, bound_method=bound_method)
    lower_bound = min(lower_bound, result.objective)
    gap = relative_gap(result.objective, lower_bound)
    return replace(
        result,
        status="optimal" if gap <= OPTIMALITY_GAP else "feasible",
        lower_bound=lower_bound,
        bound_method=bound_method,
        gap=gap,
        audit=result.audit and replace(result.audit, lower_bound=lower_bound, gap=gap),
    )


def _with_plan(result: Result, plan: Plan, checked: Audit) -> Result:
    return replace(
        result,
        objective=checked.objective,
        costs=checked.costs,
        criteria=checked.criteria or None,
        plan=plan,
        route_figures=[{name: getattr(r, name) for name in ROUTE_FIGURES} for r in checked.routes],
        audit=checked,
    )


def _broken_rules(checked: Audit) -> str:
    messages = [violation.message.removesuffix(".") for violation in checked.violations]
    more = f" (and {len(messages) - 3:,} more)" if len(messages) > 3 else ""
    return f"the method's plan does not check: {'; '.join(messages[:3])}{more}"


def _why_stopped(result: Result, run: Run, own_cause: str | None) -> str:
    if result.status == "optimal":
        return "optimal"
    if result.gap is not None and result.gap <= run.gap:
        return "gap"
    if own_cause:
        return own_cause
    if run.elapsed >= 0.85 * run.time_limit:  # methods keep a little time back to finish in
        return "time limit"
    return "finished" if run.iterations is None else "iterations"


def _history(result: Result, run: Run) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = []
    cost = bound = None
    for event in run.best.events:
        if event.cost is not None and result.objective is not None:
            cost = max(event.cost, result.objective)
        elif event.bound is not None and result.lower_bound is not None:
            bound = min(event.bound, result.lower_bound)
        entries.append(_entry(event.time - run.started, cost, bound))
    thinned = entries[:: 1 + len(entries) // MOST_HISTORY_ENTRIES]
    return [*thinned, _entry(run.elapsed, result.objective, result.lower_bound)]


def _entry(seconds: float, cost: float | None, bound: float | None) -> dict[str, Any]:
    return {"seconds": round(seconds, 3), "objective": cost, "lower_bound": bound}
