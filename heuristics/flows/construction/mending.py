"""Top a solution up where rounding has lost a small amount beside a huge one."""

import numpy as np

from hybrid_lrp.heuristics.flows.construction.filling import filled
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.flows import FLOW_TOLERANCE, Shipments, TwoStage
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice
from hybrid_lrp.instances.solver.stock import Schedule, StockNetwork

SLACK = FLOW_TOLERANCE / 4  # the share of its own amount by which a limit may be passed
ROUNDING = 1e-14  # of what a facility held: so much of the stock left may be a rounding error


def balance(view: TwoStage, shipments: Shipments, run: Run) -> float:
    """Have each place receive just what it needs, from open sites. Gives what cannot come."""
    open_sources, open_facilities, trunk, delivery = shipments
    missing = _refill(
        delivery, view.delivery_cost, view.facilities, open_facilities, view.demand, run
    )
    loads = delivery.sum(axis=1)
    return missing + _refill(trunk, view.trunk_cost, view.sources, open_sources, loads, run)


def _refill(
    amounts: Floats, cost: Floats, sites: SiteChoice, is_open: Bools, wanted: Floats, run: Run
) -> float:
    amounts[~is_open] = amounts[:, wanted == 0] = 0.0
    got = amounts.sum(axis=0)
    is_over = _exceeds(got, wanted, SLACK)
    amounts[:, is_over] *= wanted[is_over] / got[is_over]
    spare = np.where(is_open, sites.capacity * (1 + SLACK), 0.0) - amounts.sum(axis=1)
    flows = filled(cost.T[None], spare[None], _lack(wanted, got)[None], run)
    amounts[flows.sender, flows.receiver] += flows.amount
    return float(flows.unmet.sum())


def topped_up(view: StockNetwork, schedule: Schedule, run: Run) -> Schedule | None:
    """What a place lacks comes from those who can spare it. None if a limit is still broken."""
    is_open, amounts = schedule.open_facilities, schedule.amounts.copy()
    sources, count = len(view.source_ids), len(is_open)
    cost = np.ascontiguousarray(view.flow_cost().transpose(0, 2, 1))
    stock, least = view.stock * is_open, view.min_inflow * is_open

    def top_up(today: Floats, first: int, wanted: Floats, got: Floats, spare: Floats) -> None:
        lack = _lack(wanted, got)
        flows = filled(cost[:, first : first + lack.shape[1], : spare.shape[1]], spare, lack, run)
        today[flows.product, flows.sender, first + flows.receiver] += flows.amount

    for today, supply, demand in zip(amounts, view.supply, view.demand, strict=True):
        inflow, received, outflow = today[:, :, :count], today[:, :, count:], today[:, sources:]
        trunk = inflow[:, :sources].sum(axis=1)
        top_up(today, 0, least, trunk, _spare(today, supply, stock)[:, :sources])
        top_up(today, count, demand, received.sum(axis=1), _spare(today, supply, stock))
        held = stock + inflow.sum(axis=1)
        top_up(today, 0, outflow.sum(axis=2), held, _spare(today, supply, stock))
        held = stock + inflow.sum(axis=1)
        limits = (
            (today.sum(axis=2), np.hstack([supply, held])),
            (np.hstack([least, demand]), np.hstack([inflow[:, :sources].sum(1), received.sum(1)])),
            (today.sum(axis=1), np.hstack([view.throughput, demand])),
            (held.sum(axis=0), np.where(is_open, view.facilities.capacity, 0.0)),
        )
        if any(_exceeds(amount, limit, 2 * SLACK).any() for amount, limit in limits):
            return None
        stock = np.maximum(held * (1 - ROUNDING) - outflow.sum(axis=2), 0.0)
    return Schedule(is_open, amounts)


def _lack(wanted: Floats, got: Floats) -> Floats:
    return np.where(_exceeds(wanted, got, SLACK), wanted - got, 0.0)


def _exceeds(amount: Floats, limit: Floats, share: float) -> Bools:
    return amount > limit + share * np.maximum(limit, 1.0)


def _spare(today: Floats, supply: Floats, stock: Floats) -> Floats:
    """[product, sender]: what each has left to send."""
    held = stock + today[:, :, : stock.shape[1]].sum(axis=1)
    return np.hstack([supply, held]) * (1 + SLACK) - today.sum(axis=2)
