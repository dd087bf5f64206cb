"""Routing can leave an open depot with nobody to serve. The plan should not pay for it."""

import math
from dataclasses import replace

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.layouts.proposals import without_depot
from hybrid_lrp.heuristics.lrp.problem import Problem


def without_idle_depots(problem: Problem, candidate: Candidate) -> Candidate:
    """Close those of a feasible candidate, the dearest first, as far as the rules allow."""
    if math.isinf(candidate.cost):
        return candidate
    leg, layout = problem.leg, candidate.layout
    is_needed = leg.depots.forced_open | (leg.hosts >= 0)
    is_needed[candidate.tours.depots] = True
    idle = layout.depots[~is_needed[layout.depots]]
    for depot in idle[np.argsort(-leg.depots.opening_cost[idle], kind="stable")]:
        smaller = without_depot(problem.sites, layout, depot)
        # A trunk route that skips the depot can be the longer one.
        if smaller and smaller.fixed_cost <= layout.fixed_cost:
            layout = smaller
    if layout is candidate.layout:
        return candidate
    saving = candidate.layout.fixed_cost - layout.fixed_cost
    cost, last_cost = candidate.cost - saving, candidate.last_cost - saving
    return replace(candidate, layout=layout, cost=cost, last_cost=last_cost)
