"""One region of a plan, as a problem of its own, and the way back into the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.layouts.proposals import described, plain_rows
from hybrid_lrp.heuristics.lrp.problem import Problem
from hybrid_lrp.heuristics.lrp.tours import chosen, joined, mask_of
from hybrid_lrp.heuristics.routing.state import Tours
from hybrid_lrp.instances.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Region:
    problem: Problem
    start: Candidate  # the plan's routes there
    # Its parts, by their numbers in the whole problem.
    routes: Bools
    stops: Ints
    depots: Ints


def merged(
    problem: Problem, plan: Candidate, regions: Sequence[Region], solved: Sequence[Candidate | None]
) -> Candidate:
    """The plan, with each solved region's depots and routes in place of its old ones."""
    changes = [(region, best) for region, best in zip(regions, solved, strict=True) if best]
    is_kept = np.ones(len(plan.tours.depots), bool)
    for region, _ in changes:
        is_kept &= ~region.routes
    tours = chosen(plan.tours, is_kept)
    is_open = mask_of(plan.layout.depots, len(problem.leg.depots))
    for region, best in changes:
        stops, starts, depots, vehicles = best.tours
        tours = joined(tours, Tours(region.stops[stops], starts, region.depots[depots], vehicles))
        is_open[region.depots] = mask_of(best.layout.depots, len(region.depots))
    return Candidate(described(problem.sites, plain_rows(np.flatnonzero(is_open))), tours)
