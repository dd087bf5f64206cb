"""Between the user's `Instance` and `Plan`, and the search's `Problem` and `Candidate`."""

import itertools

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.layouts.data import DEPOT, SOURCE, TOUR, VEHICLE
from hybrid_lrp.heuristics.lrp.layouts.proposals import described, plain_rows
from hybrid_lrp.heuristics.lrp.problem import Problem
from hybrid_lrp.heuristics.lrp.tours import tours_of, trips_of
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Trip, delivery_leg, trunk_leg


def problem_of(instance: Instance) -> Problem:
    if instance.problem != "two-echelon":
        return Problem(delivery_leg(instance))
    count = len(instance.facilities)
    trunk = trunk_leg(instance, np.arange(count), np.zeros(count))
    return Problem(delivery_leg(instance), trunk, instance.settings.reserve_capacity)


def plan_of(problem: Problem, candidate: Candidate) -> Plan:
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


def candidate_of(problem: Problem, plan: Plan) -> Candidate:
    """A feasible plan, to be improved."""
    if problem.trunk is None:
        rows = plain_rows(np.array([problem.leg.depots.index[id_] for id_ in plan.facilities]))
    else:
        trips = enumerate(problem.trunk.trips(plan.routes))
        listed = [(stop, tour, t.depot, t.vehicle) for tour, t in trips for stop in t.stops]
        rows = np.array(listed, np.int64).reshape(-1, 4)
    return Candidate(described(problem.sites, rows), tours_of(problem.leg.trips(plan.routes)))
