"""Pricing of delivery routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.pricing.completion_kernels import complete
from hybrid_lrp.formulations.pricing.graph import Completions, PathLabels
from hybrid_lrp.formulations.pricing.label_kernels import (
    close_labels,
    label_fully,
    label_quickly,
    trace_routes,
)
from hybrid_lrp.formulations.pricing.network import PricingNetwork, most_routes
from hybrid_lrp.formulations.pricing.problems import PricingProblem, PricingProblems
from hybrid_lrp.formulations.pricing.variables import Columns, OriginalVariables, PricedRoutes
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.legs import Trip
from hybrid_lrp.instances.solver.run import Run

MOST_LABELS = 500_000
# Steps in one call of a kernel, at about a nanosecond each, and in relation to lanes times levels.
LEAST_WORK, MOST_WORK, WORK_PER_LANE = 5_000_000, 200_000_000, 12
MOST_SHARED = 2  # new routes from one facility through one customer


class _Found(NamedTuple):
    """Routes, with their stops from last to first and padded with -1."""

    facility: Ints
    vehicle: Ints
    stops: Ints
    reduced_cost: Floats


class DeliveryPricer:
    def __init__(self, network: PricingNetwork, variables: OriginalVariables) -> None:
        self.network, self.variables = network, variables
        self.problems = PricingProblems(network, variables)
        weight = self.problems.levels.weight
        count, top = self.problems.areas.largest, int(self.problems.levels.room.max(initial=0))
        self._ways = Completions.empty(top, count)
        self._labels = PathLabels.empty(max(MOST_LABELS, top * count + 2), top, count)
        self._longest = max(1, top // int(weight.min(initial=top + 1)))
        self._work = min(max(WORK_PER_LANE * count**2 * top, LEAST_WORK), MOST_WORK)
        self._most_routes = most_routes(network.delivery)
        self._most_columns = max(30, len(weight))

    def price(self, prices: Floats, usable: Bools, exact: bool, run: Run) -> PricedRoutes | None:
        """Cheap routes from the usable facilities; None if the run stopped first.

        The loss is a proof only if `exact`.
        """
        least = np.zeros((len(usable), len(self._ways.best)))  # [facility, level]
        found, finished, covered = [], True, True
        for problem in self.problems.at_prices(prices, usable, exact):
            if run.should_stop():
                return None
            if problem is None:
                covered = False
                continue
            own, labelled = np.zeros(least.shape[1]), True
            if exact:
                complete(problem.graph, problem.depot, self._ways, own)
                if own.min() >= 0:
                    continue
                work = self._work if finished else self._work // 40  # one failure foretells more
                labelled = label_fully(*problem[:2], self._ways, self._labels, work)
            else:
                label_quickly(problem.graph, problem.depot, self._labels)
            # Unfinished labels prove nothing, so then the bounds of the completions stand.
            if routes := self._collect(problem, own if labelled else own.copy()):
                found.append(routes)
            least[problem.facility] = np.minimum(least[problem.facility], own)
            finished &= labelled
        if not covered:
            return PricedRoutes(np.inf, np.where(usable, np.inf, 0.0), self._best_columns(found))
        return PricedRoutes(*self._losses(least), self._best_columns(found), finished)

    def _losses(self, least: Floats) -> tuple[float, Floats]:
        """In all and by facility. Routes carry only so many levels, and are only so many."""
        levels, leg = self.problems.levels, self.network.delivery
        per_level = -(least[:, 1:] / np.arange(1, least.shape[1])).min(axis=1, initial=0.0)
        per_route = -least.min(axis=1)
        routes = np.minimum(leg.depots.max_routes, self._most_routes)
        by_load = _worst_total(per_level, levels.total, levels.weight.sum())
        by_number = _worst_total(per_route, routes, self._most_routes)
        return min(by_load, by_number), np.minimum(per_level * levels.total, per_route * routes)

    def _collect(self, problem: PricingProblem, least: Floats) -> _Found | None:
        """The routes that the labels end in. `least` gets their least reduced cost by level."""
        count = len(problem.customers)
        best, chosen = np.empty(count), np.empty((count, 2), dtype=np.int64)
        close_labels(problem.graph, problem.depot, self._labels, least, best, chosen)
        last = np.argsort(best, kind="stable")[: np.count_nonzero(best)]
        if len(last) == 0:
            return None
        stops = np.full((len(last), self._longest), -1)
        trace_routes(self._labels, chosen[last, 0], MOST_SHARED, stops)
        kept = stops[:, 0] >= 0
        last, stops = last[kept], np.append(problem.customers, -1)[stops[kept]]
        vehicles = problem.vehicles[chosen[last, 1]]
        return _Found(np.full(len(last), problem.facility), vehicles, stops, best[last])

    def _best_columns(self, found: list[_Found]) -> Columns:
        if not found:
            return self.columns_of([])
        routes = _Found(*map(np.concatenate, zip(*found, strict=True)))
        best = np.argsort(routes.reduced_cost, kind="stable")[: self._most_columns]
        return self._columns(routes.facility[best], routes.vehicle[best], routes.stops[best])

    def columns_of(self, trips: Sequence[Trip]) -> Columns:
        stops = np.full((len(trips), max((len(trip.stops) for trip in trips), default=1)), -1)
        for row, trip in zip(stops, trips, strict=True):
            row[: len(trip.stops)] = trip.stops[::-1]
        facility = np.array([trip.depot for trip in trips], dtype=np.int64)
        return self._columns(facility, np.array([trip.vehicle for trip in trips], np.int64), stops)

    def _columns(self, facility: Ints, vehicle: Ints, stops: Ints) -> Columns:
        leg, on = self.network.delivery, self.variables.delivery
        size = (stops >= 0).sum(axis=1)
        stops = stops[:, : size.max(initial=1)]
        visited, before, after = stops >= 0, stops[:, 1:], stops[:, :-1]
        length = np.where(before >= 0, self.network.lanes(before, after), 0.0).sum(axis=1)
        length += leg.outbound[facility, stops[np.arange(len(stops)), size - 1]]
        length += leg.inbound[facility, stops[:, 0]]
        cost = leg.fleet.fixed_cost[vehicle] + leg.fleet.cost_per_distance[vehicle] * length
        cost += np.where(visited, leg.assignment_cost[facility[:, None], stops], 0.0).sum(axis=1)
        variables = [on.routes[facility, vehicle, None], on.visits[facility[:, None], stops]]
        amounts = [np.ones((len(stops), 1)), visited]
        if on.links.size:
            variables.append(on.links[before, after])
            amounts.append(before >= 0)
        return self.variables.columns(cost, np.hstack(variables), np.hstack(amounts))


def _worst_total(each: Floats, most: Floats | Ints, total: float) -> float:
    """The largest sum of `total` items, of which up to `most[k]` are worth `each[k]`."""
    order = np.argsort(-each, kind="stable")
    before = np.cumsum(most[order]) - most[order]
    return float(each[order] @ np.clip(total - before, 0, most[order]))
