"""`solve`: run a method, and check what it returns."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.bounds import instant_bound
from hybrid_lrp.formulations.infeasibility import simple_reason
from hybrid_lrp.instances.errors import InputError, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.table import require_method_keeps
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.saved import PlanLike, as_plan
from hybrid_lrp.solving.conclusion import conclude
from hybrid_lrp.solving.interrupts import finishing, stop_on_interrupt
from hybrid_lrp.solving.options import Options, check_options
from hybrid_lrp.solving.progress import watching
from hybrid_lrp.solving.tours import seconds_for_tours, with_tours
from hybrid_lrp.solving.warming import compiling_ahead


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    gap: float = 0.0,
    workers: int | None = None,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    start: PlanLike | None = None,
    progress: bool = False,
) -> Result:
    """Find a plan, check it, and prove how far from the optimum it can be.

    Args:
        method: a name from the table of methods, your own function, or `"file.py:function"`.
        time_limit: seconds for the whole solve. The default is 10, or none with `iterations`.
        iterations: an amount of work, so that seed, iterations and workers fix the plan.
        gap: stop once the plan is proven this close to the optimum; 0.02 is 2%.
        workers: threads; by default, all cores.
        router: `search`, `ortools` or `ant-colony`, for the methods that take one.
        params: the method's own parameters, by name.
        start: a plan, result or result file to begin from. The result is never worse.
        progress: show cost, bound and time left on standard error, if that is a terminal.
    """
    started = clock.now()
    require_instance(instance)
    options = check_options(
        instance.problem,
        method,
        time_limit=time_limit,
        seed=seed,
        iterations=iterations,
        gap=gap,
        workers=workers,
        router=router,
        params=params,
    )
    require_method_keeps(instance, options.method, options.router)
    run = Run(
        time_limit=options.time_limit,
        iterations=options.iterations,
        seed=options.seed,
        workers=options.workers,
        gap=options.gap,
        router=options.router or "search",
        started=started,
    )
    if start is not None:
        run = _with_start(instance, start, run)
    outcome = Outcome()
    with watching(run, progress), compiling_ahead(instance, options.method.name, run):
        with stop_on_interrupt(run, polls=not options.method.is_own) as interrupted:
            outcome = _run_method(instance, options, run)
        with finishing():
            result = conclude(instance, options, run, outcome, interrupted.is_set())
        return replace(with_tours(result, run), seconds=run.elapsed)


def require_instance(instance: Any) -> None:
    if isinstance(instance, str | os.PathLike):
        name = os.fspath(instance)
        raise InputError(f"expected an Instance, not its name; pass hybrid_lrp.read({name!r})")
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not a {type(instance).__name__}; "
            "make one with read, example, generate or from_tables"
        )


def _with_start(instance: Instance, start: PlanLike, run: Run) -> Run:
    plan = as_plan(start)
    checked = audit(instance, plan)
    if not checked.feasible:
        warn(f"the start is not used, as it breaks a rule: {checked.violations[0].message}")
        return run
    return starting_from(instance, plan, checked.objective, run)


def _run_method(instance: Instance, options: Options, run: Run) -> Outcome:
    if run.start is None and (reason := simple_reason(instance)):
        return Outcome(infeasible=True, reason=reason)
    run.proved(instant_bound(instance), "instant")
    seconds = run.time_left - seconds_for_tours(instance, options)
    return options.method.solve(instance, run.stage(seconds), options.parameters)


def starting_from(instance: Instance, plan: Plan, cost: float, run: Run) -> Run:
    """The run, with a plan that the checker has accepted as its start and its best so far."""
    if instance.problem == "multi-criteria":
        plan = _with_products_and_days(instance, plan)
    run.found(cost, plan)
    return replace(run, start=plan)


def _with_products_and_days(instance: Instance, plan: Plan) -> Plan:
    """The checker lets a plan leave out the only product or day, but solvers look both up."""
    flows = [
        flow
        if flow.product and isinstance(flow.day, int) and flow.day
        else replace(flow, product=flow.product or instance.products.id[0], day=int(flow.day or 1))
        for flow in plan.flows
    ]
    return replace(plan, flows=flows)
