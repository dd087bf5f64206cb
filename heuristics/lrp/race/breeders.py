"""The ways to make a child from the population. Each gives one, or none where it cannot."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.race.crossover import crossed, routes_around
from hybrid_lrp.heuristics.lrp.race.population import Population
from hybrid_lrp.heuristics.lrp.race.track import Track
from hybrid_lrp.heuristics.lrp.tours import stops_on


class Schooling(NamedTuple):
    """The run that a kind of child gets."""

    iterations: int  # for each stop in its focus
    heat: float


CROSSED, MELTED, AFRESH = Schooling(8, 0.3), Schooling(40, 1.0), Schooling(100, 1.0)
RELOCATED, TRANSPLANTED, LEANER = Schooling(40, 0.5), Schooling(60, 0.7), Schooling(100, 1.2)
CROSSED_SHARE, MOST_CROSSED, USUALLY_MELTED = 0.5, 150, 80  # of the stops
LENIENT_CHANCE = 0.3


class Child(NamedTuple):
    # A crossing is left to the worker, so that the others need not wait for it.
    trial: Trial | Callable[[], Trial | None]
    iterations: float  # a forecast


class Breeders:
    def __init__(self, track: Track, population: Population, draws: np.random.Generator) -> None:
        self._track, self._population, self._draws = track, population, draws

    def founders(self) -> list[Child]:
        """Untried layouts, for a population that has none."""
        track = self._track
        found = track.scout.first(track.run.workers, track.budget.left / 3)
        return [self._child(candidate, MELTED) for candidate in found]

    def crossed(self) -> list[Child]:
        """The mother's plan with some of the father's routes."""
        mother, father = self._population.mother(), self._population.father()
        if mother is father:
            return []
        place, size = self._draws.random(2).tolist()
        stops = min(MOST_CROSSED, CROSSED_SHARE * self._track.stops) * (0.3 + size)
        weights = self._population.weights(mother.candidate)

        def trial() -> Trial | None:
            child = crossed(self._track.problem, mother, father, place, stops, weights)
            return None if child is None else self._trial(child, CROSSED)

        return [Child(trial, CROSSED.iterations * stops * 1.3)]

    def melted(self) -> list[Child]:
        """Full heat, for the routes around one stop."""
        mother = self._population.mother().candidate
        if len(mother.tours.stops):
            stop = self._draws.choice(mother.tours.stops)
            stops = USUALLY_MELTED * self._draws.uniform(0.5, 1.3)
            around = routes_around(self._track.problem, mother.tours, stop, stops)
            mother = replace(mother, focus=stops_on(mother.tours, around))
        return [self._child(mother, MELTED)]

    def afresh(self) -> list[Child]:
        """New routes for the mother's layout."""
        child = Candidate(self._population.mother().candidate.layout)
        return [self._child(child, AFRESH, self._draws.random() < LENIENT_CHANCE)]

    def relocated(self) -> list[Child]:
        """An untried layout that suits the mother's routes or, until a plan is found, the stops."""
        track = self._track
        found = track.scout.near([self._population.mother().candidate], 1, 5 * track.stops)
        if not found and track.best is None:
            found = track.scout.first(1, track.budget.left / 20)
        return [self._child(candidate, RELOCATED) for candidate in found]

    def roomier(self) -> list[Child]:
        """The mother with more depots, until a plan is found."""
        track = self._track
        found = [] if track.best else track.scout.roomier(self._population.mother().candidate)
        return [self._child(replace(candidate, focus=None), RELOCATED) for candidate in found]

    def transplanted(self) -> list[Child]:
        """The mother's routes on a hopeful layout, whose own may have been unlucky."""
        mother, layout = self._population.mother().candidate, self._population.hopeful_layout()
        if layout.key == mother.layout.key or not len(mother.tours.stops):
            return []
        return [self._child(self._track.scout.moved(mother, layout), TRANSPLANTED)]

    def leaner(self) -> list[Child]:
        """The mother with one route fewer."""
        found = self._track.scout.leaner([self._population.mother().candidate], 1)
        return [self._child(candidate, LEANER, is_lenient=True) for candidate in found]

    def _child(self, candidate: Candidate, schooling: Schooling, is_lenient: bool = False) -> Child:
        trial = self._trial(candidate, schooling)._replace(is_lenient=is_lenient)
        return Child(trial, trial.iterations)

    def _trial(self, candidate: Candidate, schooling: Schooling) -> Trial:
        stops = self._track.stops if candidate.focus is None else len(candidate.focus)
        iterations = min(max(100, schooling.iterations * stops), 1 + self._track.budget.left / 4)
        return Trial(candidate, iterations, schooling.heat)
