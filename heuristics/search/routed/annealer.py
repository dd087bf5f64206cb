"""One run of the routing kernel on one layout, in chunks short enough to stop on time."""

import math
import threading
from collections.abc import Callable, Sequence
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
from hybrid_lrp.heuristics.search.routed.routing.state import NONE, State, Tours, new_state, no_tours
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.runtime.random import random_state
from hybrid_lrp.instances.runtime.run import Run

CHUNK = 5_000  # iterations: some hundredths of a second
CFG = dict(t0=1.0, t1=0.02, w0=1.0)


@dataclass(frozen=True)
class Candidate:
    """A layout with its best routes so far."""

    layout: Layout
    tours: Tours = field(default_factory=no_tours)
    is_borrowed: bool = False  # the tours were made for another layout
    homes: Ints | None = None  # with no tours yet: the depot at which each stop begins
    cost: float = math.inf  # with these tours; infinity unless they are feasible
    # Where the last run ended, feasible or not: its cost, and the price of the rules it broke.
    last_cost: float = math.inf
    last_penalty: float = 0.0
    weights: Floats | None = None
    iterations: int = 0  # of the last run

    def score(self, strictness: float) -> float:
        """What it promises. A run that ended just short of feasible still shows that."""
        return min(self.cost, self.last_cost + strictness * self.last_penalty)


class Annealer:
    def __init__(
        self, problem: Problem, run: Run, tuning: Tuning, on_cost: Callable[[float], None]
    ) -> None:
        self._problem, self._run, self._tuning, self._on_cost = problem, run, tuning, on_cost
        self._threads = threading.local()
        leg, route_cost = problem.leg, problem.route_cost
        per_load, per_site_load = (route_cost / (d.mean() or 1.0) for d in (leg.demand, leg.depot_demand))
        per_length = route_cost / (problem.round_trips.mean() or 1.0)
        self._first_weights = np.array([1, per_load*CFG['w0'], per_site_load*CFG['w0'], 4 * per_length, 4 * route_cost])
        self._weight_range = self._first_weights * np.array([[1, 1e-3, 1e-3, 1e-3, 0.1], [1] + [1e4] * 4])

    def improve(
        self,
        candidate: Candidate,
        iterations: float,
        heat: float,
        seeds: Sequence[int],
        seconds: float = math.inf,
    ) -> Candidate:
        """Cool from `heat` times the full temperature, within the iterations and the seconds."""
        network, state = self._problem.network, self._state()
        started = self._run.elapsed
        fixed_cost, has_stops = self._load(state, candidate, seeds)
        counters = state.counters[0]
        first = self._problem.stop_cost * heat * CFG['t0']
        cooling = min(1.0, CFG['t1'] / heat / CFG['t0'])
        done, progress, pace = 0, 0.0, 0.0
        while has_stops and progress < 1 and not self._run.should_stop():
            count = int(min(CHUNK, iterations - done))
            ahead = min(1.0, max((done + count) / iterations, progress + pace))
            hot, cold = first * cooling**progress, first * cooling**ahead
            anneal(network, state, self._tuning, self._weight_range, count, hot, cold)
            self._on_cost(fixed_cost + counters["best_cost"])
            done += count
            reached = max(done / iterations, (self._run.elapsed - started) / seconds)
            progress, pace = reached, reached - progress
        cost, amounts = fixed_cost + counters["best_cost"], counters["amounts"]
        return Candidate(
            layout=candidate.layout,
            tours=best_tours(network, state),
            cost=cost,
            last_cost=fixed_cost + amounts[0],
            last_penalty=float(self._first_weights[1:] @ np.maximum(amounts[1:], 0.0)),
            weights=counters["weights"].copy(),
            iterations=done,
        )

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
        state.counters["weights"] = weights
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
