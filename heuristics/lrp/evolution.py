"""The main stage: children of the population get a short run each, and the best take its places."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hybrid_lrp.heuristics.lrp.breeding import Breeding, Child
from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.halving import successive_halving
from hybrid_lrp.heuristics.lrp.population import Population
from hybrid_lrp.heuristics.routing.anneal import FEW_STOPS

ITERATIONS_PER_STOP_AND_MEMBER, MOST_MEMBERS = 400, 40
ROUND = 15_000  # iterations for each worker between two selections
FIRST_STAGE = 0.25  # the share of the work in which many children start afresh
# Where there is little time, one long run does better than many children.
LAST_RUN_PER_STOP, LAST_RUN_SHARE, LAST_HEAT = 200, 0.7, 0.4


class MemeticSearch:
    def __init__(self, search: SearchContext, candidates: Sequence[Candidate]) -> None:
        draws = np.random.default_rng([search.run.seed, 1])
        affordable = search.budget.left / search.stops / ITERATIONS_PER_STOP_AND_MEMBER
        self._search = search
        self._population = Population(search, int(np.clip(affordable, 1, MOST_MEMBERS)), draws)
        self._population.add([*candidates, *([search.incumbent] if search.incumbent else [])])
        self._breeding = Breeding(search, self._population, draws)
        self._turns = dict.fromkeys(self._shares(1.0), 0.0)  # each one's work over its share

    def run(self) -> None:
        search, started = self._search, self._search.budget.iterations
        while not search.budget.is_spent:
            left = search.budget.left
            share_left = left / (left + search.budget.iterations - started + 1)
            last_run = LAST_RUN_PER_STOP * search.stops * search.run.workers
            if search.incumbent and left < last_run and share_left < LAST_RUN_SHARE:
                self._last_run(search.incumbent)
                return
            self._population.thin(share_left)
            children = self._round(share_left) if self._population else self._breeding.founders()
            if not children:
                return
            self._population.add(search.attempt([child.trial for child in children]))

    def _shares(self, share_left: float) -> dict[Callable[[], list[Child]], float]:
        """The proportions in which the ways to make a child divide the work."""
        search, breeding = self._search, self._breeding
        # With few stops routing is easy, and the estimate of a layout at its roughest.
        seeks_layouts = search.incumbent is None or search.stops <= FEW_STOPS
        shares = {
            breeding.crossed: 0.7,
            breeding.transplanted: 0.12,
            breeding.reheated: 0.1,
            breeding.relocated: 0.7 if seeks_layouts else 0.08,
            breeding.leaner: 0.05,
            breeding.roomier: 0.3,
        }
        is_early = share_left > 1 - FIRST_STAGE and self._population.size > 4
        return shares | {breeding.afresh: 0.7 if is_early else 0.02}

    def _round(self, share_left: float) -> list[Child]:
        """Children for a short while, the longest runs first so that the workers end together."""
        search, shares, workers = self._search, self._shares(share_left), self._search.run.workers
        children: list[Child] = []
        wanted, total = min(ROUND * workers, search.budget.left / 8), 0.0
        while total < wanted:
            breed = min(self._turns, key=self._turns.__getitem__)
            bred = breed()
            work = sum(child.iterations for child in bred)
            # A turn that gave no child counts too, or that breeder would be asked for ever.
            self._turns[breed] += (work or 20 * search.stops) / shares[breed]
            children += bred
            wanted, total = max(wanted, work * workers), total + work
        return sorted(children, key=lambda child: -child.iterations)

    def _last_run(self, best: Candidate) -> None:
        search, workers = self._search, self._search.run.workers
        seconds = search.run.time_left if search.budget.is_bound_by_time else math.inf
        search.attempt([Trial(best, search.budget.left / workers, LAST_HEAT, seconds)] * workers)


def halve_and_evolve(search: SearchContext, starts: Sequence[Candidate] = ()) -> Candidate | None:
    """The best feasible candidate found within the search's budget."""
    with search.workers:
        MemeticSearch(search, successive_halving(search, starts)).run()
    return search.incumbent
