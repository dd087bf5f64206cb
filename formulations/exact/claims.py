"""What HiGHS claims is believed only while no known plan contradicts it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Outcome, Run, is_refuted, warn_of_false_proof

BOUND_NAME = "mip"
# By how a solve went wrong, the options for the next.
SAFER_OPTIONS: dict[str, dict[str, Any]] = {
    "failed": {"presolve": "off"},
    "imprecise": {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9},
}


class SolverEvent(NamedTuple):
    """A plan with its cost or, without a plan, a lower bound."""

    value: float
    plan: Plan | None = None


class SolveStatus(NamedTuple):
    """How one solve ended."""

    status: str  # as in `highs.Solution`, or "imprecise": HiGHS's optimum is not quite a plan
    nodes: int = 0


OnEvent = Callable[[SolverEvent], None]
Attempt = Callable[[Mapping[str, Any], OnEvent], SolveStatus | None]


def until_trusted(attempt: Attempt, run: Run) -> Outcome:
    """Solve, and again with safer options if the claim is refuted or the solution imprecise."""
    options: dict[str, Any] = {}
    ended, claims, refuted = SolveStatus("stopped"), _Claims(run), None
    while not run.should_stop():
        claims.bound = 0.0
        ended = attempt(options, claims.hear) or SolveStatus("stopped")
        claimed = math.inf if ended.status == "infeasible" else claims.bound
        if is_refuted(claimed, run.best.cost):
            run.best.withdraw(BOUND_NAME)
            ended, refuted = ended._replace(status="failed"), claimed
        safer = SAFER_OPTIONS.get(ended.status, {})
        if safer.keys() <= options.keys():
            break
        options |= safer
    if refuted and ended.status != "optimal":  # or the fault was HiGHS's, and is mended
        warn_of_false_proof(refuted, run.best.cost, BOUND_NAME)
    details: dict[str, Any] = {"nodes": ended.nodes}
    if ended.status in ("failed", "imprecise", "unbounded"):
        details["stopped"] = "solver failure"
    return Outcome(run.best.plan, infeasible=ended.status == "infeasible", details=details)


class _Claims:
    def __init__(self, run: Run) -> None:
        self.run, self.bound = run, 0.0

    def hear(self, event: SolverEvent) -> None:
        if event.plan is not None:
            self.run.found(event.value, event.plan)
        else:
            self.bound = max(self.bound, event.value)
            self.run.proved(event.value, BOUND_NAME)  # one that is too high ends the attempt
