"""The step that both heuristics repeat: choose a facility, fill it, and set both aside."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import UNSERVED, Assignment, trunk_distances
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import bridged, may_serve, most_served
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice, delivery_distances, facility_choice

MOST_FIGURES_SHOWN = 25  # in the record of a round


@dataclass(frozen=True, eq=False)
class SitingCase:
    """What the heuristics need to know, in one shape for `siting` and `location-routing`."""

    facilities: SiteChoice
    demand: Floats
    room: Floats  # per facility: the most that it can serve
    may_open: Bools
    hosts: Ints  # per facility: the customer that it must serve while open, or -1
    trunk_distance: Floats
    distance: Floats  # [facility, customer]; infinity where it may not serve the customer


def siting_problem(instance: Instance) -> SitingCase:
    facilities, demand = facility_choice(instance), instance.customers.demand
    room, trunk_distance = with_tolerance(facilities.capacity), trunk_distances(instance)
    distance = delivery_distances(instance)
    distance[demand > room[:, None]] = np.inf
    distance[np.isinf(trunk_distance) | facilities.forced_closed] = np.inf
    no_hosts = np.full(len(facilities), -1)
    may_open = ~facilities.forced_closed
    return SitingCase(facilities, demand, room, may_open, no_hosts, trunk_distance, distance)


def routed_problem(instance: Instance, leg: Leg) -> SitingCase:
    facilities, allowed = facility_choice(instance), may_serve(leg)
    hosting = np.flatnonzero(leg.hosts >= 0)
    may_open, room = ~facilities.forced_closed, most_served(leg)
    may_open[hosting] &= allowed[hosting, leg.hosts[hosting]]
    distance = np.where(allowed & may_open[:, None], bridged(leg.outbound), np.inf)
    no_trunk = np.zeros(len(facilities))
    return SitingCase(facilities, leg.demand, room, may_open, leg.hosts, no_trunk, distance)


class SiteRating(Protocol):
    """How a heuristic rates facilities."""

    figure: str  # what `details` calls its ratings
    prefers_more: bool

    def rate(self, candidates: Ints, waiting: Bools) -> Floats:
        """A figure for each candidate, were it to serve the waiting customers."""
        ...


class Rounds:
    """The facilities chosen so far, and whom they serve."""

    def __init__(self, problem: SitingCase, rating: SiteRating) -> None:
        self.problem, self.rating = problem, rating
        self.is_open = np.zeros(len(problem.facilities), dtype=np.bool_)
        self.facility_of = np.full(len(problem.demand), UNSERVED)
        self.records: list[dict[str, Any]] = []
        self._reaches = np.isfinite(problem.distance)
        # Per facility: the waiting customers that it may serve, and their demand.
        self._reached = self._reaches.sum(axis=1)
        self._reached_demand = np.array([problem.demand @ row for row in self._reaches])

    @property
    def assignment(self) -> Assignment:
        return Assignment(self.is_open, self.facility_of)

    def open_in_turn(self, run: Run) -> bool:
        """Open facilities until all are served or no more may open. False if stopped before."""
        problem, rules = self.problem, self.problem.facilities
        while len(candidates := self._candidates()):
            if run.should_stop():
                return False
            figures = self.rating.rate(candidates, self.facility_of == UNSERVED)
            ranks = -figures if self.rating.prefers_more else figures
            chosen = candidates[np.isclose(ranks, ranks.min(), rtol=1e-12, atol=0).argmax()]
            shown = np.sort(np.argsort(ranks, kind="stable")[:MOST_FIGURES_SHOWN])
            self._open(chosen, dict(zip(rules.ids[candidates[shown]], figures[shown], strict=True)))
        # Those that the rules still ask for have nobody left to serve: take the cheapest.
        for facility in np.lexsort((rules.opening_cost, ~rules.forced_open)):
            is_wanted = rules.forced_open[facility] or self.is_open.sum() < rules.min_open
            if is_wanted and problem.may_open[facility] and not self.is_open[facility]:
                self._open(facility, {})
        return True

    def _candidates(self) -> Ints:
        """Forced facilities first; and of those in turn, the ones that may serve most demand."""
        rules = self.problem.facilities
        useful = ~self.is_open & (self._reached > 0)
        if (useful & rules.forced_open).any():
            useful &= rules.forced_open
        elif (self.is_open | rules.forced_open).sum() >= rules.max_open:
            useful[:] = False
        most = self._reached_demand.max(where=useful, initial=0.0)
        noise = SUM_TOLERANCE * self.problem.demand.sum()
        return np.flatnonzero(useful & (self._reached_demand >= most - noise))

    def _open(self, facility: int, figures: dict[str, float]) -> None:
        problem = self.problem
        served = self._fill(facility)
        newly = served[self.facility_of[served] == UNSERVED]
        self._reached -= self._reaches[:, newly].sum(axis=1)
        self._reached_demand -= self._reaches[:, newly] @ problem.demand[newly]
        self.is_open[facility], self.facility_of[served] = True, facility
        figures_as_json = {
            id_: float(x) if math.isfinite(x) else None for id_, x in figures.items()
        }
        self.records.append(
            {
                "facility": problem.facilities.ids[facility],
                "customers": len(served),
                "load": float(problem.demand[served].sum()),
                self.rating.figure: figures_as_json,
            }
        )

    def _fill(self, facility: int) -> Ints:
        """Its host, even if already served, and then the nearest waiting customers that fit."""
        problem, host = self.problem, self.problem.hosts[facility]
        line = np.flatnonzero((self.facility_of == UNSERVED) & self._reaches[facility])
        line = line[np.argsort(problem.distance[facility, line], kind="stable")]
        if host >= 0:
            line = np.concatenate([[host], line[line != host]])
        return line[first_that_fit(problem.demand[line], problem.room[facility])]


def first_that_fit(demand: Floats, room: float) -> Ints:
    """The positions taken by going down a line of demands and skipping those that do not fit."""
    line = np.arange(len(demand))
    taken = [line[:0]]
    while len(line := line[demand[line] <= room]):
        loads = np.cumsum(demand[line])
        count = int(np.searchsorted(loads, room, side="right"))
        taken.append(line[:count])
        room, line = room - loads[count - 1], line[count:]
    return np.concatenate(taken)
