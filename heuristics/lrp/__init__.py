"""`search` for the routed problems, the `search` router and the repair step.

`layouts` finds sets of depots that look good, and the `annealer` routes one with the kernel.
Successive `halving` picks among many, and `evolution` breeds the survivors. A large plan is
improved by `decomposition` into `regions`.
"""

from dataclasses import dataclass, replace

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import (
    Candidate,
    candidate_of,
    plan_of,
    without_idle_depots,
)
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.decomposition import has_regions, search_by_regions
from hybrid_lrp.heuristics.lrp.evolution import halve_and_evolve
from hybrid_lrp.heuristics.lrp.items import dearest_site
from hybrid_lrp.heuristics.lrp.layouts.data import Items
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout, described, plain_rows, propose
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem, problem_of
from hybrid_lrp.heuristics.lrp.tours import trips_of
from hybrid_lrp.heuristics.routing import rules
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = rules.KEEPS
MOST_PAIRS_PREPARED_AT_ONCE = 200_000
EFFORT_WITHOUT_CUSTOMERS = 5_000


@dataclass(frozen=True)
class Parameters:
    removed: float = parameter(
        Tuning().mean_removed, "Stops removed in an iteration, on average.", least=1, most=50
    )
    neighbours: int = parameter(
        Tuning().reach, "Nearest stops beside which a stop may go.", least=1, most=64
    )


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    if not len(instance.customers):
        return Outcome(_plan_without_customers(instance, run))
    problem = _prepared(instance, run)
    if problem is None:
        return Outcome()
    tuning = Tuning(mean_removed=parameters.removed, reach=parameters.neighbours)
    search = SearchContext(
        problem, run, tuning, lambda best: run.found(best.cost, plan_of(problem, best))
    )
    improve = search_by_regions if has_regions(problem) else halve_and_evolve
    best = improve(search, [candidate_of(problem, run.start)] if run.start else [])
    details = {"iterations": search.budget.iterations, "layouts": len(search.proposer.tried)}
    return Outcome(plan_of(problem, best) if best else None, details=details)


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
    attempts = [problem]
    if open_facilities is not None and (fixed := _fixed(problem, open_facilities)):
        attempts.insert(0, fixed)
    size = len(instance.customers) + len(instance.facilities)
    for effort in (30, 300, 3_000, 30_000):
        for attempt in attempts[-1 if effort > 300 else 0 :]:
            found = _first_found(attempt, run.subproblem(iterations=effort * size, workers=1))
            if found is not None:
                return plan_of(problem, without_idle_depots(problem, found))
            if run.should_stop():
                return None
    return None


def _first_found(problem: RoutedProblem, run: Run) -> Candidate | None:
    return halve_and_evolve(SearchContext(problem, run, Tuning(), lambda best: run.stop()))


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
    is_large = len(instance.facilities) * len(instance.customers) > MOST_PAIRS_PREPARED_AT_ONCE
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
    return fewest <= most and (instance.problem != "two-echelon" or len(instance.sources) > 0)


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
