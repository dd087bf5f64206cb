"""Mending the row of genes that gives each stop its depot."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.genetic.sites import count_open, open_at_least_the_fewest
from hybrid_lrp.heuristics.papers.routed.network import NONE, Network, depot_node, lane
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel
from hybrid_lrp.instances.solver.random import RandomState, shuffle


class Depots(NamedTuple):
    """The depots while stops are placed."""

    is_open: Bools
    taken: Floats  # of the depot's capacity
    carried: Floats  # by its vehicles
    can_carry: Floats


@kernel
def mend(network: Network, depot_of: Ints, order: Ints, state: RandomState) -> tuple[Bools, int]:
    """Make the genes of the stops in `order` keep the depots' limits. Returns the open depots.

    A depot that a gene names is open, but the least loaded close if there are too many. A stop
    that its depot cannot take goes to the nearest that can, which is opened if need be. The
    stops that none can take get no depot, and are counted.
    """
    rules, count = network.depots, len(network.hosts)
    heaviest_first, loads = depots_by_load(network, depot_of, order)
    depots = Depots(rules.forced_open.copy(), np.zeros(count), np.zeros(count), np.zeros(count))
    free = rules.max_open - count_open(depots.is_open)
    for depot in heaviest_first:
        if free > 0 and loads[depot] >= 0 and rules.may_open[depot] and not depots.is_open[depot]:
            depots.is_open[depot] = True
            free -= 1
    anyhow = np.arange(count)
    shuffle(state, anyhow, count)
    open_at_least_the_fewest(rules, anyhow, depots.is_open)
    vehicles_dealt = 0
    for depot in heaviest_first:
        if depots.is_open[depot]:
            vehicles_dealt += _deal_vehicles(network, depots, depot, vehicles_dealt)
    while True:
        misfits = _keep_what_fits(network, depots, depot_of, order)
        stranded, new_depot = _place_the_rest(network, depots, depot_of, order, vehicles_dealt)
        if new_depot == NONE:
            return depots.is_open, misfits + stranded
        depots.is_open[new_depot] = True
        vehicles_dealt += _deal_vehicles(network, depots, new_depot, vehicles_dealt)


@inline
def depots_by_load(network: Network, depot_of: Ints, order: Ints) -> tuple[Ints, Floats]:
    """The depots, heaviest first, and the load of each: -1 if no gene names it."""
    loads = np.full(len(network.hosts), -1.0)
    for stop in order:
        if depot_of[stop] != NONE:
            loads[depot_of[stop]] = max(0.0, loads[depot_of[stop]]) + network.demand[stop]
    ranking = np.arange(len(loads))
    for depot in range(len(loads)):  # an insertion sort, since numba's own is slow to compile
        position = depot
        while position > 0 and loads[ranking[position - 1]] < loads[depot]:
            ranking[position] = ranking[position - 1]
            position -= 1
        ranking[position] = depot
    return ranking, loads


@hot
def _carrying_limit(network: Network, depot: int, vehicles_dealt: int) -> float:
    """A depot of one route gets the largest vehicle that no heavier such depot has."""
    routes, largest = network.max_routes[depot], network.fleet.largest
    if routes == 1:
        return float(largest[vehicles_dealt])
    if routes == 0:
        return -1.0
    return float(routes * largest[0] if largest[0] > 0 else largest[0])


@hot
def _deal_vehicles(network: Network, depots: Depots, depot: int, vehicles_dealt: int) -> int:
    depots.can_carry[depot] = _carrying_limit(network, depot, vehicles_dealt)
    return int(network.max_routes[depot] == 1)


@hot
def is_hosted(network: Network, depot_of: Ints, stop: int) -> bool:
    """Whether the stop's depot stands at it, and so serves it without a trip."""
    return bool(depot_of[stop] != NONE and network.hosts[depot_of[stop]] == stop)


@hot
def _has_room(network: Network, depots: Depots, depot: int, stop: int, can_carry: float) -> bool:
    if depots.taken[depot] + network.depot_demand[stop] > network.depots.capacity[depot]:
        return False
    fits = network.hosts[depot] == stop or depots.carried[depot] + network.demand[stop] <= can_carry
    return bool(fits and network.assignment_cost[depot, stop] < np.inf)


@hot
def _add(network: Network, depots: Depots, depot: int, stop: int) -> None:
    depots.taken[depot] += network.depot_demand[stop]
    depots.carried[depot] += network.demand[stop]


@hot
def _keep_what_fits(network: Network, depots: Depots, depot_of: Ints, order: Ints) -> int:
    """Give open depots their hosts, then their stops in order. Counts hosts that are too large."""
    misfits = 0
    for depot in range(len(network.hosts)):
        host = network.hosts[depot]
        depots.taken[depot] = depots.carried[depot] = 0.0
        if depots.is_open[depot] and host != NONE:
            depot_of[host], depots.taken[depot] = depot, network.depot_demand[host]
            misfits += not network.depots.may_open[depot]
    for stop in order:
        depot = depot_of[stop]
        if depot == NONE or (depots.is_open[depot] and network.hosts[depot] == stop):
            continue
        if depots.is_open[depot] and _has_room(
            network, depots, depot, stop, depots.can_carry[depot]
        ):
            _add(network, depots, depot, stop)
        else:
            depot_of[stop] = NONE
    return misfits


@hot
def _place_the_rest(
    network: Network, depots: Depots, depot_of: Ints, order: Ints, vehicles_dealt: int
) -> tuple[int, int]:
    """Returns how many stops are stranded or, as soon as one would help, a depot to open."""
    stranded, may_open_more = 0, count_open(depots.is_open) < network.depots.max_open
    for stop in order:
        if depot_of[stop] != NONE:
            continue
        depot_of[stop] = _nearest_with_room(network, depots, stop, True, vehicles_dealt)
        if depot_of[stop] != NONE:
            _add(network, depots, depot_of[stop], stop)
            continue
        if may_open_more:
            new_depot = _nearest_with_room(network, depots, stop, False, vehicles_dealt)
            if new_depot != NONE:
                return stranded, new_depot
        stranded += 1
    return stranded, NONE


@hot
def _nearest_with_room(
    network: Network, depots: Depots, stop: int, among_open: bool, vehicles_dealt: int
) -> int:
    """A depot without a direct lane comes last: it may reach the stop by way of others."""
    nearest, least = NONE, np.inf
    for depot in range(len(network.hosts)):
        if depots.is_open[depot] != among_open or not network.depots.may_open[depot]:
            continue
        limit = depots.can_carry[depot]
        if not among_open:
            limit = _carrying_limit(network, depot, vehicles_dealt)
        if _has_room(network, depots, depot, stop, limit):
            distance = lane(network, depot_node(network, depot), stop)
            if nearest == NONE or distance < least:
                nearest, least = depot, distance
    return nearest
