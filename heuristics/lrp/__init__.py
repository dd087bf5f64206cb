"""`search` for the routed problems, the `search` router and the repair step.

A first plan comes from `construction` or, on a tight instance, from a search for `feasibility`.
Then `layouts` finds sets of depots that look good, and the `annealer` routes one with the kernel.
Successive `halving` picks among many, and `evolution` breeds the survivors. A large plan is
improved by `decomposition` into `regions`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import (
    Candidate,
    plan_of,
    without_idle_depots,
)
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.decomposition import has_regions, search_by_regions
from hybrid_lrp.heuristics.lrp.evolution import halve_and_evolve
from hybrid_lrp.heuristics.lrp.feasibility import FirstPlanSearch
from hybrid_lrp.heuristics.lrp.items import dearest_site
from hybrid_lrp.heuristics.lrp.layouts.data import Items
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout, described, plain_rows, propose
from hybrid_lrp.heuristics.lrp.problem import MANY_PAIRS, RoutedProblem, problem_of
from hybrid_lrp.heuristics.lrp.tours import trips_of
from hybrid_lrp.heuristics.lrp.work import Budget
from hybrid_lrp.heuristics.routing import rules
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = rules.KEEPS
EFFORT_WITHOUT_CUSTOMERS = 5_000
# In iterations. Where the share is less than the shortest preview, the whole search is brief.
PREVIEW_SHARE, PREVIEW_PER_STOP, LONGEST_PREVIEW = 0.02, 1_000, 1_000_000
SHORTEST_PREVIEW, SHORTEST_PREVIEW_PER_STOP = 100_000, 10
# Iterations of the repair step. Among few places, the possible plans are soon all met.
REPAIR_PER_PLACE, REPAIR_OF_A_TINY_ONE, OWN_SITES_SHARE = 30_000, 100, 0.01


@dataclass(frozen=True)
class Parameters:
    removed: float = parameter(
        Tuning().mean_removed, "Stops removed in an iteration, on average.", least=1, most=50
    )
    neighbours: int = parameter(
        Tuning().reach, "Nearest stops beside which a stop may go.", least=1, most=64
    )

    @property
    def tuning(self) -> Tuning:
        return Tuning(mean_removed=self.removed, reach=self.neighbours)


class RoutedSearch:
    """One solve: a first plan, which is built at once, and then better ones."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self._run = instance, run
        problem = _prepared(instance, run) if len(instance.customers) else None
        # None where there is nothing to search for: no customers, no layout, or no time.
        self.first = FirstPlanSearch(problem, run, self._report) if problem else None
        self._best: Candidate | None = None
        self._is_previewed = False
        if self.first and not run.start:
            self.first.construct()

    def solve(self, run: Run, parameters: Parameters) -> Outcome:
        """`run` is the one that the search began with, or a stage of it."""
        if not len(self.instance.customers):
            return Outcome(_plan_without_customers(self.instance, run))
        if (first := self.first) is None:
            return Outcome()
        if run.start:
            first.adopt(run.start)
        first.persist(run)
        search = SearchContext(first.problem, run, parameters.tuning, self._report)
        search.budget.spend(first.spent if run.iterations else 0)
        previewed = self.preview(run, parameters)
        search.budget.spend(previewed)
        self._improve(search)
        details = {
            "iterations": first.spent + previewed + search.budget.iterations,
            "layouts": len(search.proposer.tried),
        }
        return Outcome(plan_of(first.problem, self._best) if self._best else None, details=details)

    def preview(self, run: Run, parameters: Parameters) -> int:
        """A long search is slow to give a good plan, so a brief one goes before it, once.

        The long one does not build on it: a head start would have better layouts dropped.
        Returns the iterations spent.
        """
        if self._is_previewed or self.first is None or self.first.found is None:
            return 0
        problem, self._is_previewed = self.first.problem, True
        stops = len(problem.all_stops)
        left = Budget(run, stops + len(problem.leg.depots)).left
        iterations = int(min(PREVIEW_SHARE * left, PREVIEW_PER_STOP * stops, LONGEST_PREVIEW))
        if PREVIEW_SHARE * left < max(SHORTEST_PREVIEW, SHORTEST_PREVIEW_PER_STOP * stops):
            return 0
        brief = run.stage(iterations=iterations)
        self._improve(SearchContext(problem, brief, parameters.tuning, self._report))
        return iterations

    def _improve(self, search: SearchContext) -> None:
        if self.first and self.first.found and not search.budget.is_spent:
            improve = search_by_regions if has_regions(search.problem) else halve_and_evolve
            improve(search, [self.first.found])

    def _report(self, found: Candidate) -> None:
        if self.first and (self._best is None or found.cost < self._best.cost):
            self._best = found
            self._run.found(found.cost, plan_of(self.first.problem, found))


def route_fixed_sites(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """Routes from the given depots. Stops begin at their assigned depots, and may move."""
    if not len(leg.stop_ids) or not len(open_depots):
        return None if len(leg.stop_ids) else []
    problem = RoutedProblem(leg)
    layout = described(problem.sites, plain_rows(open_depots))
    search = SearchContext(problem, run.subproblem(), Tuning(), may_relocate=False)
    best = halve_and_evolve(search, [Candidate(layout, homes=np.array(assignment, np.int64))])
    return trips_of(best.tours) if best else None


def first_feasible(
    instance: Instance, run: Run, open_facilities: Ints | None = None
) -> Plan | None:
    """Any feasible plan, soon: with the given facilities if they allow one, else with others."""
    if not len(instance.customers):
        return _plan_without_customers(instance, run)
    problem = _prepared(instance, run)
    if problem is None:
        return None
    part = run.subproblem(workers=1)
    size = len(instance.customers) + len(instance.facilities)
    effort = min(REPAIR_PER_PLACE * size, REPAIR_OF_A_TINY_ONE * 2.0 ** min(size, 30))
    attempts = [(problem, effort)]
    if open_facilities is not None and (fixed := _fixed(problem, open_facilities)):
        attempts.insert(0, (fixed, OWN_SITES_SHARE * effort))
    for attempt, iterations in attempts:
        search = FirstPlanSearch(attempt, part)
        search.construct()
        search.persist(part.stage(iterations=math.ceil(iterations)))
        if search.found:
            return plan_of(problem, without_idle_depots(problem, search.found))
    return None


def _fixed(problem: RoutedProblem, open_facilities: Ints) -> RoutedProblem | None:
    """The problem with just these facilities open, if its rules allow that."""
    leg, is_open = problem.leg, np.zeros(len(problem.leg.depots), bool)
    is_open[np.asarray(open_facilities, np.int64)] = True
    is_overruled = np.where(is_open, leg.depots.forced_closed, leg.depots.forced_open)
    if is_overruled.any() or not max(leg.min_open, 1) <= is_open.sum() <= leg.max_open:
        return None
    depots = replace(leg.depots, status=np.where(is_open, "open", "closed").astype(object))
    return replace(problem, leg=replace(leg, depots=depots))


def _prepared(instance: Instance, run: Run) -> RoutedProblem | None:
    """None if no layout can exist, or if time runs out while a large problem's arrays are made."""
    is_large = len(instance.facilities) * len(instance.customers) > MANY_PAIRS
    if not _has_sites(instance) or (is_large and run.should_stop()):
        return None
    problem = problem_of(instance)
    for cached in ("network", "round_trips", "route_cost", "sites", "assignment_cost"):
        if is_large and run.should_stop():
            return None
        getattr(problem, cached)
    return problem


def _has_sites(instance: Instance) -> bool:
    """Whether any layout keeps the limits on open sites."""
    facilities, settings = instance.facilities, instance.settings
    fewest = max(1, settings.min_facilities, facilities.forced_open.sum())
    most = min(settings.max_facilities, (~facilities.forced_closed).sum())
    if instance.problem != "two-echelon":
        return bool(fewest <= most)
    sources = instance.sources
    most_sources = min(settings.max_sources, (~sources.forced_closed).sum())
    return bool(fewest <= most and max(1, sources.forced_open.sum()) <= most_sources)


def _plan_without_customers(instance: Instance, run: Run) -> Plan | None:
    """It may still have to open sites, and to send trunk routes to them."""
    problem, facilities = problem_of(instance), instance.facilities
    layouts = [Layout(plain_rows(np.zeros(0, np.int64)), 0, 0.0)]
    if facilities.forced_open.any() or instance.settings.min_facilities > 0:
        if not len(facilities) or (problem.trunk is not None and not len(instance.sources)):
            return None
        sites, count = problem.sites, len(facilities)
        nothing = Items(
            cost=np.zeros((count, 0)),
            ranked=np.zeros((0, count), np.int32),
            demand=np.zeros(0),
            credit=np.zeros(count),
            total_demand=0.0,
            prohibitive=4 * dearest_site(sites) + 1,
        )
        layouts = propose(
            sites, nothing, None, {}, 1, EFFORT_WITHOUT_CUSTOMERS, [run.seed], run.should_stop
        )
    return plan_of(problem, Candidate(layouts[0])) if layouts else None
