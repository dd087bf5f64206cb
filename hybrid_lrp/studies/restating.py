"""Results put right by what other runs have found: a cheaper plan, or a better bound."""

from collections.abc import Iterable
from dataclasses import replace

from hybrid_lrp.check import audit
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.runtime.run import OPTIMALITY_GAP, Outcome, Run, relative_gap
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.conclusion import conclude
from hybrid_lrp.solving.options import check_options


def priced(instance: Instance, plan: Plan, method: str) -> Result:
    """The result for a plan that comes from elsewhere. If it breaks a rule, `reason` says so."""
    options = check_options(instance.problem, lambda *_: plan)
    result = conclude(instance, options, Run(), Outcome(plan), interrupted=False)
    return replace(result, method=method, options={}, stopped=None, history=())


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


def is_refuted(lower_bound: float, cost: float) -> bool:
    """Whether a checked plan of this cost shows the bound to be wrong."""
    return lower_bound > cost * (1 + OPTIMALITY_GAP) + 1e-9


def offered(result: Result, plans: Iterable[Plan]) -> Result:
    """The result, or one with the cheapest of `plans` that keeps its instance's rules."""
    instance, best, cost = result.instance, None, result.objective
    if instance is None or result.status in ("optimal", "infeasible"):
        return result
    for plan in plans:
        checked = audit(instance, plan)
        if checked.feasible and (cost is None or (checked.objective or 0.0) < cost * (1 - 1e-9)):
            best, cost = plan, checked.objective or 0.0
    if best is None or cost is None:
        return result
    kept = {name: getattr(result, name) for name in ("options", "stopped", "seconds")}
    better = replace(priced(instance, best, result.method), **kept)
    if result.lower_bound is None or is_refuted(result.lower_bound, cost):
        return better
    return on_bound(better, result.lower_bound, result.bound_method)
