"""A plan built in one pass: open depots greedily, fill them, insert the stops, then the trunk leg.

Where the limits are tight, the result may still break some.
"""

import itertools
import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.annealer import Annealer
from hybrid_lrp.heuristics.lrp.assignment import DepotFilling
from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial, without_idle_depots
from hybrid_lrp.heuristics.lrp.items import stop_items
from hybrid_lrp.heuristics.lrp.layouts.data import Items
from hybrid_lrp.heuristics.lrp.layouts.proposals import (
    Layout,
    described,
    greedy_depots,
    may_hold,
    plain_rows,
)
from hybrid_lrp.heuristics.lrp.problem import MANY_PAIRS, RoutedProblem
from hybrid_lrp.heuristics.lrp.tours import sizes_of, sums_by_route
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import largest_load, may_serve
from hybrid_lrp.instances.solver.run import Run

MENDING_HEAT = 0.01
_NOTHING = Candidate(Layout(plain_rows(np.zeros(0, np.int64)), 0, 0.0), last_penalty=math.inf)


class Sketch(NamedTuple):
    """What is settled before a plan is built."""

    depots: Ints
    homes: Ints | None = None  # the depot of each stop
    above: "Sketch | None" = None  # of the trunk leg, whose stops are `depots`
    may_add: bool = False  # more depots open where these cannot serve a stop


class Construction:
    """Each `effort` is the iterations for which the rules broken on a leg are worked on."""

    def __init__(self, problem: RoutedProblem, run: Run, seeds: tuple[int, ...] = ()) -> None:
        self.problem, self._run, self._seeds = problem, run, seeds
        self._annealer = Annealer(problem, run, Tuning())
        self._tickets = itertools.count()

    @cached_property
    def items(self) -> Items:
        return stop_items(self.problem, 1.0)

    def build(self, effort: float) -> Candidate:
        """On the depots that look cheapest or, if those give no plan, on the roomiest."""
        if (only := self.problem.only_depots) is not None:
            return self.build_on(Sketch(only), effort)
        if self._is_too_late:
            return _NOTHING
        cheapest = greedy_depots(self._delivery.problem.sites, self.items)
        cheap = self.build_on(Sketch(cheapest, may_add=True), effort)
        if math.isfinite(cheap.cost) or self._run.should_stop():
            return cheap
        roomy = self.build_on(Sketch(self._roomiest_depots(), may_add=True), effort)
        return min(cheap, roomy, key=shortcoming)

    def build_on(self, sketch: Sketch, effort: float) -> Candidate:
        if self._is_too_late:
            return _NOTHING
        if (trunk := self.problem.trunk) is not None:
            delivery = self._delivery.build_on(sketch, effort)
            if math.isinf(delivery.last_penalty):
                return _NOTHING
            return self._supplied(delivery, trunk, sketch, effort)
        depots, homes = sketch.depots, sketch.homes
        if homes is None:
            filling = DepotFilling(self.problem, depots, sketch.may_add)
            filling.assign_all()
            depots, homes = np.flatnonzero(filling.is_open), filling.homes
        layout = described(self.problem.sites, plain_rows(depots))
        return self.pack(Candidate(layout, homes=homes), effort, MENDING_HEAT)

    def pack(self, candidate: Candidate, iterations: float, heat: float) -> Candidate:
        """Nothing is spent on a layout that no routes could mend. Idle depots close."""
        if not may_hold(self.problem.sites, candidate.layout, self.problem.leg.depot_demand.sum()):
            return Candidate(candidate.layout, candidate.tours, last_penalty=math.inf)
        result = self._annealer.pack(Trial(candidate, iterations, heat), self._next_seeds())
        return without_idle_depots(self.problem, result)

    @property
    def _is_too_late(self) -> bool:
        """A small plan is built whatever the time, as that takes next to none."""
        return self.problem.round_trips.size > MANY_PAIRS and self._run.should_stop()

    def _next_seeds(self) -> tuple[int, ...]:
        return self._run.seed, 3, *self._seeds, next(self._tickets)

    @cached_property
    def _delivery(self) -> "Construction":
        """The problem without its trunk leg."""
        trunk = self.problem.trunk
        if trunk is None:
            return self
        depots, supplied = self.problem.leg.depots, _most_supplied(trunk)
        is_cut_off = (supplied < 0) & ~depots.forced_open
        if (is_cut_off | depots.forced_closed).all():  # then no plan exists
            is_cut_off[:] = False
        capacity = np.clip(supplied, 0.0, depots.capacity)
        status = np.where(is_cut_off, "closed", depots.status)
        return Construction(
            self.problem.restricted(capacity, status), self._run, self._next_seeds()
        )

    def _roomiest_depots(self) -> Ints:
        """The largest: as many as hold the demand twice over, where so many may open."""
        leg, depots = self.problem.leg, self._delivery.problem.sites.depots
        total = leg.depot_demand.sum()
        room = np.minimum(depots["capacity"], total)
        order = np.lexsort((depots["opening_cost"], -room, ~depots["forced"]))
        order = order[~depots["barred"][order]]
        enough = 1 + np.searchsorted(np.cumsum(room[order]), 2 * total)
        return order[: min(leg.max_open, max(enough, leg.min_open, depots["forced"].sum()))]

    def _supplied(
        self, delivery: Candidate, trunk: Leg, sketch: Sketch, effort: float
    ) -> Candidate:
        """With trunk routes for its loads. Where they overflow, stops move to other depots."""
        leg, depots, tours = self.problem.leg, delivery.layout.depots, delivery.tours
        loads = leg.at_hosts(leg.demand)
        if len(tours.stops):
            loads += np.bincount(tours.depots, sums_by_route(tours, leg.demand), len(loads))
        trunk = replace(trunk.take(np.arange(len(trunk.depots)), depots), demand=loads[depots])
        if not self.problem.reserves_capacity:
            trunk = replace(trunk, depot_demand=trunk.demand)
        upper = Construction(RoutedProblem(trunk), self._run, self._next_seeds())
        if (above := sketch.above) is None or above.homes is None:
            routes = upper.build(effort).tours
        else:  # idle depots may have closed
            homes = above.homes[np.isin(sketch.depots, depots)]
            routes = upper.build_on(above._replace(homes=homes), effort).tours
        per_route = np.column_stack([np.arange(len(routes.depots)), routes.depots, routes.vehicles])
        rows = np.column_stack([depots[routes.stops], per_route.repeat(sizes_of(routes), axis=0)])
        layout = described(self.problem.sites, rows)
        return self.pack(Candidate(layout, tours), effort, MENDING_HEAT)


def shortcoming(candidate: Candidate) -> tuple[float, float]:
    """Orders plans by cost, and after them the others by how far they are from being one."""
    return candidate.cost, candidate.last_penalty


def _most_supplied(trunk: Leg) -> Floats:
    """Per facility: the most that one trunk route can bring it; negative if none can come."""
    offered = np.minimum(trunk.depots.capacity, largest_load(trunk))[:, None]
    return np.where(may_serve(trunk), offered, -1.0).max(axis=0)
