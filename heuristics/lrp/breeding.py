"""The ways to make a child from the population. Each gives one, or none where it cannot."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.population import Member, Population
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.tours import (
    chosen,
    joined,
    mask_of,
    nearest_groups,
    sizes_of,
    stops_on,
    sums_by_route,
)
from hybrid_lrp.heuristics.routing.state import Tours
from hybrid_lrp.instances.arrays import Bools, Floats


class ChildRun(NamedTuple):
    """The run that a kind of child gets."""

    iterations: int  # for each stop in its focus
    heat: float


CROSSED, REHEATED, AFRESH = ChildRun(8, 0.3), ChildRun(40, 1.0), ChildRun(100, 1.0)
RELOCATED, TRANSPLANTED, LEANER = ChildRun(40, 0.5), ChildRun(60, 0.7), ChildRun(100, 1.2)
CROSSED_SHARE, MOST_CROSSED, USUALLY_REHEATED = 0.5, 150, 80  # of the stops
LENIENT_CHANCE = 0.3


class Child(NamedTuple):
    # A crossing is left to the worker, so that the others need not wait for it.
    trial: Trial | Callable[[], Trial | None]
    iterations: float  # a forecast


class Breeding:
    def __init__(
        self, search: SearchContext, population: Population, draws: np.random.Generator
    ) -> None:
        self._search, self._population, self._draws = search, population, draws

    def founders(self) -> list[Child]:
        """Untried layouts, for a population that has none."""
        search = self._search
        found = search.proposer.first(search.run.workers, search.budget.left / 3)
        return [self._child(candidate, REHEATED) for candidate in found]

    def crossed(self) -> list[Child]:
        """The mother's plan with some of the father's routes."""
        mother, father = self._population.mother(), self._population.father()
        if mother is father:
            return []
        place, size = self._draws.random(2).tolist()
        stops = min(MOST_CROSSED, CROSSED_SHARE * self._search.stops) * (0.3 + size)
        weights = self._population.weights(mother.candidate)

        def trial() -> Trial | None:
            child = crossed(self._search.problem, mother, father, place, stops, weights)
            return None if child is None else self._trial(child, CROSSED)

        return [Child(trial, CROSSED.iterations * stops * 1.3)]

    def reheated(self) -> list[Child]:
        """Full heat, for the routes around one stop."""
        mother = self._population.mother().candidate
        if len(mother.tours.stops):
            stop = self._draws.choice(mother.tours.stops)
            stops = USUALLY_REHEATED * self._draws.uniform(0.5, 1.3)
            around = routes_around(self._search.problem, mother.tours, stop, stops)
            mother = replace(mother, focus=stops_on(mother.tours, around))
        return [self._child(mother, REHEATED)]

    def afresh(self) -> list[Child]:
        """New routes for the mother's layout."""
        child = Candidate(self._population.mother().candidate.layout)
        return [self._child(child, AFRESH, self._draws.random() < LENIENT_CHANCE)]

    def relocated(self) -> list[Child]:
        """An untried layout that suits the mother's routes or, until a plan is found, the stops."""
        search = self._search
        found = search.proposer.near([self._population.mother().candidate], 1, 5 * search.stops)
        if not found and search.incumbent is None:
            found = search.proposer.first(1, search.budget.left / 20)
        return [self._child(candidate, RELOCATED) for candidate in found]

    def roomier(self) -> list[Child]:
        """The mother with more depots, until a plan is found."""
        search = self._search
        found = (
            [] if search.incumbent else search.proposer.roomier(self._population.mother().candidate)
        )
        return [self._child(replace(candidate, focus=None), RELOCATED) for candidate in found]

    def transplanted(self) -> list[Child]:
        """The mother's routes on a hopeful layout, whose own may have been unlucky."""
        mother, layout = self._population.mother().candidate, self._population.hopeful_layout()
        if layout.key == mother.layout.key or not len(mother.tours.stops):
            return []
        return [self._child(self._search.proposer.moved(mother, layout), TRANSPLANTED)]

    def leaner(self) -> list[Child]:
        """The mother with one route fewer."""
        found = self._search.proposer.leaner([self._population.mother().candidate], 1)
        return [self._child(candidate, LEANER, is_lenient=True) for candidate in found]

    def _child(self, candidate: Candidate, run: ChildRun, is_lenient: bool = False) -> Child:
        trial = self._trial(candidate, run)._replace(is_lenient=is_lenient)
        return Child(trial, trial.iterations)

    def _trial(self, candidate: Candidate, run: ChildRun) -> Trial:
        stops = self._search.stops if candidate.focus is None else len(candidate.focus)
        iterations = min(max(100, run.iterations * stops), 1 + self._search.budget.left / 4)
        return Trial(candidate, iterations, run.heat)


def crossed(
    problem: RoutedProblem,
    mother: Member,
    father: Member,
    place: float,
    stops: float,
    weights: Floats,
) -> Candidate | None:
    """Selective route exchange: the mother, with the father's routes for about so many stops.

    `place`, from 0 to 1, picks their centre among the stops where the two differ. Stops left
    without a route are inserted when the child is loaded. No child only repeats a parent.
    """
    count, hers, his = len(problem.all_stops), mother.candidate.tours, father.candidate.tours
    differing = np.flatnonzero((mother.links != father.links).any(axis=0))
    if not len(differing) or not len(hers.stops) or not len(his.stops):
        return None
    is_given = routes_around(problem, his, differing[int(place * len(differing))], stops)
    # Prefer routes that cover the same stops as some of hers.
    is_lost = _share_covered(hers, his, is_given, count) >= 0.5
    is_matching = _share_covered(his, hers, is_lost, count) >= 0.5
    is_given = is_matching if is_matching.any() else is_given
    given, share = chosen(his, is_given), _share_covered(hers, his, is_given, count)
    is_focus = mask_of(given.stops, count)
    is_borrowed = mother.candidate.layout.key != father.candidate.layout.key
    if not is_borrowed and is_focus[differing].sum() in (0, len(differing)):
        return None
    is_focus[stops_on(hers, share > 0)] = True
    is_lost = mask_of(np.argsort(-share, kind="stable")[: len(given.depots)], len(share))
    is_lost = (is_lost & (share > 0.2)) | (share > 0.7)
    return Candidate(
        mother.candidate.layout,
        joined(given, chosen(hers, ~is_lost)),
        is_borrowed,
        focus=np.flatnonzero(is_focus),
        weights=weights,
    )


def routes_around(problem: RoutedProblem, tours: Tours, stop: int, stops: float) -> Bools:
    sizes = sizes_of(tours)
    return nearest_groups(sums_by_route(tours, problem.distances_from(stop)) / sizes, sizes, stops)


def _share_covered(tours: Tours, others: Tours, is_chosen: Bools, count: int) -> Floats:
    """For each route, the share of its stops that are on the chosen ones of the other routes."""
    return sums_by_route(tours, mask_of(stops_on(others, is_chosen), count)) / sizes_of(tours)
