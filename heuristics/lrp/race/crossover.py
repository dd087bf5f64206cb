"""Selective route exchange: some of one parent's routes in the other's plan."""

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.problem import Problem
from hybrid_lrp.heuristics.lrp.race.population import Member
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


def crossed(
    problem: Problem, mother: Member, father: Member, place: float, stops: float, weights: Floats
) -> Candidate | None:
    """The mother, with the father's routes for about so many stops around one where they differ.

    `place`, from 0 to 1, picks that stop. Stops that are left without a route are inserted when
    the child is loaded. There is no child where it would only repeat a parent.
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


def routes_around(problem: Problem, tours: Tours, stop: int, stops: float) -> Bools:
    sizes = sizes_of(tours)
    return nearest_groups(sums_by_route(tours, problem.distances_from(stop)) / sizes, sizes, stops)


def _share_covered(tours: Tours, others: Tours, is_chosen: Bools, count: int) -> Floats:
    """For each route, the share of its stops that are on the chosen ones of the other routes."""
    return sums_by_route(tours, mask_of(stops_on(others, is_chosen), count)) / sizes_of(tours)
