"""What all stages of a search share: the budget, the workers, and the incumbent."""

import math
from collections.abc import Callable, Sequence

from hybrid_lrp.heuristics.lrp.annealer import Annealer
from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial, without_idle_depots
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout, spare_capacity
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.proposer import LayoutProposer
from hybrid_lrp.heuristics.lrp.work import Budget, WorkerPool
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.solver.run import Run

# Filling depots exactly takes long, so a layout with no room to spare has this much more noise.
TIGHT_NOISE = 2.0


class SearchContext:
    def __init__(
        self,
        problem: RoutedProblem,
        run: Run,
        tuning: Tuning,
        on_best: Callable[[Candidate], None] = lambda best: None,
        may_relocate: bool = True,
    ) -> None:
        self.problem, self.run, self.stops = problem, run, len(problem.all_stops)
        self.tuning = tuning
        self.incumbent: Candidate | None = None
        self.budget = Budget(run, self.stops + len(problem.leg.depots))
        self.workers = WorkerPool(run)
        self.proposer = LayoutProposer(problem, run, self.workers, self.budget, may_relocate)
        self._annealer = Annealer(problem, run, tuning)
        self._on_best, self._may_relocate = on_best, may_relocate
        self._tightness: dict[int, float] = {}

    def attempt(self, trials: Sequence[Trial | Callable[[], Trial | None]]) -> list[Candidate]:
        """The results of those that are made. Once time is up, only the first is still begun.

        A result keeps its idle depots, which more work may put to use. If closing them gives the
        best plan so far, that plan comes last.
        """

        def improve(
            task: Trial | Callable[[], Trial | None], seeds: Sequence[int]
        ) -> Candidate | None:
            if task is not trials[0] and self.run.should_stop():
                return None
            trial = task if isinstance(task, Trial) else task()
            return None if trial is None else self._annealer.improve(trial, seeds)

        results = [result for result in self.workers.map(improve, trials) if result]
        self.budget.record(sum(max(result.iterations, 1) for result in results))
        cheapest = min(map(self._trimmed, results), key=lambda result: result.cost, default=None)
        to_beat = self.incumbent.cost if self.incumbent else math.inf
        if cheapest is not None and cheapest.cost < to_beat:
            self.incumbent = cheapest
            self._on_best(cheapest)
            if cheapest not in results:
                results.append(cheapest)
        return results

    def noise(self, iterations: float) -> float:
        """By how much so many iterations may well miss a layout's best cost."""
        stops = self.stops
        return self.problem.stop_cost * math.sqrt(stops) * (stops / max(iterations, 1)) ** 0.3

    def tightness(self, layout: Layout) -> float:
        """The further noise, as a multiple, of a layout whose depots are nearly full."""
        if layout.key not in self._tightness:
            demand = self.problem.leg.depot_demand
            spare = spare_capacity(self.problem.sites, layout, demand.sum())
            half_stops = len(layout.rows) * demand.mean() / 2
            tightness = math.exp(-spare / half_stops) if half_stops else 0.0
            self._tightness[layout.key] = TIGHT_NOISE * tightness
        return self._tightness[layout.key]

    def _trimmed(self, result: Candidate) -> Candidate:
        return without_idle_depots(self.problem, result) if self._may_relocate else result
