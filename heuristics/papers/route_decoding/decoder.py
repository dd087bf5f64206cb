"""What the decoding kernels read: the compiled leg, and beside it the rules of its depots."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.sites import SiteRules
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.compiled_leg import CompiledLeg, compile_leg, padded
from hybrid_lrp.instances.solver.kernels import hot
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import within_reach
from hybrid_lrp.instances.solver.references import by_reference

NONE = -1  # no depot, no vehicle, no host
MOST_SPOTS_KEPT_DENSE = 2_000
CELLS_IN_A_STRIP = 250_000


@by_reference
class Decoder(NamedTuple):
    leg: CompiledLeg
    depots: SiteRules
    max_routes: Floats
    hosts: Ints
    largest: Floats  # the capacities of single vehicles, largest first, as many as there are depots
    farthest: float  # no vehicle drives a longer route


def decoder_of(leg: Leg) -> Decoder:
    """It is ready once `fill_matrix` and `rule_out_far_depots` have run, which can be cut off."""
    compiled, fleet = compile_leg(leg, MOST_SPOTS_KEPT_DENSE, fill_matrix=False), leg.fleet
    farthest = float(padded(np.minimum(fleet.max_distance, fleet.max_duration * fleet.speed).max()))
    if farthest < np.inf and not len(compiled.assignment_costs):  # some may have to be ruled out
        compiled = compiled._replace(assignment_costs=np.zeros(leg.assignment_cost.T.shape))
    depots = _site_rules(leg), leg.depots.max_routes.copy(), leg.hosts.copy()
    return Decoder(compiled, *depots, _largest_vehicles(leg), farthest)


def _site_rules(leg: Leg) -> SiteRules:
    depots, capacity = leg.depots, padded(leg.depots.capacity)
    host_demand = leg.at_hosts(leg.depot_demand)
    may_open = ~depots.forced_closed & (host_demand <= capacity)
    counts = leg.min_open, min(leg.max_open, int(may_open.sum()))
    return SiteRules(depots.opening_cost.copy(), capacity, depots.forced_open, may_open, *counts)


def _largest_vehicles(leg: Leg) -> Floats:
    fleet, wanted = leg.fleet, len(leg.depots) + 1
    singles = np.repeat(padded(fleet.capacity), np.minimum(fleet.count, wanted).astype(np.int64))
    # A capacity of -1 takes no stop, not even one of zero demand.
    return np.append(np.sort(singles)[::-1], np.full(wanted, -1.0))[:wanted]


def fill_matrix(leg: Leg, decoder: Decoder) -> Iterator[None]:
    matrix = decoder.leg.matrix
    for rows, distances in strips(leg, leg.places[: len(matrix)]):
        matrix[rows] = distances
        yield


def strips(leg: Leg, places: Ints) -> Iterator[tuple[Ints, Floats]]:
    """The distances among places, a few rows at a time."""
    for rows in _few_rows(len(places), len(places)):
        yield rows, leg.distances.between(places[rows, None], places, leg.name)


def _few_rows(count: int, width: int) -> Iterator[Ints]:
    height = 1 + CELLS_IN_A_STRIP // (1 + width)
    return (np.arange(first, min(first + height, count)) for first in range(0, count, height))


def rule_out_far_depots(leg: Leg, decoder: Decoder) -> Iterator[None]:
    """Forbid the depots from which no vehicle can fetch a stop and return, if others can.

    Where none can, a way through other stops may be shorter, so all stay allowed.
    """
    if decoder.farthest == np.inf:
        return
    depots, may_open = np.arange(len(leg.depots)), decoder.depots.may_open[:, None]
    for stops in _few_rows(len(leg.stop_ids), len(depots)):
        part, is_host = leg.take(depots, stops), leg.hosts[:, None] == stops
        round_trips = part.outbound + part.inbound
        # A missing lane says nothing of the other ways.
        is_near = within_reach(part, round_trips) | np.isinf(round_trips)
        may_serve = is_near & may_open & ~is_host & np.isfinite(part.assignment_cost)
        is_far = ~is_near & ~is_host & may_serve.any(axis=0)
        decoder.leg.assignment_costs[stops] = np.where(is_far, np.inf, part.assignment_cost).T
        yield


@hot
def depot_spot(decoder: Decoder, depot: int) -> int:
    return len(decoder.leg.stops) + depot
