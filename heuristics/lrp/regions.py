"""Cuts regions from a plan, so that any feasible plans for them fit together again.

A region may close a depot that serves it alone, open a near one, and use what a near one has to
spare. No two regions have such a right to one depot. Spare vehicles and openings are shared out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.layouts.proposals import described, plain_rows
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.tours import (
    chosen,
    joined,
    mask_of,
    nearest_groups,
    sizes_of,
    sums_by_route,
)
from hybrid_lrp.heuristics.routing.state import NONE, Tours
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.schema import Sites

NEAR_DEPOTS, MOST_NEAR_DEPOTS = 3, 30  # of each stop, and of a region


@dataclass(frozen=True, eq=False)
class Region:
    problem: RoutedProblem
    start: Candidate  # the plan's routes there
    # Its parts, by their numbers in the whole problem.
    routes: Bools
    stops: Ints
    depots: Ints


class Usage(NamedTuple):
    """What some routes take."""

    load: Floats  # per depot
    routes: Ints  # per depot
    vehicles: Ints  # per type


class RegionShare(NamedTuple):
    """One region's part of what can be divided only in whole numbers."""

    number: int
    regions: int

    def of(self, spare: Any) -> Any:
        return np.floor((spare + self.regions - 1 - self.number) / self.regions)


class RegionCutter:
    def __init__(self, problem: RoutedProblem, seed: int) -> None:
        self._problem, self._leg = problem, problem.leg
        self._draws = np.random.default_rng([seed, 2])
        self._turns = np.zeros(len(problem.all_stops))  # how often each stop was in a region
        parts = np.array_split(problem.all_stops, len(problem.depot_strips()))
        self._near_depots = np.hstack([self._cheapest_depots(stops) for stops in parts])

    def _cheapest_depots(self, stops: Ints) -> Ints:
        costs = self._problem.radial_costs(stops, 1.0)
        costs[self._leg.depots.forced_closed] = np.inf
        near = min(NEAR_DEPOTS, len(costs))
        return costs.argpartition(near - 1, axis=0)[:near].copy()

    def cut(self, plan: Candidate, wanted: int, size: int) -> list[Region]:
        """Up to so many regions of about `size` stops, around those that have had fewest turns."""
        groups = self._route_groups(plan.tours, wanted, size)
        self._plan, self._total = plan, self._usage(plan.tours)
        self._is_open = mask_of(plan.layout.depots, len(self._leg.depots))
        parts = [chosen(plan.tours, group) for group in groups]
        owned = [self._serves_alone(part) for part in parts]
        is_claimed = np.any(owned, axis=0)
        regions = []
        for number, (group, part, is_owned) in enumerate(zip(groups, parts, owned, strict=True)):
            is_near = self._near(part) & ~is_claimed
            is_claimed |= is_near
            regions.append(self._region(group, is_owned, is_near, RegionShare(number, len(groups))))
        return regions

    def _route_groups(self, tours: Tours, wanted: int, size: int) -> list[Bools]:
        """A small depot's routes stay together, so that it can be closed."""
        sizes = sizes_of(tours)
        is_small = np.bincount(tours.depots, sizes)[tours.depots] <= size / 2
        labels = np.where(is_small, -1 - tours.depots, np.arange(len(sizes)))
        unit = np.unique(labels, return_inverse=True)[1]
        unit_sizes = np.bincount(unit, sizes).astype(np.int64)
        is_free = np.ones(len(unit_sizes), bool)
        groups: list[Bools] = []
        while len(groups) < wanted and is_free.any():
            stops = chosen(tours, is_free[unit]).stops
            centre = stops[np.argmin(self._turns[stops] + 2 * self._draws.random(len(stops)))]
            away = np.bincount(unit, sums_by_route(tours, self._problem.distances_from(centre)))
            is_taken = is_free & nearest_groups(
                np.where(is_free, away / unit_sizes, np.inf), unit_sizes, size
            )
            is_free &= ~is_taken
            groups.append(is_taken[unit])
            self._turns[chosen(tours, groups[-1]).stops] += 1
        return groups

    def _usage(self, tours: Tours) -> Usage:
        leg, depots = self._leg, len(self._leg.depots)
        return Usage(
            np.bincount(tours.depots, sums_by_route(tours, leg.depot_demand), depots).astype(float),
            np.bincount(tours.depots, minlength=depots),
            np.bincount(tours.vehicles, minlength=len(leg.fleet)),
        )

    def _serves_alone(self, part: Tours) -> Bools:
        routes = self._usage(part).routes
        return (routes > 0) & (routes == self._total.routes)

    def _near(self, part: Tours) -> Bools:
        """Its own depots and those that suit most of its stops. A host must be one of its stops."""
        leg = self._leg
        votes = np.bincount(self._near_depots[:, part.stops].ravel(), minlength=len(leg.depots))
        votes[~self._is_open & (leg.hosts >= 0) & ~np.isin(leg.hosts, part.stops)] = 0
        is_near = mask_of(np.argsort(-votes, kind="stable")[:MOST_NEAR_DEPOTS], len(votes))
        return (is_near & (votes > 0)) | mask_of(part.depots, len(votes))

    def _region(self, routes: Bools, is_owned: Bools, is_near: Bools, share: RegionShare) -> Region:
        leg, part = self._leg, chosen(self._plan.tours, routes)
        used, open_count = self._usage(part), self._is_open.sum()
        is_whole = is_owned | (is_near & (self._total.routes == 0))
        depots = np.flatnonzero(is_whole | is_near | (used.routes > 0))
        stops = np.union1d(part.stops, leg.hosts[is_whole & (leg.hosts >= 0)])
        opened = np.flatnonzero(self._is_open[depots])
        vehicles = used.vehicles + share.of(leg.fleet.count - self._total.vehicles)
        small = replace(leg, depots=self._depots(used, is_whole, is_near)).take(depots, stops)
        small = replace(
            small,
            fleet=replace(leg.fleet, count=vehicles),
            min_open=max(0, len(opened) - int(share.of(open_count - leg.min_open))),
            max_open=min(len(depots), len(opened) + int(share.of(leg.max_open - open_count))),
            hosts=np.where(is_whole[depots], small.hosts, NONE),
        )
        problem = RoutedProblem(small)
        tours = part._replace(
            stops=np.searchsorted(stops, part.stops), depots=np.searchsorted(depots, part.depots)
        )
        start = Candidate(described(problem.sites, plain_rows(opened)), tours)
        return Region(problem, start, routes, stops, depots)

    def _depots(self, used: Usage, is_whole: Bools, is_near: Bools) -> Sites:
        """A depot that also serves elsewhere stays open, and offers what is left of it."""
        leg, total, depots = self._leg, self._total, self._leg.depots
        hosted = leg.at_hosts(leg.depot_demand)
        spare_load = np.where(is_near, np.maximum(depots.capacity - total.load - hosted, 0.0), 0.0)
        spare_routes = np.where(is_near, depots.max_routes - total.routes, 0.0)
        return replace(
            depots,
            capacity=np.where(is_whole, depots.capacity, used.load + spare_load),
            max_routes=np.where(is_whole, depots.max_routes, used.routes + spare_routes),
            opening_cost=np.where(is_whole, depots.opening_cost, 0.0),
            status=np.where(is_whole, depots.status, "open").astype(object),
        )


def merged(
    problem: RoutedProblem,
    plan: Candidate,
    regions: Sequence[Region],
    solved: Sequence[Candidate | None],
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
