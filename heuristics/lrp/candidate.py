"""What the search works on: a `Candidate`, its plan, and the `Trial` in which it is improved."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts.data import DEPOT, SOURCE, TOUR, VEHICLE
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout, described, plain_rows, without_depot
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.tours import tours_of, trips_of
from hybrid_lrp.heuristics.routing.state import Tours, no_tours
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Trip


@dataclass(frozen=True, eq=False)
class Candidate:
    """A layout with its best routes so far."""

    layout: Layout
    tours: Tours = field(default_factory=no_tours)
    is_borrowed: bool = False  # the tours were made for another layout
    homes: Ints | None = None  # with no tours yet: the depot at which each stop begins
    focus: Ints | None = None  # the stops that the next run works on, if not all
    most_routes: float = math.inf
    cost: float = math.inf  # with these tours; infinity unless they are feasible
    # Where the last run ended, feasible or not: its cost, and the price of the rules it broke.
    last_cost: float = math.inf
    last_penalty: float = 0.0
    weights: Floats | None = None
    iterations: int = 0  # of the last run
    effort: int = 0  # the iterations of all its runs
    is_stalled: bool = False  # the last run found nothing cheaper

    def score(self, strictness: float) -> float:
        """What it promises. A run that ended just short of feasible still shows that."""
        return min(self.cost, self.last_cost + strictness * self.last_penalty)


class Trial(NamedTuple):
    """A run to be made."""

    candidate: Candidate
    iterations: float
    heat: float  # it cools from this multiple of the full temperature
    seconds: float = math.inf  # if finite, the clock ends the run and `iterations` is a forecast
    # Vehicles may stay overloaded at first, so that whole routes can come and go.
    is_lenient: bool = False


def plan_of(problem: RoutedProblem, candidate: Candidate) -> Plan:
    leg, trunk, rows = problem.leg, problem.trunk, candidate.layout.rows
    trips = sorted(trips_of(candidate.tours), key=lambda trip: (trip.depot, trip.stops))
    routes = [leg.route(trip) for trip in trips]
    sources = []
    if trunk is not None:
        for _, group in itertools.groupby(rows.tolist(), key=lambda row: row[TOUR]):
            tour = list(group)
            stops = [row[DEPOT] for row in tour]
            routes.append(trunk.route(Trip(tour[0][VEHICLE], tour[0][SOURCE], stops)))
        used = np.union1d(rows[:, SOURCE], np.flatnonzero(trunk.depots.forced_open))
        sources = list(trunk.depots.id[used])
    facilities = list(leg.depots.id[np.sort(rows[:, DEPOT])])
    return Plan(sources=sources, facilities=facilities, routes=routes)


def candidate_of(problem: RoutedProblem, plan: Plan) -> Candidate:
    """A feasible plan, to be improved."""
    if problem.trunk is None:
        rows = plain_rows(np.array([problem.leg.depots.index[id_] for id_ in plan.facilities]))
    else:
        trips = enumerate(problem.trunk.trips(plan.routes))
        listed = [(stop, tour, t.depot, t.vehicle) for tour, t in trips for stop in t.stops]
        rows = np.array(listed, np.int64).reshape(-1, 4)
    return Candidate(described(problem.sites, rows), tours_of(problem.leg.trips(plan.routes)))


def without_idle_depots(problem: RoutedProblem, candidate: Candidate) -> Candidate:
    """Close the depots that routing has left unused, the dearest first, as the rules allow."""
    if math.isinf(candidate.cost):
        return candidate
    leg, layout = problem.leg, candidate.layout
    is_needed = leg.depots.forced_open | (leg.hosts >= 0)
    is_needed[candidate.tours.depots] = True
    idle = layout.depots[~is_needed[layout.depots]]
    for depot in idle[np.argsort(-leg.depots.opening_cost[idle], kind="stable")]:
        smaller = without_depot(problem.sites, layout, depot)
        # A trunk route that skips the depot can be the longer one.
        if smaller and smaller.fixed_cost <= layout.fixed_cost:
            layout = smaller
    if layout is candidate.layout:
        return candidate
    saving = candidate.layout.fixed_cost - layout.fixed_cost
    cost, last_cost = candidate.cost - saving, candidate.last_cost - saving
    return replace(candidate, layout=layout, cost=cost, last_cost=last_cost)
