"""What HiGHS claims is believed only while no known plan contradicts it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.runtime.run import OPTIMALITY_GAP, Outcome, Run

BOUND_NAME = "mip"
# By how a solve went wrong, the options for the next.
SAFER_OPTIONS: dict[str, dict[str, Any]] = {
    "failed": {"presolve": "off"},
    "imprecise": {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9},
}


class News(NamedTuple):
    """A plan with its cost or, without a plan, a lower bound."""

    value: float
    plan: Plan | None = None


class Verdict(NamedTuple):
    """How one solve ended."""

    status: str  # as in `highs.Solution`, or "imprecise": HiGHS's optimum is not quite a plan
    nodes: int = 0


Report = Callable[[News], None]
Attempt = Callable[[Mapping[str, Any], Report], Verdict | None]


def until_trusted(attempt: Attempt, run: Run) -> Outcome:
    """Solve, and again with safer options if the claim is refuted or the solution imprecise."""
    options: dict[str, Any] = {}
    verdict, claims = Verdict("stopped"), _Claims(run)
    while not run.should_stop():
        claims.bound = 0.0
        verdict = attempt(options, claims.hear) or Verdict("stopped")
        if claims.are_refuted(verdict):
            run.board.withdraw(BOUND_NAME)
            verdict = verdict._replace(status="failed")
        safer = SAFER_OPTIONS.get(verdict.status, {})
        if safer.keys() <= options.keys():
            break
        options |= safer
    details: dict[str, Any] = {"nodes": verdict.nodes}
    if verdict.status in ("failed", "imprecise", "unbounded"):
        details["stopped"] = "solver failure"
    return Outcome(run.board.plan, infeasible=verdict.status == "infeasible", details=details)


class _Claims:
    def __init__(self, run: Run) -> None:
        self.run, self.bound = run, 0.0

    def hear(self, news: News) -> None:
        if news.plan is not None:
            self.run.found(news.value, news.plan)
        else:
            self.bound = max(self.bound, news.value)
            self.run.proved(news.value, BOUND_NAME)  # one that is too high ends the attempt

    def are_refuted(self, verdict: Verdict) -> bool:
        claimed = math.inf if verdict.status == "infeasible" else self.bound
        return claimed > self.run.board.cost * (1 + OPTIMALITY_GAP) + 1e-9
