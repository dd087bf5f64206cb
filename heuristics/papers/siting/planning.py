"""From the rounds of a siting heuristic to a plan, by way of repair and the router."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hybrid_lrp.heuristics.papers.siting.rounds import (
    Rounds,
    SiteRating,
    SitingCase,
    routed_problem,
    siting_problem,
)
from hybrid_lrp.heuristics.papers.siting.tours import delivery_tours
from hybrid_lrp.heuristics.repair import repair
from hybrid_lrp.heuristics.routers.routed_leg import plan_of, route_leg, routed_leg_of
from hybrid_lrp.instances.arrays import Bools
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.flows import UNSERVED, Assignment, Siting, siting
from hybrid_lrp.instances.solver.legs import Leg, delivery_leg
from hybrid_lrp.instances.solver.run import Outcome, Run

# The rest is for repair, should the router find nothing, and for checking the plan.
SHARE_OF_TIME_FOR_ROUTER = 0.85


def site_and_route(
    instance: Instance, run: Run, rating: Callable[[SitingCase], SiteRating]
) -> Outcome:
    leg = delivery_leg(instance) if instance.is_routed else None
    problem = siting_problem(instance) if leg is None else routed_problem(instance, leg)
    rounds = Rounds(problem, rating(problem))
    plan, tours, repaired = None, None, False
    if rounds.open_in_turn(run):
        if leg is not None:
            plan, repaired = _routed_plan(instance, leg, rounds, run)
        else:
            plan, repaired = _siting_plan(instance, rounds, run)
            # Tours are outside the objective, so a closed gap must not cut them short.
            seconds = SHARE_OF_TIME_FOR_ROUTER * run.time_left
            touring = run.subproblem(seconds, parent=None if run.gap_closed else run)
            tours = delivery_tours(instance, plan, touring) if plan else None
    return Outcome(plan, tours=tours, details={"rounds": rounds.records, "repaired": repaired})


def _siting_plan(instance: Instance, rounds: Rounds, run: Run) -> tuple[Plan | None, bool]:
    view, chosen = siting(instance), rounds.assignment
    cost = view.cost(chosen) if view.facilities.allows(chosen.open_facilities) else np.inf
    plan, other = view.plan(chosen) if cost < np.inf else None, None
    if plan is None:
        other = repair(instance, run.subproblem())
    elif (stranded := _lost_by_packing(rounds.problem, view, chosen)).any():
        must_serve = stranded | (chosen.facility_of != UNSERVED)
        prices = np.where(must_serve, np.inf, view.lost_sale_cost)
        stricter = replace(instance, customers=replace(instance.customers, lost_sale_cost=prices))
        other = repair(stricter, run.subproblem(run.time_left / 4))
    other_cost = np.inf if other is None else view.cost(view.assignment(other))
    repaired = bool(other_cost < cost)
    plan = other if repaired else plan
    run.found(min(cost, other_cost), plan)
    return plan, repaired


def _lost_by_packing(problem: SitingCase, view: Siting, chosen: Assignment) -> Bools:
    """The profitable sales that were lost, if the facilities have room in all for every one."""
    is_open, served = chosen.open_facilities, chosen.facility_of != UNSERVED
    cheapest = view.assignment_cost[is_open].min(axis=0, initial=np.inf)
    lost = ~served & (cheapest < view.lost_sale_cost)
    largest_first = np.sort(problem.room[problem.may_open & ~is_open])[::-1]
    further = largest_first[: view.facilities.max_open - is_open.sum()]
    has_room = problem.demand[served | lost].sum() <= problem.room[is_open].sum() + further.sum()
    return np.asarray(lost & has_room)


def _routed_plan(
    instance: Instance, leg: Leg, rounds: Rounds, run: Run
) -> tuple[Plan | None, bool]:
    facilities = np.flatnonzero(rounds.is_open)
    routed = None
    if rounds.problem.facilities.allows(rounds.is_open) and UNSERVED not in rounds.facility_of:
        routing = run.subproblem(SHARE_OF_TIME_FOR_ROUTER * run.time_left)
        routed = route_leg(leg, facilities, rounds.facility_of, routing)
    repaired = routed is None
    if routed is None:
        if (plan := repair(instance, run.subproblem(), facilities)) is None:
            return None, False
        first = routed_leg_of(leg, plan)
        again = route_leg(leg, first.open_depots, first.assignment, run.subproblem())
        routed = again if again is not None and again.cost < first.cost else first
    plan = plan_of(routed)
    run.found(routed.cost, plan)
    return plan, repaired
