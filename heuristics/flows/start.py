"""Set the search up for a problem, and find its first feasible solution."""

from contextlib import suppress
from typing import Any

import numpy as np

from hybrid_lrp.heuristics.flows.multi_criteria import MultiCriteriaPricer
from hybrid_lrp.heuristics.flows.pricer import Pricer
from hybrid_lrp.heuristics.flows.siting import SitingPricer
from hybrid_lrp.heuristics.flows.transport import Stopped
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


def try_first_sets(tabu: TabuSearch, wish: Floats, run: Run) -> None:
    """Until one has a solution: the set wished for, then ever wider ones."""
    order = np.argsort(np.argsort(-wish, kind="stable")) + 0.5
    count = max(1, int(tabu.fitted(wish).sum()))
    for widened in (wish, count * 1.25 / order / 2, 1 + wish - wish.min(initial=0.0)):
        if tabu.pricer.best is None:
            tabu.refine_set(tabu.fitted(widened), run)


def first_feasible(instance: Instance, run: Run) -> Plan | None:
    """The first feasible plan that the search meets, or None after a limited effort."""
    try:
        pricer = pricer_for(flow_view(instance), run)
    except Stopped:
        return None
    tabu = TabuSearch(pricer, np.random.default_rng(run.seed), PATIENCE)
    capacity = np.concatenate([tier.capacity for tier in pricer.tiers])
    with suppress(Stopped):
        # With nothing better to go by, wish for the sites whose capacity is cheapest.
        try_first_sets(tabu, -pricer.opening_cost / np.maximum(capacity, 1e-9), run)
        for _ in range(RESTARTS):
            if pricer.best is not None:
                break
            wish = tabu.rng.random(len(capacity)) + tabu.rng.uniform(-0.25, 0.5)
            start = tabu.fitted(wish)
            tabu.refine_set(start, run)
            tabu.walk(start, run, tabu.priced + PRICED_PER_RESTART, until_feasible=True)
            tabu.refine(run)
    return pricer.best_plan()
