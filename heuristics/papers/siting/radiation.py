"""`radiation`: facilities chosen as radiation sources are placed in a tumour (the paper's §2).

A facility's score is the logarithm of the weakest dose that it gives a waiting customer:

    ln(Q · min exp(−α·r)) = −ln Σ demand·r − α · max r,   where r = trunk + delivery distance.
"""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.papers.siting.planning import site_and_route
from hybrid_lrp.heuristics.papers.siting.rounds import SitingCase
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1


@dataclass(frozen=True)
class Parameters:
    alpha: float = parameter(0.2, "How fast a facility's influence fades, per unit of distance.")


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return site_and_route(instance, run, lambda problem: Dose(problem, parameters.alpha))


class Dose:
    """Keeps each facility's sum and maximum from round to round, and redoes them seldom."""

    figure, prefers_more = "scores", True

    def __init__(self, problem: SitingCase, alpha: float) -> None:
        self.problem, self.alpha = problem, alpha
        count = len(problem.facilities)
        self.waiting = np.ones(len(problem.demand), dtype=np.bool_)
        self.work = np.zeros(count)  # Σ demand·r
        self.work_when_summed = np.full(count, np.inf)
        self.farthest = np.zeros(count, dtype=np.int64)

    def rate(self, candidates: Ints, waiting: Bools) -> Floats:
        problem = self.problem
        served = np.flatnonzero(self.waiting & ~waiting)
        self.work -= self._ways(slice(None), served) @ problem.demand[served]
        self.waiting = waiting
        # Subtracting loses digits, so sum afresh once half of the work is gone.
        stale = (self.work < self.work_when_summed / 2) | ~waiting[self.farthest]
        customers = np.flatnonzero(waiting)
        for facility in candidates[stale[candidates]]:
            reached = customers[np.isfinite(problem.distance[facility, customers])]
            ways = self._ways(facility, reached)
            self.work[facility] = self.work_when_summed[facility] = ways @ problem.demand[reached]
            self.farthest[facility] = reached[ways.argmax()]
        longest = problem.distance[candidates, self.farthest[candidates]]
        longest += problem.trunk_distance[candidates]
        with np.errstate(divide="ignore"):  # no work at all is the best score
            return np.asarray(-np.log(self.work[candidates]) - self.alpha * longest)

    def _ways(self, facilities: int | slice, customers: Ints) -> Floats:
        """r, or 0 where the facility may not serve the customer."""
        problem = self.problem
        ways = problem.distance[facilities, customers] + problem.trunk_distance[facilities, None]
        return np.where(np.isfinite(ways), ways, 0.0)
