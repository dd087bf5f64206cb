"""Which depots are near a stop, and which are too far."""

import numpy as np

from hybrid_lrp.heuristics.papers.routed.network import NONE, Network, can_drive, depot_node, lane
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel


@kernel
def rule_out_far_depots(network: Network, first: int, last: int) -> None:
    """Forbid the depots from which no vehicle can fetch a stop and return, if others can.

    Where none can, a way through other stops may be shorter, so all stay allowed.
    """
    is_near = np.zeros(len(network.hosts), np.bool_)
    for stop in range(first, last):
        has_near_depot = False
        for depot in range(len(is_near)):
            is_near[depot] = network.hosts[depot] == stop or _may_reach(network, depot, stop)
            if is_near[depot] and network.depots.may_open[depot] and network.hosts[depot] != stop:
                has_near_depot |= network.assignment_cost[depot, stop] < np.inf
        for depot in range(len(is_near)):
            if has_near_depot and not is_near[depot]:
                network.assignment_cost[depot, stop] = np.inf


@hot
def _may_reach(network: Network, depot: int, stop: int) -> bool:
    fleet, home = network.fleet, depot_node(network, depot)
    length = lane(network, home, stop) + lane(network, stop, home)
    for vehicle in range(len(fleet.available)):
        fits = can_drive(fleet, vehicle, network.demand[stop], length, network.service_time[stop])
        if fits and fleet.available[vehicle] > 0:
            return True
    return length == np.inf  # a missing lane says nothing of the other ways


@kernel
def nearest_depots(network: Network, depots: Ints, stops: Ints) -> Ints:
    """For each of the stops the nearest of the depots, whatever their capacity."""
    depot_of = np.full(len(network.demand), NONE)
    for stop in stops:
        least = np.inf
        for depot in depots:
            distance = lane(network, depot_node(network, depot), stop)
            if distance < least:
                depot_of[stop], least = depot, distance
    return depot_of
