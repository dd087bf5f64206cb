"""The `search` method, the `search` router and the repair step: three uses of one race."""

from dataclasses import dataclass, replace

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.idle_depots import without_idle_depots
from hybrid_lrp.heuristics.lrp.layouts.proposals import described, plain_rows
from hybrid_lrp.heuristics.lrp.no_customers import plan_without_customers
from hybrid_lrp.heuristics.lrp.plans import candidate_of, plan_of, problem_of
from hybrid_lrp.heuristics.lrp.problem import Problem
from hybrid_lrp.heuristics.lrp.race import race
from hybrid_lrp.heuristics.lrp.race.track import Track
from hybrid_lrp.heuristics.lrp.regions import has_regions, race_by_regions
from hybrid_lrp.heuristics.lrp.tours import trips_of
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

MOST_PAIRS_PREPARED_AT_ONCE = 200_000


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
        return Outcome(plan_without_customers(instance, run))
    problem = _prepared(instance, run)
    if problem is None:
        return Outcome()
    tuning = Tuning(mean_removed=parameters.removed, reach=parameters.neighbours)
    track = Track(problem, run, tuning, lambda best: run.found(best.cost, plan_of(problem, best)))
    search = race_by_regions if has_regions(problem) else race
    best = search(track, [candidate_of(problem, run.start)] if run.start else [])
    details = {"iterations": track.budget.iterations, "layouts": len(track.scout.tried)}
    return Outcome(plan_of(problem, best) if best else None, details=details)


def route_fixed_sites(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """Routes from the given depots. Stops begin at their assigned depots, and may move."""
    if not len(leg.stop_ids) or not len(open_depots):
        return None if len(leg.stop_ids) else []
    problem = Problem(leg)
    layout = described(problem.sites, plain_rows(open_depots))
    track = Track(problem, run.subproblem(), Tuning(), may_relocate=False)
    best = race(track, [Candidate(layout, homes=np.array(assignment, np.int64))])
    return trips_of(best.tours) if best else None


def first_feasible(
    instance: Instance, run: Run, open_facilities: Ints | None = None
) -> Plan | None:
    """Any feasible plan, soon: with the given facilities if they allow one, else with others."""
    if not len(instance.customers):
        return plan_without_customers(instance, run)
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


def _first_found(problem: Problem, run: Run) -> Candidate | None:
    return race(Track(problem, run, Tuning(), lambda best: run.stop()))


def _fixed(problem: Problem, open_facilities: Ints) -> Problem | None:
    """The problem with just these facilities open, if its rules allow that."""
    leg, is_open = problem.leg, np.zeros(len(problem.leg.depots), bool)
    is_open[np.asarray(open_facilities, np.int64)] = True
    is_overruled = np.where(is_open, leg.depots.forced_closed, leg.depots.forced_open)
    if is_overruled.any() or not max(leg.min_open, 1) <= is_open.sum() <= leg.max_open:
        return None
    depots = replace(leg.depots, status=np.where(is_open, "open", "closed").astype(object))
    return replace(problem, leg=replace(leg, depots=depots))


def _prepared(instance: Instance, run: Run) -> Problem | None:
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
