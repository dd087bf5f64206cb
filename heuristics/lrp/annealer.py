"""One run of the routing kernel on one layout, in chunks short enough to stop on time."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.layouts.data import DEPOT, SOURCE, TOUR, VEHICLE
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.routing.anneal import Tuning, anneal
from hybrid_lrp.heuristics.routing.loading import best_tours, clear, load_tours
from hybrid_lrp.heuristics.routing.network import NEIGHBOURS
from hybrid_lrp.heuristics.routing.rules import AMOUNTS, BREACHES, COST, VEHICLE_LOAD, usual_breaks
from hybrid_lrp.heuristics.routing.state import NONE, UNROUTED, Network, State, new_state
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

CHUNK = 3_000  # iterations: some hundredths of a second
# In units of the problem's `stop_cost`.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 1.2, 0.03
# A run with fewer iterations than this for each stop starts cooler, or it would not settle.
FULL_HEAT_EFFORT = 100
LENIENT_SHARE = 0.6  # of a lenient run
SHORTEST_LENIENT_RUN = 10_000  # a shorter one has no time to recover
REPAIR_SHARE, REPAIR_STRICTNESS = 0.25, 5  # of a chunk; and a multiple of the weights
# How far each weight may fall and rise. Counts and missing lanes stay nearly hard rules.
WEIGHT_RANGE = np.repeat([[1e-3], [1e4]], AMOUNTS, axis=1)
WEIGHT_RANGE[:, COST], WEIGHT_RANGE[0, BREACHES] = 1, 0.1
# In packing, cost only breaks ties. An overload is preferred to a route too many, as it can shrink.
PACKING_STRICTNESS = np.full(AMOUNTS, 300.0)
PACKING_STRICTNESS[COST], PACKING_STRICTNESS[BREACHES] = 1, 10_000
PACKING_CHUNK = 150
MOST_STOPS_MEASURED = 300  # in an insertion; a full route is passed over unless lengths are limited


class Annealer:
    def __init__(self, problem: RoutedProblem, run: Run, tuning: Tuning) -> None:
        self._problem, self._run, self._tuning = problem, run, tuning
        self._threads = threading.local()
        self._first_weights = _first_weights(problem)
        self._weight_range = self._first_weights * WEIGHT_RANGE

    def improve(self, trial: Trial, seeds: Sequence[int]) -> Candidate:
        candidate, state = trial.candidate, self._state()
        deadline = self._run.elapsed + trial.seconds
        fixed_cost = self._load(state, candidate, seeds)
        counters = state.counters[0]
        done = self._cool(state, trial, fixed_cost, deadline) if counters["focused"] else 0
        weights, amounts = counters["weights"].copy(), counters["amounts"].copy()
        if done:
            done += self._repair(state, math.ceil(REPAIR_SHARE * min(done, CHUNK)))
        return self._result(state, candidate, fixed_cost, amounts, weights, done)

    def pack(self, trial: Trial, seeds: Sequence[int]) -> Candidate:
        """Work on the broken rules until none is left. A `heat` of 1 is one stop's excess."""
        problem, state, network = self._problem, self._state(), self._problem.network
        weights = self._first_weights * PACKING_STRICTNESS
        fixed_cost = self._load(state, replace(trial.candidate, weights=weights), seeds)
        counters, tuning = state.counters[0], self._tuning._replace(scatter_chance=0.3)
        if not network.scales.has_length_rules or network.stop_count <= MOST_STOPS_MEASURED:
            tuning = tuning._replace(reach=NEIGHBOURS + 1)  # room may be left on any route
        hottest = trial.heat * problem.route_cost * PACKING_STRICTNESS[VEHICLE_LOAD]
        pinned, done = np.array([weights, weights]), 0
        while counters["best_cost"] == math.inf and done < trial.iterations:
            focus = _stops_at_fault(network, state, everyone=done // PACKING_CHUNK % 4 == 3)
            if not len(focus) or self._run.should_stop():
                break
            state.focus[: len(focus)], counters["focused"] = focus, len(focus)
            temperature = hottest * 0.1 ** (done / trial.iterations)
            anneal(network, state, tuning, pinned, PACKING_CHUNK, temperature, temperature)
            done += PACKING_CHUNK
        return self._result(state, trial.candidate, fixed_cost, counters["amounts"], None, done)

    def _result(
        self,
        state: State,
        candidate: Candidate,
        fixed_cost: float,
        amounts: Floats,
        weights: Floats | None,
        done: int,
    ) -> Candidate:
        cost = float(fixed_cost + state.counters[0]["best_cost"])
        return Candidate(
            layout=candidate.layout,
            tours=best_tours(self._problem.network, state),
            most_routes=candidate.most_routes,
            cost=cost,
            last_cost=float(fixed_cost + amounts[COST]),
            last_penalty=float(self._first_weights[1:] @ np.maximum(amounts[1:], 0.0)),
            weights=weights,
            iterations=done,
            effort=candidate.effort + done,
            is_stalled=cost >= candidate.cost * (1 - 1e-9),
        )

    def _cool(self, state: State, trial: Trial, fixed_cost: float, deadline: float) -> int:
        """Returns the iterations made."""
        problem, counters, iterations = self._problem, state.counters[0], int(trial.iterations)
        heat = trial.heat * min(1.0, iterations / counters["focused"] / FULL_HEAT_EFFORT) ** 0.4
        first = max(FIRST_TEMPERATURE * heat, LAST_TEMPERATURE)
        is_lenient, done = trial.is_lenient and iterations >= SHORTEST_LENIENT_RUN, 0
        for count, *span in self._chunks(iterations, deadline):
            hot, cold = (
                problem.stop_cost * first * (LAST_TEMPERATURE / first) ** progress
                for progress in span
            )
            weights = self._lenient_range(span[0]) if is_lenient else self._weight_range
            anneal(problem.network, state, self._tuning, weights, count, hot, cold)
            self._run.found(fixed_cost + counters["best_cost"])
            done += count
        return done

    def _repair(self, state: State, iterations: int) -> int:
        """If the run ended cheaper than its best plan but broke a rule, go on more strictly."""
        counters = state.counters[0]
        price = counters["weights"] @ counters["amounts"]
        is_broken = price - counters["amounts"][COST] > 1e-9 * price
        if not is_broken or price >= counters["best_cost"]:
            return 0
        strict = self._weight_range.copy()
        counters["weights"][1:] = np.minimum(REPAIR_STRICTNESS * counters["weights"], strict[1])[1:]
        strict[0] = counters["weights"]
        cold = self._problem.stop_cost * LAST_TEMPERATURE
        anneal(self._problem.network, state, self._tuning, strict, iterations, cold, cold)
        return iterations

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

    def _load(self, state: State, candidate: Candidate, seeds: Sequence[int]) -> float:
        """Returns the cost that routing cannot change."""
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
        focus = problem.all_stops if candidate.focus is None else candidate.focus
        focus = focus[~is_hosted[focus]]
        state.focus[: len(focus)], state.counters["focused"] = focus, len(focus)
        return candidate.layout.fixed_cost + hosting_cost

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
            sites["capacity"][tours] = problem.sites.trunk.vehicles["capacity"][rows[:, VEHICLE]]
        index = depots[leg.hosts[depots] >= 0]
        hosts = leg.hosts[index]
        is_hosted = np.zeros(len(leg.stop_ids), bool)
        is_hosted[hosts] = True
        cost = float(leg.assignment_cost[index, hosts].sum())
        while len(index) and index[0] >= 0:
            np.add.at(sites["load"], index, leg.depot_demand[hosts])
            index = sites["parent"][index]
        return cost, is_hosted


def _first_weights(problem: RoutedProblem) -> Floats:
    """High: breaking a rule by one stop's worth costs about as much as one more route."""
    sizes = usual_breaks(problem.leg, problem.round_trips.mean())
    return np.array([1.0, *(problem.route_cost / (size or 1.0) for size in sizes)])


def _stops_at_fault(network: Network, state: State, everyone: bool) -> Ints:
    """Those on routes that break a rule, or that start below a site that does."""
    numbers, sites = state.nodes["route"][: network.stop_count], state.sites
    is_over = (sites["load"] > sites["capacity"]) | (sites["routes"] > sites["max_routes"])
    for _ in range(2):  # a source passes it on to its trunk routes, and they to their depots
        is_over |= np.append(is_over, False)[sites["parent"]]
    routes = state.routes[: numbers.max() + 1]
    is_broken = is_over[routes["depot"]] | (routes["amounts"][:, 1:] > 0).any(axis=1)
    is_broken |= (state.vehicles_used > network.leg.vehicles["count"])[routes["vehicle"]]
    is_broken |= (routes["barred"] > 0) | everyone
    return np.flatnonzero(is_broken[numbers] & (numbers != UNROUTED))
