"""From the rounds of a siting heuristic to a plan, by way of repair and the router."""

from collections.abc import Callable

import numpy as np

from hybrid_lrp.heuristics.repair import repair
from hybrid_lrp.heuristics.routers import lay_out
from hybrid_lrp.heuristics.routers.trips import layout_of, plan_of
from hybrid_lrp.heuristics.siting.ground import Ground, routed_ground, siting_ground
from hybrid_lrp.heuristics.siting.rounds import Judge, Rounds
from hybrid_lrp.heuristics.siting.tours import delivery_tours
from hybrid_lrp.instances.flows import UNSERVED, Assignment, Siting, siting
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.legs import Leg, delivery_leg
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.runtime.run import Outcome, Run

# The rest is for repair, should the router find nothing, and for checking the plan.
SHARE_OF_TIME_FOR_ROUTER = 0.85


def site_and_route(instance: Instance, run: Run, judge: Callable[[Ground], Judge]) -> Outcome:
    leg = delivery_leg(instance) if instance.is_routed else None
    ground = siting_ground(instance) if leg is None else routed_ground(instance, leg)
    rounds = Rounds(ground, judge(ground))
    plan, tours, repaired = None, None, False
    if rounds.play(run):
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
    plan, repaired = view.plan(chosen) if cost < np.inf else None, False
    if plan is None or _lost_by_packing(rounds.ground, view, chosen):
        other = repair(instance, run.subproblem(run.time_left / (1 if plan is None else 2)))
        other_cost = np.inf if other is None else view.cost(view.assignment(other))
        if other and (
            plan is None or (other_cost < cost and len(other.unserved) < len(plan.unserved))
        ):
            plan, cost, repaired = other, other_cost, True
    run.found(cost, plan)
    return plan, repaired


def _lost_by_packing(ground: Ground, view: Siting, chosen: Assignment) -> bool:
    """Whether a sale worth making was lost though the open facilities have room for it in all."""
    is_open, lost = chosen.open_facilities, chosen.facility_of == UNSERVED
    room = ground.room[is_open].sum() - ground.demand[~lost].sum()
    cheapest = view.assignment_cost[np.ix_(is_open, lost)].min(axis=0, initial=np.inf)
    return bool(((ground.demand[lost] <= room) & (cheapest < view.lost_sale_cost[lost])).any())


def _routed_plan(
    instance: Instance, leg: Leg, rounds: Rounds, run: Run
) -> tuple[Plan | None, bool]:
    facilities = np.flatnonzero(rounds.is_open)
    layout = None
    if rounds.ground.facilities.allows(rounds.is_open) and UNSERVED not in rounds.facility_of:
        routing = run.subproblem(SHARE_OF_TIME_FOR_ROUTER * run.time_left)
        layout = lay_out(leg, facilities, rounds.facility_of, routing)
    repaired = layout is None
    if layout is None:
        if (plan := repair(instance, run.subproblem(), facilities)) is None:
            return None, False
        first = layout_of(leg, plan)
        routed = lay_out(leg, first.open_depots, first.assignment, run.subproblem())
        layout = routed if routed is not None and routed.cost < first.cost else first
    plan = plan_of(layout)
    run.found(layout.cost, plan)
    return plan, repaired
