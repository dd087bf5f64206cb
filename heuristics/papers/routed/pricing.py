"""What the depots of a chromosome cost."""

import numpy as np

from hybrid_lrp.heuristics.papers.genetic.sites import count_open, price_sites
from hybrid_lrp.heuristics.papers.routed.network import NONE, Network
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import kernel


@kernel
def close_and_price(
    network: Network, depot_of: Ints, order: Ints, is_open: Bools
) -> tuple[Floats, float, int]:
    """Close the idle depots that may close. Returns loads, cost, and faults in the depots' number.

    The cost is that of opening, handling and emergencies.
    """
    loads, is_needed, cost = np.zeros(len(is_open)), network.depots.forced_open.copy(), 0.0
    for stop in order:
        depot = depot_of[stop]
        if depot != NONE:
            loads[depot] += network.demand[stop]
            is_needed[depot] = True
            cost += network.assignment_cost[depot, stop]
    spare = count_open(is_open) - network.depots.min_open
    for depot in range(len(is_open)):
        if spare > 0 and is_open[depot] and not is_needed[depot]:
            is_open[depot] = False
            spare -= 1
    opening_cost, miscount = price_sites(network.depots, is_open)
    return loads, cost + opening_cost, miscount
