"""Set the search up for a problem, and find its first feasible solution."""

from contextlib import suppress
from typing import Any

import numpy as np

from hybrid_lrp.heuristics.flows.construction import constructed
from hybrid_lrp.heuristics.flows.multi_criteria import MultiCriteriaPricer
from hybrid_lrp.heuristics.flows.pricer import Pricer, SolutionView
from hybrid_lrp.heuristics.flows.siting import SitingPricer
from hybrid_lrp.heuristics.flows.transport import Stopped, poll
from hybrid_lrp.heuristics.flows.two_stage import TwoStagePricer
from hybrid_lrp.heuristics.flows.walk import TabuSearch
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.flows import FlowView, Siting, TwoStage, flow_view
from hybrid_lrp.instances.solver.run import Run

# What the pricers keep. The `search` method adds its cores and its bound to them.
KEEPS = FORMAT_1

RESTARTS, PATIENCE = 20, 20
PRICED_PER_RESTART = 200


def pricer_for(view: FlowView, run: Run) -> Pricer[Any]:
    if isinstance(view, TwoStage):
        return TwoStagePricer(view, run)
    return SitingPricer(view, run) if isinstance(view, Siting) else MultiCriteriaPricer(view)


def first_feasible(instance: Instance, run: Run) -> Plan | None:
    """A plan at once, which is reported to `run`; None if a short effort finds none.

    It is built greedily. Only where the limits are too tight for that does a short search follow.
    """
    with suppress(Stopped):
        poll(run)
        view = flow_view(instance)
        if (solution := constructed(view, run)) is None:
            return _searched(view, None, 1, run)
        return reported(view, solution, run)
    return None


def repaired_plan(instance: Instance, run: Run) -> Plan | None:
    """The better of the greedy plan and the first that the search meets in a limited effort."""
    with suppress(Stopped):
        view = flow_view(instance)
        return _searched(view, constructed(view, run), RESTARTS, run)
    return None


def try_first_sets(tabu: TabuSearch, wish: Floats, run: Run) -> None:
    """The set wished for; then, until one has a solution, ever wider ones."""
    order = np.argsort(np.argsort(-wish, kind="stable")) + 0.5
    count = max(1, int(tabu.fitted(wish).sum()))
    tabu.refine_set(tabu.fitted(wish), run)
    for widened in (count * 1.25 / order / 2, 1 + wish - wish.min(initial=0.0)):
        if tabu.pricer.best is None:
            tabu.refine_set(tabu.fitted(widened), run)


def _searched(view: FlowView, solution: Any, restarts: int, run: Run) -> Plan | None:
    pricer = None
    with suppress(Stopped):
        pricer = pricer_for(view, run)
        if solution is not None:
            pricer.offer(solution, pricer.view.cost(solution))
        tabu = TabuSearch(pricer, np.random.default_rng(run.seed), PATIENCE)
        capacity = np.concatenate([tier.capacity for tier in pricer.tiers])
        # With nothing better to go by, wish for the sites whose capacity is cheapest.
        try_first_sets(tabu, -pricer.opening_cost / np.maximum(capacity, 1e-9), run)
        for _ in range(restarts):
            if pricer.best is not None:
                break
            wish = tabu.rng.random(len(capacity)) + tabu.rng.uniform(-0.25, 0.5)
            start = tabu.fitted(wish)
            tabu.refine_set(start, run)
            tabu.walk(start, run, tabu.priced + PRICED_PER_RESTART, until_feasible=True)
            tabu.refine(run)
            if pricer.best is None:
                tabu.seek_any(run)
    best = solution if pricer is None else pricer.best
    return None if best is None else reported(view, best, run)


def reported(view: SolutionView[Any], solution: Any, run: Run) -> Plan:
    plan = view.plan(solution)
    run.found(view.cost(solution), plan)
    return plan
