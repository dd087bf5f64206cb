"""What is left of a location problem when demand and the balance of facilities have prices.

Each site fills its capacity with the clients that pay it most, and the sites of best value open.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.bounds.flows.knapsack import Sack, pack
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.references import by_reference

COVER_BRANCHES = 3_000


@by_reference
class Tier(NamedTuple):
    """Sites and their clients. The clients of sources are the facilities."""

    cost: Floats  # [site, client], for the client's whole demand
    demand: Floats
    branches: int  # for the knapsack of a site; 0 where clients may be split
    opening_cost: Floats
    room: Floats
    forced_open: Bools
    free: Ints  # the sites without a status
    fewest: int  # this and `most` count the free sites only
    most: int
    needed: float


@by_reference
class TierSolution(NamedTuple):
    value: Floats  # per site: its opening cost less its profit
    opening: Floats  # per site, from 0 to 1
    load: Floats  # per site
    served: Floats  # per client: the share of its demand that it gets


@kernel
def choose(tier: Tier, price: Floats, unit_cost: Floats, sack: Sack, choice: TierSolution) -> float:
    """The least value of a tier whose clients pay `price`, and whose sites pay `unit_cost`."""
    choice.served.fill(0.0)
    for site in range(len(tier.room)):
        profit, _ = _fill(tier, site, price, unit_cost[site], sack)
        choice.value[site] = tier.opening_cost[site] - profit
        choice.opening[site] = 1.0 if tier.forced_open[site] else 0.0
    total = _open_sites(tier, sack, choice)
    for site in range(len(tier.room)):
        choice.load[site] = 0.0
        if choice.opening[site] > 0:
            for k in range(_fill(tier, site, price, unit_cost[site], sack)[1]):
                share = choice.opening[site] * sack.share[k]
                choice.served[sack.item[k]] += share
                choice.load[site] += share * sack.weight[k]
    return total


@hot
def _fill(tier: Tier, site: int, price: Floats, unit_cost: float, sack: Sack) -> tuple[float, int]:
    """A site's greatest profit, and the number of clients in its sack."""
    count, cost = 0, tier.cost[site]
    for client in range(len(price)):
        profit = price[client] - cost[client] - unit_cost * tier.demand[client]
        if profit > 0:
            sack.item[count], sack.profit[count] = client, profit
            sack.weight[count] = tier.demand[client]
            count += 1
    return pack(sack, count, tier.room[site], tier.branches), count


@hot
def _open_sites(tier: Tier, sack: Sack, choice: TierSolution) -> float:
    """Keep either the limits on the number of sites or the need for capacity: the dearer one."""
    forced, missing = 0.0, tier.needed
    for site in range(len(tier.room)):
        if tier.forced_open[site]:
            forced, missing = forced + choice.value[site], missing - tier.room[site]
    by_number, held = _open_by_number(tier, choice)
    if held >= missing:
        return forced + by_number
    # The sites to leave closed are a knapsack, in the capacity that can be spared.
    count, spare, by_capacity = 0, -missing, 0.0
    for site in tier.free:
        spare, by_capacity = spare + tier.room[site], by_capacity + choice.value[site]
        if choice.value[site] > 0:
            sack.item[count], sack.profit[count] = site, choice.value[site]
            sack.weight[count] = tier.room[site]
            count += 1
    all_open = abs(by_capacity)
    by_capacity -= pack(sack, count, max(spare, 0.0), COVER_BRANCHES) + 1e-14 * all_open
    if by_capacity <= by_number:
        return forced + by_number
    for site in tier.free:
        choice.opening[site] = 1.0
    for k in range(count):
        choice.opening[sack.item[k]] -= sack.share[k]
    return forced + by_capacity


@hot
def _open_by_number(tier: Tier, choice: TierSolution) -> tuple[float, float]:
    """Open the free sites of best value, and give their value and their capacity."""
    total, held = 0.0, 0.0
    for opened in range(min(tier.most, len(tier.free))):
        best, least = -1, np.inf
        for site in tier.free:
            if choice.opening[site] == 0 and choice.value[site] < least:
                best, least = site, choice.value[site]
        if best < 0 or (opened >= tier.fewest and least >= 0):
            break
        choice.opening[best] = 1.0
        total, held = total + least, held + tier.room[best]
    return total, held
