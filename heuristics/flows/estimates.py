"""What opening, closing or swapping sites would save, going by the duals of the present flows.

With each open site's capacity at its rent, every client simply takes its cheapest site, so all
swaps can be valued in one pass, as Resende and Werneck (2007) do for the p-median problem. A site
that opens charges the rent at which it would just fill.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel
from hybrid_lrp.instances.solver.references import by_reference

BISECTIONS = 10
MOST_BIDS = 2_000_000


@by_reference
class Market(NamedTuple):
    """One tier of sites and its clients, with ranked lanes as in `simplex.TransportNetwork`."""

    first: Ints
    tail: NDArray[np.int32]
    cost: Floats
    first_site: int  # the tail that stands for site 0
    amount: Floats  # per client
    fallback: Floats  # per client and unit
    is_open: Bools
    room: Floats
    base_price: Floats  # per site: what a unit costs there, without rent; infinity if unusable
    rent: Floats  # per open site and unit of capacity


class Bids(NamedTuple):
    """The offers of closed sites that beat a client's second choice, and the clients' choices."""

    site: Ints
    client: Ints
    price: Floats
    choice: Ints  # per client: its cheapest open site, or -1
    best: Floats
    second: Floats


@kernel
def flow_changes(market: Market, place: Ints, change: Floats) -> None:
    """Add to `change[place[closing], place[opening]]`; the last row and column are for no site."""
    clients, size = len(market.amount), min(len(market.tail), MOST_BIDS)
    sites, bidders = np.empty(size, np.int64), np.empty(size, np.int64)
    choice, best, second = np.empty(clients, np.int64), np.empty(clients), np.empty(clients)
    bids = Bids(sites, bidders, np.empty(size), choice, best, second)
    count = _collect(market, bids)
    rent = _filling_rents(market, bids, count)
    alone = np.empty(len(rent))  # the change if just this site opens or closes
    for site in range(len(rent)):
        alone[site] = market.room[site] * (
            market.rent[site] if market.is_open[site] else -rent[site]
        )
    for client in range(clients):
        if choice[client] >= 0:
            alone[choice[client]] += market.amount[client] * (second[client] - best[client])
    for k in range(count):
        site, client = sites[k], bidders[k]
        price, amount = bids.price[k] + rent[site], market.amount[client]
        alone[site] -= amount * max(best[client] - price, 0.0)
        if choice[client] >= 0 and price < second[client]:
            rescued = amount * (second[client] - max(price, best[client]))
            change[place[choice[client]], place[site]] -= rescued
    for site in range(len(rent)):
        line = change[place[site], :] if market.is_open[site] else change[:, place[site]]
        for k in range(len(line)):
            line[k] += alone[site]


@hot
def _collect(market: Market, bids: Bids) -> int:
    count, floor = 0, np.inf
    for base_price in market.base_price:
        floor = min(floor, base_price)
    for client in range(len(market.amount)):
        choice, best, second = -1, market.fallback[client], market.fallback[client]
        for lane in range(market.first[client], market.first[client + 1]):
            if market.amount[client] == 0 or market.cost[lane] + floor >= second:
                break
            site = market.tail[lane] - market.first_site
            price = market.cost[lane] + market.base_price[site]
            if market.is_open[site]:
                price += market.rent[site]
                second = min(second, max(price, best))
                if price < best:
                    choice, best = site, price
            elif price < second and count < len(bids.site):
                bids.site[count], bids.client[count], bids.price[count] = site, client, price
                count += 1
        bids.choice[client], bids.best[client], bids.second[client] = choice, best, second
    return count


@inline
def _filling_rents(market: Market, bids: Bids, count: int) -> Floats:
    """For each closed site, by bisection, the rent at which its clients just fit."""
    sites = len(market.room)
    low, step, load = np.zeros(sites), np.zeros(sites), np.zeros(sites)
    for k in range(count):
        site = bids.site[k]
        step[site] = max(step[site], bids.best[bids.client[k]] - bids.price[k])
    for _ in range(BISECTIONS):
        for site in range(sites):
            step[site], load[site] = step[site] / 2, 0.0
        for k in range(count):
            site, client = bids.site[k], bids.client[k]
            if bids.price[k] + low[site] + step[site] < bids.best[client]:
                load[site] += market.amount[client]
        for site in range(sites):
            if load[site] > market.room[site]:
                low[site] += step[site]
    return low
