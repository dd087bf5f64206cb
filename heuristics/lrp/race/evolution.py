"""The main stage: children of the population get a short run each, and the best take its places."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.race.breeders import Breeders, Child
from hybrid_lrp.heuristics.lrp.race.population import Population
from hybrid_lrp.heuristics.lrp.race.track import Track
from hybrid_lrp.heuristics.routing.anneal import FEW_STOPS

ITERATIONS_PER_STOP_AND_MEMBER, MOST_MEMBERS = 400, 40
ROUND = 15_000  # iterations for each worker between two selections
FIRST_STAGE = 0.25  # the share of the work in which many children start afresh
# Where there is little time, one long run does better than many children.
LAST_RUN_PER_STOP, LAST_RUN_SHARE, LAST_HEAT = 200, 0.7, 0.4


class Evolution:
    def __init__(self, track: Track, entrants: Sequence[Candidate]) -> None:
        draws = np.random.default_rng([track.run.seed, 1])
        affordable = track.budget.left / track.stops / ITERATIONS_PER_STOP_AND_MEMBER
        self._track = track
        self._population = Population(track, int(np.clip(affordable, 1, MOST_MEMBERS)), draws)
        self._population.add([*entrants, *([track.best] if track.best else [])])
        self._breeders = Breeders(track, self._population, draws)
        self._turns = dict.fromkeys(self._shares(1.0), 0.0)  # each one's work over its share

    def run(self) -> None:
        track, started = self._track, self._track.budget.iterations
        while not track.budget.is_spent:
            left = track.budget.left
            share_left = left / (left + track.budget.iterations - started + 1)
            last_run = LAST_RUN_PER_STOP * track.stops * track.run.workers
            if track.best and left < last_run and share_left < LAST_RUN_SHARE:
                self._last_run(track.best)
                return
            self._population.thin(share_left)
            children = self._round(share_left) if self._population else self._breeders.founders()
            if not children:
                return
            self._population.add(track.attempt([child.trial for child in children]))

    def _shares(self, share_left: float) -> dict[Callable[[], list[Child]], float]:
        """The proportions in which the ways to make a child divide the work."""
        track, breeders = self._track, self._breeders
        # With few stops routing is easy, and the estimate of a layout at its roughest.
        seeks_layouts = track.best is None or track.stops <= FEW_STOPS
        shares = {
            breeders.crossed: 0.7,
            breeders.transplanted: 0.12,
            breeders.melted: 0.1,
            breeders.relocated: 0.7 if seeks_layouts else 0.08,
            breeders.leaner: 0.05,
            breeders.roomier: 0.3,
        }
        is_early = share_left > 1 - FIRST_STAGE and self._population.size > 4
        return shares | {breeders.afresh: 0.7 if is_early else 0.02}

    def _round(self, share_left: float) -> list[Child]:
        """Children for a short while, the longest runs first so that the workers end together."""
        track, shares, workers = self._track, self._shares(share_left), self._track.run.workers
        children: list[Child] = []
        wanted, total = min(ROUND * workers, track.budget.left / 8), 0.0
        while total < wanted:
            breed = min(self._turns, key=self._turns.__getitem__)
            bred = breed()
            work = sum(child.iterations for child in bred)
            # A turn that gave no child counts too, or that breeder would be asked for ever.
            self._turns[breed] += (work or 20 * track.stops) / shares[breed]
            children += bred
            wanted, total = max(wanted, work * workers), total + work
        return sorted(children, key=lambda child: -child.iterations)

    def _last_run(self, best: Candidate) -> None:
        track, workers = self._track, self._track.run.workers
        seconds = track.run.time_left if track.budget.is_bound_by_time else math.inf
        track.attempt([Trial(best, track.budget.left / workers, LAST_HEAT, seconds)] * workers)
