"""A depot for each stop, within the depots' capacities, before there is any route."""

import numpy as np

from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.routing.state import NONE
from hybrid_lrp.instances.arrays import Floats, Ints

STOPS_AT_ONCE = 256


class DepotFilling:
    """Stops go to their cheapest open depot with room. Where none has any, another opens."""

    def __init__(self, problem: RoutedProblem, depots: Ints, may_add: bool) -> None:
        self._problem, self._leg, self._sites = problem, problem.leg, problem.sites.depots
        self.homes = np.full(len(problem.all_stops), NONE)
        self.is_open = np.zeros(len(self._sites), bool)
        self._room = self._sites["capacity"].copy()
        self._most_open = self._leg.max_open if may_add else len(depots)
        for depot in depots:
            self._open(depot)

    def assign_all(self) -> None:
        """Those with the least choice go first, and then the largest."""
        problem, demand = self._problem, self._leg.depot_demand
        is_allowed = problem.assignment_cost[self.is_open] < problem.barring_cost
        order = np.lexsort((-demand, np.minimum(is_allowed.sum(axis=0), 3)))
        for first in range(0, len(order), STOPS_AT_ONCE):
            stops = order[first : first + STOPS_AT_ONCE]
            costs = problem.radial_costs(stops, 1.0).T.copy()
            costs[problem.barring_cost <= problem.assignment_cost.take(stops, axis=1).T] = np.inf
            for stop, cost in zip(stops.tolist(), costs, strict=True):
                if self.homes[stop] == NONE:
                    self._assign(stop, np.where(self._room >= demand[stop], cost, np.inf))

    def _assign(self, stop: int, cost: Floats) -> None:
        """`cost` is infinite where there is no room. A stop that fits nowhere gets no home."""
        offers = np.where(self.is_open, cost, np.inf)
        if offers[depot := offers.argmin()] == np.inf:
            if self.is_open.sum() >= self._most_open:
                return
            offers = np.where(self._sites["barred"], np.inf, cost + self._sites["opening_cost"])
            if offers[depot := offers.argmin()] == np.inf:
                return
            self._open(int(depot))
        self._move(stop, int(depot))

    def _open(self, depot: int) -> None:
        self.is_open[depot] = True
        if (host := self._leg.hosts[depot]) != NONE:
            self._move(host, depot)

    def _move(self, stop: int, depot: int) -> None:
        demand = self._leg.depot_demand[stop]
        if self.homes[stop] != NONE:
            self._room[self.homes[stop]] += demand
        self.homes[stop] = depot
        self._room[depot] -= demand
