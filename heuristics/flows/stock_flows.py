"""The cheapest flows of one product through all days, as one transportation problem.

On each day an open facility has two gates, each a receiver and a sender of the same amount with a
free lane between them, so that only what passes through must be brought in. The *door* limits the
inflow, and the *store* the stock plus the inflow. Part of the door takes from sources only: that is
`min_inflow`.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.transport import IncomingLanes, Transport, listed_lanes, network_of
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import StockNetwork


class ProductFlows(NamedTuple):
    """Here and below, the facilities among senders and receivers are the open ones only."""

    amounts: Floats  # [day, sender, receiver]
    held: Floats  # [day, facility]: stock plus inflow
    price: Floats  # [day, sender]: what one more unit there would be worth
    shortage: float


def product_flows(
    view: StockNetwork, product: int, sites: Ints, cost: Floats, room: Floats, run: Run
) -> ProductFlows:
    """At unit `cost[day, sender, receiver]`, holding at most `room[day, facility]`."""
    supply, demand = view.useful_supply[:, product], view.demand[:, product]
    stock, least = view.stock[product, sites], view.min_inflow[product, sites]
    (days, sources), count = supply.shape, len(sites)
    plenty = view.most_goods[product] + least.sum()
    door = np.broadcast_to(np.minimum(view.throughput[product, sites], plenty), room.shape)
    store = np.clip(room, 0.0, plenty)
    store_needs = store - stock * (np.arange(days) == 0)[:, None]
    supplies = np.hstack([supply, store, door])
    demands = np.hstack([door - least, demand, np.broadcast_to(least, room.shape), store_needs])
    impossible = -demands[demands < -1e-12 * plenty].sum()

    lanes = _lane_costs(cost, sources, count)
    lanes[(supplies <= 0)[:, :, None] | (demands <= 0)[:, None, :]] = np.inf
    spare_cost = np.full(supplies.shape, np.inf)
    spare_cost[:, :sources] = spare_cost[-1, sources : sources + count] = 0.0
    forbidden = np.full(demands.size, np.inf)
    network = network_of(_linked_days(lanes, sources, count), spare_cost.ravel(), forbidden)
    transport = Transport(network, supplies.ravel(), np.maximum(demands, 0.0).ravel())
    _, shortage = transport.solve(np.ones(supplies.size, bool), run)

    sender, receiver, amount = transport.flows()
    day, sender = np.divmod(sender, supplies.shape[1])
    arrival, receiver = np.divmod(receiver, demands.shape[1])
    flows, today = np.zeros(lanes.shape), day == arrival
    flows[day[today], sender[today], receiver[today]] = amount[today]
    senders, receivers = cost.shape[1:]
    amounts = flows[:, :senders, :receivers].copy()
    amounts[:, :, :count] += flows[:, :senders, receivers : receivers + count]
    unused = flows[:, sources:senders, receivers + count :].sum(axis=2)
    price = transport.sender_prices.reshape(supplies.shape)[:, :senders]
    return ProductFlows(amounts, store - unused, price, float(shortage + impossible))


def _lane_costs(cost: Floats, sources: int, count: int) -> Floats:
    """[day, sources + stores + doors, doors + customers + least inflows + stores]."""
    days, senders, receivers = cost.shape
    lanes = np.full((days, senders + count, receivers + 2 * count), np.inf)
    lanes[:, :senders, :receivers] = cost
    lanes[:, :sources, receivers : receivers + count] = cost[:, :sources, :count]
    each = np.arange(count)
    lanes[:, senders + each, each] = 0.0
    lanes[:, senders + each, receivers + count + each] = 0.0
    lanes[:, sources + each, receivers + count + each] = 0.0
    return lanes


def _linked_days(lanes: Floats, sources: int, count: int) -> IncomingLanes:
    """Each day's lanes, and free ones from each store to itself on the next day."""
    days, senders, receivers = lanes.shape
    day, sender, receiver = np.nonzero(np.isfinite(lanes))
    evening, store = np.divmod(np.arange((days - 1) * count), max(count, 1))
    tails = day * senders + sender, evening * senders + sources + store
    heads = day * receivers + receiver, (evening + 2) * receivers - count + store
    costs = lanes[day, sender, receiver], np.zeros(len(store))
    tail, head, cost = np.concatenate(tails), np.concatenate(heads), np.concatenate(costs)
    return listed_lanes(tail, head, cost, days * receivers)
