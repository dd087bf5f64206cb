"""Proposes new candidates, and remembers which layouts have been tried."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.items import route_items, stop_items
from hybrid_lrp.heuristics.lrp.layouts.data import SOURCE, VEHICLE, Items
from hybrid_lrp.heuristics.lrp.layouts.proposals import (
    Layout,
    described,
    may_hold,
    plain_rows,
    propose,
)
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.tours import chosen, mask_of, stops_on, sums_by_route
from hybrid_lrp.heuristics.lrp.work import Budget, WorkerPool
from hybrid_lrp.instances.solver.run import Run

# The first estimate is rough, so it is made with more and with less weight on distance too.
RADIAL_WEIGHTS = (1.0, 1.6, 0.6)
MOST_PARENTS = 3
FEW_TRUNK_STOPS = 12
ROOMIER_SHARE = 0.005  # of the open depots, rounded up

Estimate = tuple[Items, Layout | None]  # with the layout to walk from


class LayoutProposer:
    def __init__(
        self,
        problem: RoutedProblem,
        run: Run,
        workers: WorkerPool,
        budget: Budget,
        may_relocate: bool,
    ) -> None:
        self.tried: dict[int, float] = {}  # the key of each layout, with its fixed cost
        self._problem, self._run, self._workers, self._budget = problem, run, workers, budget
        self._only = _only_layout(problem) if may_relocate else None
        self._may_relocate = may_relocate and self._only is None
        self._origin: Layout | None = None
        self._draws = np.random.default_rng(run.seed)

    def note(self, candidates: Sequence[Candidate]) -> None:
        self.tried.update((c.layout.key, c.layout.fixed_cost) for c in candidates)

    def walk_from(self, starts: Sequence[Candidate]) -> None:
        """Many random trunk routes take the walk too long to sort out, so it takes a start's."""
        if starts and self._problem.trunk is not None:
            layout = starts[0].layout
            self._origin = layout if len(layout.rows) > FEW_TRUNK_STOPS else None

    def forget(self, candidates: Sequence[Candidate]) -> None:
        for candidate in candidates:
            self.tried.pop(candidate.layout.key, None)

    def first(self, wanted: int, effort: float) -> list[Candidate]:
        """Untried layouts that suit the stops."""
        if self._only is not None and self._only.key not in self.tried:
            self.note(only := [Candidate(self._only)])
            return only
        if not self._may_relocate or self._run.should_stop():
            return []
        weights = RADIAL_WEIGHTS[: max(math.ceil(wanted / 4), min(wanted, self._run.workers))]
        estimates: list[Estimate] = []
        for weight in weights:
            if not estimates or not self._run.should_stop():
                estimates.append((stop_items(self._problem, weight), self._origin))
        return [Candidate(layout) for layout, _ in self._propose(estimates, wanted, effort)]

    def near(self, ranked: Sequence[Candidate], wanted: int, effort: float) -> list[Candidate]:
        """Untried layouts that suit the routes of the best candidates, and begin from them."""
        if not self._may_relocate or self._run.should_stop():
            return []
        parents = [c for c in ranked[: min(wanted, MOST_PARENTS)] if len(c.tours.stops)]
        estimates = [(route_items(self._problem, p.tours), p.layout) for p in parents]
        return [
            self.moved(parents[index], layout)
            for layout, index in self._propose(estimates, wanted, effort, stays_near=True)
        ]

    def moved(self, parent: Candidate, layout: Layout) -> Candidate:
        """The parent's routes on another layout, with a focus on those that the change touches."""
        tours, round_trips = parent.tours, self._problem.round_trips
        old, new = (d[round_trips[d].argmin(axis=0)] for d in (parent.layout.depots, layout.depots))
        is_touched = (sums_by_route(tours, old != new) > 0) | ~np.isin(tours.depots, layout.depots)
        is_local = is_touched.any() and self._problem.trunk is None
        focus = stops_on(tours, is_touched) if is_local else None
        return Candidate(layout, tours, is_borrowed=True, focus=focus)

    def roomier(self, parent: Candidate) -> list[Candidate]:
        """The parent with more depots, beside its fullest. Any plan comes before a good one."""
        problem, leg, depots = self._problem, self._problem.leg, parent.layout.depots
        if not self._may_relocate or problem.trunk is not None or not len(parent.tours.stops):
            return []
        loads = sums_by_route(parent.tours, leg.depot_demand)
        excess = np.bincount(parent.tours.depots, loads, len(leg.depots)) - leg.depots.capacity
        is_open = mask_of(depots, len(leg.depots))
        wanted = min(math.ceil(ROOMIER_SHARE * len(depots)), leg.max_open - len(depots))
        for full in depots[np.argsort(-excess[depots], kind="stable")[:wanted]]:
            similar = problem.sites.similar[full]
            is_open[similar[~(is_open | leg.depots.forced_closed)[similar]][:1]] = True
        if is_open.sum() == len(depots):
            return []
        return [self.moved(parent, described(problem.sites, plain_rows(np.flatnonzero(is_open))))]

    def leaner(self, ranked: Sequence[Candidate], wanted: int) -> list[Candidate]:
        """The best candidates, each held to one route fewer, where the vehicles leave room.

        Annealing seldom ends a route by itself: that pays only once all the others have changed.
        """
        leg = self._problem.leg
        found: list[Candidate] = []
        for parent in ranked:
            tours, routes = parent.tours, len(parent.tours.depots) - 1
            if len(found) >= wanted or routes < 1 or math.isinf(parent.cost):
                continue
            loads = sums_by_route(tours, leg.demand)
            if loads.sum() <= routes * leg.fleet.capacity.max():
                light = np.argmin(loads * self._draws.uniform(1, 1.5, len(loads)))
                rest = chosen(tours, np.arange(len(loads)) != light)
                found.append(Candidate(parent.layout, rest, most_routes=routes))
        return found

    def _propose(
        self, estimates: Sequence[Estimate], wanted: int, effort: float, stays_near: bool = False
    ) -> list[tuple[Layout, int]]:
        """The best untried layouts of each estimate in turn, each with its estimate's number."""
        sites, should_stop = self._problem.sites, self._run.should_stop

        def search(estimate: Estimate, seeds: Sequence[int]) -> list[Layout]:
            share = effort / len(estimates)
            return propose(
                sites, *estimate, self.tried, wanted, share, seeds, should_stop, stays_near
            )

        lists = self._workers.map(search, estimates)
        self._budget.spend(effort)
        picked: list[tuple[Layout, int]] = []
        for layouts in itertools.zip_longest(*lists):
            for index, layout in enumerate(layouts):
                is_new = layout and layout.fixed_cost < self.tried.get(layout.key, math.inf)
                if is_new and len(picked) < wanted:
                    self.tried[layout.key] = layout.fixed_cost
                    picked.append((layout, index))
        return picked


def _only_layout(problem: RoutedProblem) -> Layout | None:
    """Where the rules leave no choice, nothing is spent on looking for another."""
    if (depots := problem.only_depots) is None:
        return None
    rows = plain_rows(depots)
    if (trunk := problem.trunk) is not None:
        sources, trucks = map(np.flatnonzero, (~trunk.depots.forced_closed, trunk.fleet.count > 0))
        if not len(depots) == len(sources) == len(trucks) == 1:
            return None
        rows[:, SOURCE], rows[:, VEHICLE] = sources, trucks
    layout = described(problem.sites, rows)
    return layout if may_hold(problem.sites, layout, 0.0) else None
