"""A first solution of `multi-criteria`: choose the sites, then fill one day after the other."""

from dataclasses import replace

import numpy as np

from hybrid_lrp.heuristics.flows.construction.filling import filled
from hybrid_lrp.heuristics.flows.construction.mending import topped_up
from hybrid_lrp.heuristics.flows.construction.stars import Catchment, with_stars
from hybrid_lrp.heuristics.flows.moves import fitted_set, widest_set
from hybrid_lrp.heuristics.flows.transport import BLURRED_FROM
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, scaled
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import Schedule, StockNetwork


def first_schedule(view: StockNetwork, run: Run) -> Schedule | None:
    """On the sites of the best stars, or else on as many as may open, or on as few."""
    catchment = _catchment(view)
    tier, tried = catchment.sites, set()
    stars = with_stars(catchment, np.zeros(len(tier), bool), catchment.demand, run)
    fewest = fitted_set(tier, 0.4 * stars.astype(float), catchment.needed)
    for is_open in (stars, widest_set(tier, stars.astype(float)), fewest):
        if view.facilities.allows(is_open) and is_open.tobytes() not in tried:
            tried.add(is_open.tobytes())
            if (schedule := dispatched(view, is_open, run)) is not None:
                return schedule
    return None


def dispatched(view: StockNetwork, is_open: Bools, run: Run) -> Schedule | None:
    """Greedy flows on these sites, if they meet all demand."""
    amounts = _Dispatch(view, is_open, run).amounts()
    if amounts is None:
        return None
    schedule = Schedule(is_open.copy(), amounts)
    is_blurred = view.demand.sum(axis=(1, 2)).max() > BLURRED_FROM
    return topped_up(view, schedule, run) if is_blurred else schedule


def _catchment(view: StockNetwork) -> Catchment:
    """The fullest day, as a location problem of one average product."""
    sources, count = len(view.source_ids), len(view.facilities)
    totals, daily = view.demand.sum(axis=(0, 2)), view.demand.sum(axis=1)
    mix, demand = totals / (totals.sum() or 1.0), daily[daily.sum(axis=1).argmax()]
    cost = scaled(view.weights[0] * (mix @ view.unit_cost), view.distance)
    bought = cost[:sources][view.supply.any(axis=(0, 1))].min(axis=0, initial=np.inf)
    base_price = bought[:count] + view.weights[1] * (mix @ view.handling_cost)

    def unit_cost(sites: Ints, clients: Ints) -> Floats:
        return cost[np.ix_(sources + sites, count + clients)] + base_price[sites, None]

    tier = view.facilities
    cannot_open = (view.min_inflow > view.throughput).any(axis=0)
    cannot_open |= (view.stock + view.min_inflow).sum(axis=0) > tier.capacity
    cannot_open |= view.min_inflow.any(axis=0) & np.isinf(bought[:count])
    sites = replace(
        tier,
        opening_cost=view.site_cost * demand.sum() / (totals.sum() or 1.0),
        capacity=np.minimum(tier.capacity, (view.throughput + view.stock).sum(axis=0)),
        forced_closed=tier.forced_closed | (cannot_open & ~tier.forced_open),
    )
    return Catchment(sites, unit_cost, demand, bought[count:])


class _Dispatch:
    """The flows of one open set, without transfers. Its facilities are the open ones only."""

    def __init__(self, view: StockNetwork, is_open: Bools, run: Run) -> None:
        self._view, self._run, self._sites = view, run, np.flatnonzero(is_open)
        sites, sources, count = self._sites, len(view.source_ids), len(is_open)
        self._senders = np.append(np.arange(sources), sources + sites)
        cost = view.flow_cost()[:, self._senders].transpose(0, 2, 1)
        self._trunk_cost = np.ascontiguousarray(cost[:, sites, :sources])
        self._delivery_cost = np.ascontiguousarray(cost[:, count:])
        bought = np.where(view.supply.sum(axis=0)[:, None] > 0, self._trunk_cost, np.inf)
        price = bought.min(axis=2, initial=np.inf)
        self._is_fed = price < np.inf
        self._delivery_cost[:, :, sources:] += np.where(self._is_fed, price, 0.0)[:, None]
        self._capacity, self._held = view.facilities.capacity[sites], view.stock[:, sites]
        self._amounts = np.zeros(view.shape)

    def amounts(self) -> Floats | None:
        is_done = all(self._fill_day(day) for day in range(len(self._amounts)))
        return self._amounts if is_done else None

    def _fill_day(self, day: int) -> bool:
        view, least = self._view, self._view.min_inflow[:, self._sites]
        self._today = self._amounts[day]
        self._supply, self._demand = view.useful_supply[day].copy(), view.demand[day]
        self._door = view.throughput[:, self._sites]  # this and the next: what may still come in
        self._space = self._capacity - self._held.sum(axis=0)
        if self._bring_in(least).any() or (self._door < 0).any() or (self._space < 0).any():
            return False
        # Stock goes out first where it piles up, or where supply alone would not do.
        wanted = self._demand.sum(axis=1)
        is_short = self._supply.sum(axis=1) < wanted + view.reserve[day]
        if is_short.any() or (self._space < self._capacity / 2).any():
            self._deliver(0 * self._supply, np.zeros(least.shape))
        # Each product has its part of the space; then, in turn, all that is still free.
        if not self._deliver(self._supply, self._room(wanted / (wanted.sum() or 1.0))):
            return False
        for alone in np.eye(len(wanted))[self._demand.any(axis=1)]:
            if not self._deliver(self._supply, self._room(alone)):
                return False
        for product in np.flatnonzero(view.reserve[day] > self._held.sum(axis=1)):
            room = self._room(1.0 * (np.arange(len(wanted)) == product))
            lack = view.reserve[day, product] - self._held[product].sum()
            room = np.minimum(room, lack)
            self._bring_in(np.clip(lack - (room.cumsum(axis=1) - room), 0.0, room))
        return not self._demand.any()

    def _room(self, parts: Floats) -> Floats:
        """[product, facility]: the further inflow, where each product has a part of the space."""
        space = np.zeros(self._door.shape)
        np.multiply(parts[:, None], self._space, out=space, where=parts[:, None] > 0)
        return np.where(self._is_fed, np.maximum(np.minimum(self._door, space), 0.0), 0.0)

    def _deliver(self, direct: Floats, room: Floats) -> bool:
        """From `direct` supply, stock and inflow into `room`. False if that inflow cannot come."""
        on_offer = np.hstack([direct, self._held + room])
        flows = filled(self._delivery_cost, on_offer, self._demand, self._run)
        cells = (
            flows.product,
            self._senders[flows.sender],
            len(self._view.facilities) + flows.receiver,
        )
        self._today[cells] += flows.amount
        sent = np.zeros(on_offer.shape)
        np.add.at(sent, (flows.product, flows.sender), flows.amount)
        sent_direct, sent_on = np.hsplit(sent, [direct.shape[1]])
        self._supply, self._demand = self._supply - sent_direct, flows.unmet
        self._held = self._held - sent_on
        missing = self._bring_in(np.clip(-self._held, 0.0, room))  # any more is rounding
        self._held = np.maximum(self._held, 0.0)
        return not (missing > 1e-8 * sent_on).any()

    def _bring_in(self, wanted: Floats) -> Floats:
        """Send goods on the trunk leg, and give what is missing."""
        flows = filled(self._trunk_cost, self._supply, wanted, self._run)
        self._today[flows.product, flows.sender, self._sites[flows.receiver]] += flows.amount
        np.subtract.at(self._supply, (flows.product, flows.sender), flows.amount)
        inflow = wanted - flows.unmet
        self._held, self._door = self._held + inflow, self._door - inflow
        self._space = self._space - inflow.sum(axis=0)
        return flows.unmet
