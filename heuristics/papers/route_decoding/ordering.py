"""Putting the stops of each depot in order."""

import numpy as np

from hybrid_lrp.heuristics.papers.route_decoding.assignment import depots_by_load, is_hosted
from hybrid_lrp.heuristics.papers.route_decoding.decoder import NONE, Decoder, depot_spot
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.compiled_leg import distance
from hybrid_lrp.instances.solver.kernels import hot, kernel


@kernel
def grouped_by_depot(decoder: Decoder, depot_of: Ints, order: Ints) -> tuple[Ints, int]:
    """`order` depot by depot, then the stops that get no trip; and how many come before those.

    The heaviest depot is first, so that it has the first choice of vehicles.
    """
    heaviest_first, _ = depots_by_load(decoder, depot_of, order)
    next_position = np.zeros(len(heaviest_first) + 1, np.int64)  # the last is for no trip
    for stop in order:
        next_position[_group(decoder, depot_of, stop)] += 1
    routed = 0
    for depot in heaviest_first:
        routed, next_position[depot] = routed + next_position[depot], routed
    next_position[NONE] = routed
    grouped = np.zeros(len(order), np.int64)
    for stop in order:
        group = _group(decoder, depot_of, stop)
        grouped[next_position[group]] = stop
        next_position[group] += 1
    return grouped, routed


@hot
def _group(decoder: Decoder, depot_of: Ints, stop: int) -> int:
    return NONE if is_hosted(decoder, depot_of, stop) else int(depot_of[stop])


@kernel
def take_nearest(
    decoder: Decoder, depot_of: Ints, tour: Ints, from_depot: bool, first: int, last: int
) -> None:
    """Give each position from `first` to `last` of a grouped tour its depot's nearest stop left.

    Nearness is to the stop before (nearest neighbour) or `from_depot` (the paper's "savings").
    """
    for position in range(first, last):
        depot = depot_of[tour[position]]
        origin = depot_spot(decoder, depot)
        if not from_depot and position > 0 and depot_of[tour[position - 1]] == depot:
            origin = tour[position - 1]
        nearest, least = position, np.inf
        for other in range(position, len(tour)):
            if depot_of[tour[other]] != depot:
                break
            length = distance(decoder.leg, origin, tour[other])
            if length < least:
                nearest, least = other, length
        tour[position], tour[nearest] = tour[nearest], tour[position]
