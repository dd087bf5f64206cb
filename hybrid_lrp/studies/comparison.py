"""`compare`: methods and saved plans on one instance, all measured against the best bound."""

import contextlib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import unrefuted
from hybrid_lrp.methods.table import able_methods, method_names
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.saved import PlanLike, as_plan, read_result
from hybrid_lrp.solving.bounding import Bound, bound
from hybrid_lrp.solving.conclusion import on_bound
from hybrid_lrp.solving.options import check_options, checked_number
from hybrid_lrp.solving.solve import require_instance, solve
from hybrid_lrp.studies.configurations import Configuration, Methods, configure, distinct_labels
from hybrid_lrp.studies.false_proofs import REFUTED, each_false_proof_once
from hybrid_lrp.studies.restating import result_of_plan
from hybrid_lrp.studies.running.jobs import Failure
from hybrid_lrp.studies.running.solves import as_result, warm_up

_ONE_PLAN = str | os.PathLike | Plan | Result | Mapping


@each_false_proof_once()
def compare(
    instance: Instance,
    methods: Methods | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    plans: Iterable[PlanLike] = (),
    iterations: int | None = None,
    workers: int | None = None,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    bound_time: float | None = None,
    progress: bool = False,
) -> list[Result]:
    """A `Result` for each method and then each saved plan, all with the best bound that is proven.

    Each result's `details["comparison"]` has `above_best`, (cost − best cost) / best cost, and
    `pairwise_gaps` to each other method, (cost − its cost) / cost. A method that fails, or that
    refuses the instance, gets a result with the `reason`.

    Args:
        instance: the one that all methods solve.
        methods: names, your own functions, or a dict of them by label; by default, all of the
            problem's that keep its rules, but `auto`. Brackets give one its own options:
            `"hybrid[router=ortools]"`.
        time_limit: seconds for each method. They run one after another.
        seed, iterations, workers, progress: as in `solve`.
        plans: plans, results or result files, which are checked and priced again.
        router, params: for those methods that take them.
        bound_time: seconds for a better bound, unless a plan is already proven optimal. The
            default is the time limit, or 0 where only `iterations` is given.
    """
    require_instance(instance)
    limits: Any = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
    seconds = check_options(instance.problem, seed=seed, **limits).time_limit
    if bound_time is None:
        bound_time = seconds if math.isfinite(seconds) else 0.0
    bound_time = checked_number("the bound's time", bound_time, 0)
    given: Any = [plans] if isinstance(plans, _ONE_PLAN) else plans or ()
    saved = [_saved(instance, plan) for plan in given]
    if methods is None:
        # Where none is able, each one's result says why.
        names = able_methods(instance) or method_names(instance.problem)
        methods = [name for name in names if name != "auto"]
    configs = []
    if methods or not saved:
        configs = configure(methods, [instance.problem], router=router, params=params, **limits)

    for config in configs:
        warm_up(config, instance.problem)
    results = []
    for config in configs:
        results.append(_run(instance, config, seed, progress))
        if results[-1].stopped == "interrupted":
            bound_time = 0.0
            break
    results += saved
    is_settled = any(result.status in ("optimal", "infeasible") for result in results)
    proven = bound(instance, 0.0 if is_settled else bound_time, workers=workers, progress=progress)
    labels = distinct_labels(result.method for result in results)
    results = [replace(one, method=label) for one, label in zip(results, labels, strict=True)]
    return _with_gaps(_on_best_bound(results, proven))


def _run(instance: Instance, config: Configuration, seed: int, progress: bool) -> Result:
    outcome: Result | Failure
    try:
        outcome = solve(instance, config.method, seed=seed, progress=progress, **config.keywords())
    except InputError as refusal:  # such as a model too large for memory: the others still run
        outcome = Failure("error", str(refusal))
    return as_result(outcome, instance, config)


def _saved(instance: Instance, given: PlanLike) -> Result:
    plan, label, seconds = as_plan(given), "plan", 0.0
    if isinstance(given, Result):
        label, seconds = given.method, given.seconds
    elif isinstance(given, str | os.PathLike):
        label = Path(given).name
        with contextlib.suppress(InputError):  # a plan alone has no time
            seconds = float(read_result(given).seconds)
    return replace(result_of_plan(instance, plan, label), seconds=seconds)


def _on_best_bound(results: Sequence[Result], proven: Bound) -> list[Result]:
    cheapest = min((r.objective for r in results if r.objective is not None), default=math.inf)
    proofs = [proven.reason, *(r.reason for r in results if r.status == "infeasible")]
    if math.isinf(cheapest) and (reason := next(filter(None, proofs), None)):
        no_plan: Any = {"status": "infeasible", "lower_bound": None, "bound_method": None}
        return [replace(one, reason=reason, **no_plan) for one in results]
    claims: list[Result | Bound] = [*results, proven]
    bounds = [(one.lower_bound, one.bound_method) for one in claims if one.lower_bound is not None]
    bounds += [(math.inf, one.method) for one in results if one.status == "infeasible"]
    bounds += [(math.inf, "the bound")] if proven.reason else []
    best = unrefuted(bounds, cheapest)
    results = [replace(r, reason=REFUTED) if r.status == "infeasible" else r for r in results]
    return [on_bound(result, *best) for result in results]


def _with_gaps(results: Sequence[Result]) -> list[Result]:
    costs = {result.method: result.objective for result in results if result.objective is not None}

    def figures(method: str) -> dict[str, Any]:
        if method not in costs:
            return {"above_best": None, "pairwise_gaps": {}}
        cost, best = costs[method], min(costs.values())
        others = {name: _share(cost - other, cost) for name, other in costs.items()}
        del others[method]
        return {"above_best": _share(cost - best, best), "pairwise_gaps": others}

    return [replace(r, details={**r.details, "comparison": figures(r.method)}) for r in results]


def _share(difference: float, whole: float) -> float | None:
    if abs(difference) <= 1e-9 * whole:
        return 0.0
    return difference / whole if whole else None
