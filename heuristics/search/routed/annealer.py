"""One run of the routing kernel on one layout, in chunks short enough to stop on time."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from hybrid_lrp.heuristics.search.routed.layouts.data import DEPOT, SOURCE, TOUR, VEHICLE
from hybrid_lrp.heuristics.search.routed.layouts.proposals import Layout
from hybrid_lrp.heuristics.search.routed.problem import Problem
from hybrid_lrp.heuristics.search.routed.routing.anneal import Tuning, anneal
from hybrid_lrp.heuristics.search.routed.routing.loading import (
    best_tours,
    clear,
    load_tours,
)
from hybrid_lrp.heuristics.search.routed.routing.state import (
    NONE,
    VEHICLE_LOAD,
    State,
    Tours,
    new_state,
    no_tours,
)
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.runtime.random import random_state
from hybrid_lrp.instances.runtime.run import Run

CHUNK = 3_000  # iterations: some hundredths of a second
# In units of the problem's `stop_cost`.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 1.2, 0.03
# A run with fewer iterations than this for each stop starts cooler, or it would not settle.
FULL_HEAT_EFFORT = 100
LENIENT_SHARE = 0.6  # of a lenient run
# How far each weight may fall and rise. Counts and missing lanes stay nearly hard rules.
WEIGHT_RANGE = np.array([[1, 1e-3, 1e-3, 1e-3, 0.1], [1, 1e4, 1e4, 1e4, 1e4]])


@dataclass(frozen=True)
class Candidate:
    """A layout with its best routes so far."""

    layout: Layout
    tours: Tours = field(default_factory=no_tours)
    is_borrowed: bool = False  # the tours were made for another layout
    homes: Ints | None = None  # with no tours yet: the depot at which each stop begins
    most_routes: float = math.inf
    cost: float = math.inf  # with these tours; infinity unless they are feasible
    # Where the last run ended, feasible or not: its cost, and the price of the rules it broke.
    last_cost: float = math.inf
    last_penalty: float = 0.0
    weights: Floats | None = None
    iterations: int = 0  # of the last run
    effort: int = 0  # the iterations of all its runs
    stalls: int = 0  # runs in a row that found nothing cheaper

    def score(self, strictness: float) -> float:
        """What it promises. A run that ended just short of feasible still shows that."""
        return min(self.cost, self.last_cost + strictness * self.last_penalty)


class Annealer:
    def __init__(
        self, problem: Problem, run: Run, tuning: Tuning, on_cost: Callable[[float], None]
    ) -> None:
        self._problem, self._run, self._tuning, self._on_cost = problem, run, tuning, on_cost
        self._threads = threading.local()
        self._first_weights = _first_weights(problem)
        self._weight_range = self._first_weights * WEIGHT_RANGE

    def improve(
        self,
        candidate: Candidate,
        iterations: int,
        heat: float,
        seeds: Sequence[int],
        seconds: float = math.inf,
        is_lenient: bool = False,
    ) -> Candidate:
        """Cool from `heat` times the full temperature.

        With `seconds` it is the clock that ends the run, and `iterations` is only a forecast.
        A lenient run lets vehicles stay overloaded at first, so that whole routes can come and go.
        """
        network, state = self._problem.network, self._state()
        deadline = self._run.elapsed + seconds
        fixed_cost, has_stops = self._load(state, candidate, seeds)
        counters, done = state.counters[0], 0
        heat *= min(1.0, iterations / network.stop_count / FULL_HEAT_EFFORT) ** 0.4
        first = max(FIRST_TEMPERATURE * heat, LAST_TEMPERATURE)
        for count, *span in self._chunks(iterations if has_stops else 0, deadline):
            hot, cold = (
                self._problem.stop_cost * first * (LAST_TEMPERATURE / first) ** progress
                for progress in span
            )
            weights = self._lenient_range(span[0]) if is_lenient else self._weight_range
            anneal(network, state, self._tuning, weights, count, hot, cold)
            self._on_cost(fixed_cost + counters["best_cost"])
            done += count
        cost, amounts = fixed_cost + counters["best_cost"], counters["amounts"]
        return Candidate(
            layout=candidate.layout,
            tours=best_tours(network, state),
            most_routes=candidate.most_routes,
            cost=float(cost),
            last_cost=float(fixed_cost + amounts[0]),
            last_penalty=float(self._first_weights[1:] @ np.maximum(amounts[1:], 0.0)),
            weights=counters["weights"].copy(),
            iterations=done,
            effort=candidate.effort + done,
            stalls=candidate.stalls + 1 if cost >= candidate.cost * (1 - 1e-9) else 0,
        )

    def _lenient_range(self, progress: float) -> Floats:
        weights = self._weight_range.copy()
        if progress < LENIENT_SHARE:
            per_unit = self._problem.route_cost / (self._problem.typical_vehicle[0] or 1.0)
            ceiling = per_unit * 0.4 * 8 ** (progress / LENIENT_SHARE)
            weights[:, VEHICLE_LOAD] = np.minimum(weights[:, VEHICLE_LOAD], ceiling)
        return weights

    def _chunks(self, iterations: int, deadline: float) -> Iterator[tuple[int, float, float]]:
        """Each chunk's iterations, and how much of the run is over at its start and at its end."""
        started, done, progress = self._run.elapsed, 0, 0.0
        while iterations and progress < 1 and not self._run.should_stop():
            count = CHUNK if math.isfinite(deadline) else min(CHUNK, iterations - done)
            yield count, progress, min(1.0, progress + count / iterations)
            done += count
            progress = done / iterations
            if math.isfinite(deadline):
                progress = (self._run.elapsed - started) / max(deadline - started, 1e-9)

    def _state(self) -> State:
        if not hasattr(self._threads, "state"):
            self._threads.state = new_state(self._problem.network, len(self._problem.closed_sites))
        return self._threads.state

    def _load(self, state: State, candidate: Candidate, seeds: Sequence[int]) -> tuple[float, bool]:
        """Returns the cost that routing cannot change, and whether any stop needs a route."""
        problem, depots = self._problem, candidate.layout.depots
        clear(state, problem.network.stop_count)
        state.random[:] = random_state(*seeds)
        weights = self._first_weights if candidate.weights is None else candidate.weights
        state.counters["weights"], state.counters["most_driven"] = weights, candidate.most_routes
        hosting_cost, is_hosted = self._open_sites(state, candidate.layout)
        order = problem.all_stops
        if not len(candidate.tours.stops):
            order = np.argsort(-problem.round_trips[depots].min(axis=0), kind="stable")
        homes = np.full(len(order), NONE)
        if candidate.homes is not None:
            homes = np.where(np.isin(candidate.homes, depots), candidate.homes, NONE)
        tours, is_borrowed = candidate.tours, candidate.is_borrowed
        load_tours(problem.network, state, tours, depots, order, homes, is_hosted, is_borrowed)
        return candidate.layout.fixed_cost + hosting_cost, not is_hosted.all()

    def _open_sites(self, state: State, layout: Layout) -> tuple[float, Bools]:
        """Set the capacities of a layout, and put each host's demand on its depot."""
        problem, sites, rows = self._problem, state.sites, layout.rows
        leg, depots = problem.leg, rows[:, DEPOT]
        sites[:] = problem.closed_sites
        sites["open"][depots] = True
        if problem.trunk is not None:
            tours = len(leg.depots) + np.cumsum(np.diff(rows[:, TOUR], prepend=rows[0, TOUR]) != 0)
            sites["parent"][depots] = tours
            sites["parent"][tours] = 2 * len(leg.depots) + rows[:, SOURCE]
            sites["capacity"][tours] = problem.sites.trucks["capacity"][rows[:, VEHICLE]]
        index = depots[leg.hosts[depots] >= 0]
        hosts = leg.hosts[index]
        is_hosted = np.zeros(len(leg.stop_ids), bool)
        is_hosted[hosts] = True
        cost = float(leg.assignment_cost[index, hosts].sum())
        while len(index) and index[0] >= 0:
            np.add.at(sites["load"], index, leg.depot_demand[hosts])
            index = sites["parent"][index]
        return cost, is_hosted


def _first_weights(problem: Problem) -> Floats:
    """High: breaking a rule by one stop's worth costs about as much as one more route."""
    leg = problem.leg
    sizes = (leg.demand.mean(), leg.depot_demand.mean(), problem.round_trips.mean() / 4, 0.25)
    return np.array([1.0, *(problem.route_cost / (size or 1.0) for size in sizes)])
