"""The row of genes that gives each stop its depot: how it is mended, and what it costs."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.sites import (
    count_open,
    open_at_least_the_fewest,
    price_sites,
)
from hybrid_lrp.heuristics.papers.route_decoding.decoder import NONE, Decoder, depot_spot
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel
from hybrid_lrp.instances.solver.random import RandomState, shuffle


class DepotLoads(NamedTuple):
    """The depots while stops are placed."""

    is_open: Bools
    taken: Floats  # of the depot's capacity
    carried: Floats  # by its vehicles
    can_carry: Floats


@kernel
def mend(decoder: Decoder, depot_of: Ints, order: Ints, state: RandomState) -> tuple[Bools, int]:
    """Make the genes of the stops in `order` keep the depots' limits. Returns the open depots.

    A depot that a gene names is open, but the least loaded close if there are too many. A stop
    that its depot cannot take goes to the nearest that can, which is opened if need be. The
    stops that none can take get no depot, and are counted.
    """
    rules, count = decoder.depots, len(decoder.hosts)
    heaviest_first, loads = depots_by_load(decoder, depot_of, order)
    depots = DepotLoads(rules.forced_open.copy(), np.zeros(count), np.zeros(count), np.zeros(count))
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
            vehicles_dealt += _deal_vehicles(decoder, depots, depot, vehicles_dealt)
    while True:
        misfits = _keep_what_fits(decoder, depots, depot_of, order)
        stranded, new_depot = _place_the_rest(decoder, depots, depot_of, order, vehicles_dealt)
        if new_depot == NONE:
            return depots.is_open, misfits + stranded
        depots.is_open[new_depot] = True
        vehicles_dealt += _deal_vehicles(decoder, depots, new_depot, vehicles_dealt)


@inline
def depots_by_load(decoder: Decoder, depot_of: Ints, order: Ints) -> tuple[Ints, Floats]:
    """The depots, heaviest first, and the load of each: -1 if no gene names it."""
    loads = np.full(len(decoder.hosts), -1.0)
    for stop in order:
        if depot_of[stop] != NONE:
            loads[depot_of[stop]] = max(0.0, loads[depot_of[stop]]) + decoder.leg.stops[stop].demand
    ranking = np.arange(len(loads))
    for depot in range(len(loads)):  # an insertion sort, since numba's own is slow to compile
        position = depot
        while position > 0 and loads[ranking[position - 1]] < loads[depot]:
            ranking[position] = ranking[position - 1]
            position -= 1
        ranking[position] = depot
    return ranking, loads


@hot
def _carrying_limit(decoder: Decoder, depot: int, vehicles_dealt: int) -> float:
    """A depot of one route gets the largest vehicle that no heavier such depot has."""
    routes, largest = decoder.max_routes[depot], decoder.largest
    if routes == 1:
        return float(largest[vehicles_dealt])
    if routes == 0:
        return -1.0
    return float(routes * largest[0] if largest[0] > 0 else largest[0])


@hot
def _deal_vehicles(decoder: Decoder, depots: DepotLoads, depot: int, vehicles_dealt: int) -> int:
    depots.can_carry[depot] = _carrying_limit(decoder, depot, vehicles_dealt)
    return int(decoder.max_routes[depot] == 1)


@hot
def is_hosted(decoder: Decoder, depot_of: Ints, stop: int) -> bool:
    """Whether the stop's depot stands at it, and so serves it without a trip."""
    return bool(depot_of[stop] != NONE and decoder.hosts[depot_of[stop]] == stop)


@hot
def _has_room(
    decoder: Decoder, depots: DepotLoads, depot: int, stop: int, can_carry: float
) -> bool:
    if depots.taken[depot] + decoder.leg.stops[stop].depot_demand > decoder.depots.capacity[depot]:
        return False
    fits = (
        decoder.hosts[depot] == stop
        or depots.carried[depot] + decoder.leg.stops[stop].demand <= can_carry
    )
    return bool(fits and assignment_cost(decoder.leg, stop, depot) < np.inf)


@hot
def _add(decoder: Decoder, depots: DepotLoads, depot: int, stop: int) -> None:
    depots.taken[depot] += decoder.leg.stops[stop].depot_demand
    depots.carried[depot] += decoder.leg.stops[stop].demand


@hot
def _keep_what_fits(decoder: Decoder, depots: DepotLoads, depot_of: Ints, order: Ints) -> int:
    """Give open depots their hosts, then their stops in order. Counts hosts that are too large."""
    misfits = 0
    for depot in range(len(decoder.hosts)):
        host = decoder.hosts[depot]
        depots.taken[depot] = depots.carried[depot] = 0.0
        if depots.is_open[depot] and host != NONE:
            depot_of[host], depots.taken[depot] = depot, decoder.leg.stops[host].depot_demand
            misfits += not decoder.depots.may_open[depot]
    for stop in order:
        depot = depot_of[stop]
        if depot == NONE or (depots.is_open[depot] and decoder.hosts[depot] == stop):
            continue
        if depots.is_open[depot] and _has_room(
            decoder, depots, depot, stop, depots.can_carry[depot]
        ):
            _add(decoder, depots, depot, stop)
        else:
            depot_of[stop] = NONE
    return misfits


@hot
def _place_the_rest(
    decoder: Decoder, depots: DepotLoads, depot_of: Ints, order: Ints, vehicles_dealt: int
) -> tuple[int, int]:
    """Returns how many stops are stranded or, as soon as one would help, a depot to open."""
    stranded, may_open_more = 0, count_open(depots.is_open) < decoder.depots.max_open
    for stop in order:
        if depot_of[stop] != NONE:
            continue
        depot_of[stop] = _nearest_with_room(decoder, depots, stop, True, vehicles_dealt)
        if depot_of[stop] != NONE:
            _add(decoder, depots, depot_of[stop], stop)
            continue
        if may_open_more:
            new_depot = _nearest_with_room(decoder, depots, stop, False, vehicles_dealt)
            if new_depot != NONE:
                return stranded, new_depot
        stranded += 1
    return stranded, NONE


@hot
def _nearest_with_room(
    decoder: Decoder, depots: DepotLoads, stop: int, among_open: bool, vehicles_dealt: int
) -> int:
    """A depot without a direct lane comes last: it may reach the stop by way of others."""
    nearest, least = NONE, np.inf
    for depot in range(len(decoder.hosts)):
        if depots.is_open[depot] != among_open or not decoder.depots.may_open[depot]:
            continue
        limit = depots.can_carry[depot]
        if not among_open:
            limit = _carrying_limit(decoder, depot, vehicles_dealt)
        if _has_room(decoder, depots, depot, stop, limit):
            length = distance(decoder.leg, depot_spot(decoder, depot), stop)
            if nearest == NONE or length < least:
                nearest, least = depot, length
    return nearest


@kernel
def nearest_depots(decoder: Decoder, depots: Ints, stops: Ints) -> Ints:
    """For each of the stops the nearest of the depots, whatever their capacity."""
    depot_of = np.full(len(decoder.leg.stops), NONE)
    for stop in stops:
        least = np.inf
        for depot in depots:
            length = distance(decoder.leg, depot_spot(decoder, depot), stop)
            if length < least:
                depot_of[stop], least = depot, length
    return depot_of


@kernel
def close_and_price(
    decoder: Decoder, depot_of: Ints, order: Ints, is_open: Bools
) -> tuple[Floats, float, int]:
    """Close the idle depots that may close. Returns loads, cost, and faults in the depots' number.

    The cost is that of opening, handling and emergencies.
    """
    loads, is_needed, cost = np.zeros(len(is_open)), decoder.depots.forced_open.copy(), 0.0
    for stop in order:
        depot = depot_of[stop]
        if depot != NONE:
            loads[depot] += decoder.leg.stops[stop].demand
            is_needed[depot] = True
            cost += assignment_cost(decoder.leg, stop, depot)
    spare = count_open(is_open) - decoder.depots.min_open
    for depot in range(len(is_open)):
        if spare > 0 and is_open[depot] and not is_needed[depot]:
            is_open[depot] = False
            spare -= 1
    opening_cost, miscount = price_sites(decoder.depots, is_open)
    return loads, cost + opening_cost, miscount
