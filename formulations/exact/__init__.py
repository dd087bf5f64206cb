"""The method `exact`: the problem's Pyomo model, solved by HiGHS."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from hybrid_lrp.formulations import models
from hybrid_lrp.formulations.exact.claims import OnEvent, SolveStatus, until_trusted
from hybrid_lrp.formulations.highs.processes import WorkerDied, call_in_worker
from hybrid_lrp.formulations.infeasibility import shortfall_reason
from hybrid_lrp.formulations.models.routing.listing import has_few_routes
from hybrid_lrp.formulations.models.size import is_tiny
from hybrid_lrp.instances.features import can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = models.default_keeps()

SOLVER = "hybrid_lrp.formulations.exact.solver"  # which loads Pyomo and HiGHS
# Listed routes that are worth building into a model, for each second of the time limit.
ROUTES_PER_SECOND = 8_000


@dataclass(frozen=True)
class Parameters:
    formulation: str = parameter(
        "auto",
        "How routes are modelled: by arcs with a `flow` of load, by listing all `routes`, or as in "
        "the two-echelon `paper`. `auto` lists them where they are few.",
        choices=("auto", *models.NAMES),
    )


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    """`run.iterations` limits the nodes. The time limit covers building the model."""
    formulation = parameters.formulation
    if formulation == "auto":
        formulation = _best_formulation(instance, run)
    models.require_model(instance, formulation)  # here, as a worker may be ended before it refuses
    share_plans = math.isfinite(run.time_limit)  # or timing would decide the result

    def attempt(options: Mapping[str, Any], report: OnEvent) -> SolveStatus | None:
        arguments = instance, formulation, run.best.plan or run.start, options
        if is_tiny(instance, formulation):
            return _build_and_solve(*arguments, run, report)
        return call_in_worker(_build_and_solve, arguments, run, report, share_plans, [SOLVER])

    try:
        outcome = until_trusted(attempt, run)
    except WorkerDied as error:
        return Outcome(run.best.plan, reason=str(error), details={"stopped": "solver failure"})
    if instance.is_routed:
        outcome.details["formulation"] = formulation
    if outcome.infeasible:
        return replace(outcome, reason=shortfall_reason(instance, run))
    return outcome


def _best_formulation(instance: Instance, run: Run) -> str:
    is_kept = can_solve(instance, models.find_formulation("routes", instance.problem).keeps)
    affordable = ROUTES_PER_SECOND * max(run.time_limit, 1.0)
    return "routes" if is_kept and has_few_routes(instance, affordable) else models.DEFAULT


def solve_model(model: Any, run: Run) -> Outcome:
    """Solve a model from `models.model` that may have more constraints or another objective.

    The objective must be minimised and never negative. Its values and bounds go to the
    run, so give this a `run.subproblem()`. The model is left holding the plan.
    """
    with clock.loading():
        from hybrid_lrp.formulations.exact.solver import ModelSolver

    solver = ModelSolver(model)

    def attempt(options: Mapping[str, Any], report: OnEvent) -> SolveStatus:
        return solver.solve(run.best.plan or run.start, options, run, report, isolate=None)

    outcome = until_trusted(attempt, run)
    solver.load_best()
    return outcome


def _build_and_solve(
    instance: Instance,
    formulation: str,
    start: Plan | None,
    options: Mapping[str, Any],
    run: Run,
    report: OnEvent,
) -> SolveStatus:
    with clock.loading():
        from hybrid_lrp.formulations.exact.solver import ModelSolver

    solver = ModelSolver(models.find_formulation(formulation, instance.problem).build(instance))
    return solver.solve(start, options, run, report, isolate=False)
