"""A first solution of `two-stage` and of `siting`: open and fill one tier after the other."""

from typing import Any

import numpy as np

from hybrid_lrp.heuristics.flows.construction.filling import Filling, filled
from hybrid_lrp.heuristics.flows.construction.stars import Catchment, with_stars
from hybrid_lrp.heuristics.flows.moves import fitted_set, widest_set
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.flows import UNSERVED, Assignment, Shipments, Siting, TwoStage
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice

WIDENINGS = 5


def first_shipments(view: TwoStage, run: Run) -> Shipments | None:
    usable = ~view.sources.forced_closed
    inflow = view.trunk_cost[usable].min(axis=0, initial=np.inf) if view.has_trunk else 0.0
    base_price = view.handling_cost + inflow
    lower = _shipped(view.facilities, view.delivery_cost, base_price, view.demand, run)
    if lower is None:
        return None
    loads = lower[1].sum(axis=1) * view.has_trunk
    upper = _shipped(view.sources, view.trunk_cost, np.zeros(len(usable)), loads, run)
    return None if upper is None else Shipments(upper[0], lower[0], upper[1], lower[1])


def first_assignment(view: Siting, run: Run) -> Assignment | None:
    # A customer of no demand still needs a lane, so it counts as a very small one.
    speck = 1e-15 * view.demand.min(where=view.demand > 0, initial=1.0)
    demand = np.maximum(view.demand, speck)

    def unit_cost(sites: Ints, clients: Ints) -> Floats:
        return view.assignment_cost[np.ix_(sites, clients)] / demand[clients]

    catchment = Catchment(view.facilities, unit_cost, demand, view.lost_sale_cost / demand)
    if (found := _supplied(catchment, run, whole=True)) is None:
        return None
    facility_of = np.full(len(demand), UNSERVED)
    facility_of[found[1].receiver] = found[1].sender
    return Assignment(found[0], facility_of)


def _shipped(
    tier: SiteChoice, cost: Floats, base_price: Floats, demand: Floats, run: Run
) -> tuple[Bools, Floats] | None:
    """The open sites and the amounts [site, client] of one leg."""

    def unit_cost(sites: Ints, clients: Ints) -> Floats:
        return cost[np.ix_(sites, clients)] + base_price[sites, None]

    catchment = Catchment(tier, unit_cost, demand, np.full(len(demand), np.inf))
    if (found := _supplied(catchment, run, whole=False)) is None:
        return None
    amounts = np.zeros(cost.shape)
    amounts[found[1].sender, found[1].receiver] = found[1].amount
    return found[0], amounts


def _supplied(catchment: Catchment, run: Run, whole: bool) -> tuple[Bools, Filling] | None:
    """Open more sites for whoever is left over; in the end, as much capacity as the rules allow."""
    tier, must_serve = catchment.sites, np.isinf(catchment.fallback)
    is_open, waiting = np.zeros(len(tier), bool), catchment.demand
    for attempt in range(WIDENINGS + 1):
        before, is_open = is_open, with_stars(catchment, is_open, waiting, run)
        if is_last := attempt == WIDENINGS or (attempt > 0 and (is_open == before).all()):
            is_open = widest_set(tier, is_open.astype(float))
        filling = _filling(catchment, np.flatnonzero(is_open), run, whole)
        waiting = filling.unmet[0] * must_serve
        if not waiting.any():
            is_used = np.bincount(filling.sender, minlength=len(tier)) > 0
            is_open = fitted_set(tier, np.where(is_used, 1.0, -tier.opening_cost), 0.0)
            return (is_open, filling) if tier.allows(is_open) else None
        if is_last:
            break
    return None


def _filling(catchment: Catchment, sites: Ints, run: Run, whole: bool) -> Filling:
    """Those who must be served come first, and the others get the room that is left."""
    cost = catchment.useful_lanes(sites, np.arange(len(catchment.demand))).T
    cost, room = np.ascontiguousarray(cost)[None], catchment.sites.capacity[sites]
    must_serve = np.isinf(catchment.fallback)
    first = filled(cost, room[None], (catchment.demand * must_serve)[None], run, whole)
    room = room - np.bincount(first.sender, first.amount, len(room))
    second = filled(cost, room[None], (catchment.demand * ~must_serve)[None], run, whole)
    flows: list[Any] = [np.concatenate(pair) for pair in zip(first[:4], second[:4], strict=True)]
    product, sender, receiver, amount = flows
    return Filling(product, sites[sender], receiver, amount, first.unmet + second.unmet)
