"""One ε-constraint problem on the exact model: the best plan under a ceiling on each criterion."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from hybrid_lrp.formulations.models import build_model
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.studies.running.solves import start_highs

# What a later stage may give up on a criterion that is settled, relative to its value.
SLACK = 1e-9
FIRST_STAGE_SHARE, SECOND_STAGE_SHARE = 0.6, 0.7


class Probe(NamedTuple):
    lead: int  # the position of the criterion to minimise first
    ceiling: tuple[float, ...]


class Answer(NamedTuple):
    plan: Plan | None
    proven: bool  # that no plan dominates this one, or that there is none

    def to_dict(self) -> dict[str, Any]:
        return {"plan": self.plan and self.plan.to_dict(), "proven": self.proven}

    @staticmethod
    def from_dict(saved: Mapping[str, Any]) -> "Answer":
        plan = None if saved["plan"] is None else Plan.from_dict(saved["plan"])
        return Answer(plan, saved["proven"])


def answer(
    begin: Callable[[], None],
    instance: Instance,
    criteria: Sequence[str],
    probe: Probe,
    seconds: float,
    workers: int,
) -> Answer:
    """Minimise the lead criterion, then the others, and last the instance's own objective.

    The second stage keeps dominated plans out. The third picks a sensible plan among those that
    the chosen criteria cannot tell apart.
    """
    from hybrid_lrp.formulations.pyomo_core import pyo

    model = build_model(instance)
    start_highs()
    begin()
    run = Run(seconds, workers=workers)
    terms, own_objective = [model.criterion[name] for name in criteria], model.objective.expr
    model.ceilings = pyo.ConstraintList()

    def cap(term: Any, most: float) -> None:
        if math.isfinite(most):
            model.ceilings.add(term <= most)

    def settle(term: Any) -> None:
        cap(term, pyo.value(term) * (1 + SLACK))

    for term, most in zip(terms, probe.ceiling, strict=True):
        cap(term, most)
    first = _minimise(model, terms[probe.lead], run, FIRST_STAGE_SHARE, None)
    if first.plan is None:
        return first
    settle(terms[probe.lead])
    others = [term for position, term in enumerate(terms) if position != probe.lead]
    balanced = sum(term / (pyo.value(term) or 1.0) for term in others)
    second = _minimise(model, balanced, run, SECOND_STAGE_SHARE, first.plan)
    for term in others:
        settle(term)
    last = _minimise(model, own_objective, run, 1.0, second.plan)
    return Answer(last.plan, first.proven and second.proven)


def _minimise(model: Any, goal: Any, run: Run, share: float, start: Plan | None) -> Answer:
    """Solve for this goal in a share of the time left, and leave the best plan in the model."""
    from hybrid_lrp.formulations.exact import solve_model

    model.objective.expr = goal
    stage = run.subproblem(share * run.time_left, start=start)
    outcome = solve_model(model, stage)
    if (plan := outcome.plan or start) is None:
        return Answer(None, outcome.infeasible)
    model.set_plan(plan)
    return Answer(plan, stage.gap_closed)
