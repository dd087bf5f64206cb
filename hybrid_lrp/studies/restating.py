"""Results for plans that come from elsewhere: a file, another scenario, a probe of a front."""

import math
from collections.abc import Sequence
from dataclasses import replace

from hybrid_lrp.checker import audit
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Outcome, Run, is_refuted, unrefuted
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.conclusion import conclude, on_bound
from hybrid_lrp.solving.options import check_options

# Only a false proof lets another plan beat a proven result, so a sample of them will do.
MOST_PLANS_AGAINST_A_PROOF = 50


def result_of_plan(instance: Instance, plan: Plan, method: str) -> Result:
    """The plan, checked and priced. If it breaks a rule, `reason` says so."""
    options = check_options(instance.problem, lambda *_: plan)
    result = conclude(instance, options, Run(), Outcome(plan), interrupted=False)
    return replace(result, method=method, options={}, stopped=None, history=())


def with_cheapest_plan(result: Result, plans: Sequence[Plan]) -> Result:
    """The result, or one with the cheapest of `plans` that keeps its instance's rules."""
    instance, best, cost = result.instance, None, result.objective
    if instance is None:
        return result
    if is_proven := result.status in ("optimal", "infeasible"):
        plans = plans[:: 1 + len(plans) // MOST_PLANS_AGAINST_A_PROOF]
    for plan in plans:
        checked = audit(instance, plan)
        if checked.feasible and (cost is None or checked.objective < cost * (1 - 1e-9)):
            best, cost = plan, checked.objective
    if best is None or cost is None:
        return result
    bound = math.inf if result.status == "infeasible" else result.lower_bound
    if is_proven and not is_refuted(bound or 0.0, cost):
        return result
    kept = {name: getattr(result, name) for name in ("options", "stopped", "seconds")}
    better = replace(result_of_plan(instance, best, result.method), **kept)
    if bound is None:
        return better
    return on_bound(better, *unrefuted([(bound, result.bound_method or result.method)], cost))
