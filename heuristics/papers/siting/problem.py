"""What the siting heuristics need to know, in one shape for `siting` and `location-routing`."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import (
    SiteChoice,
    delivery_distances,
    facility_choice,
    trunk_distances,
)
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import bridged, may_serve, most_served


@dataclass(frozen=True, eq=False)
class Problem:
    facilities: SiteChoice
    demand: Floats
    room: Floats  # per facility: the most that it can serve
    may_open: Bools
    hosts: Ints  # per facility: the customer that it must serve while open, or -1
    trunk_distance: Floats
    distance: Floats  # [facility, customer]; infinity where it may not serve the customer


def siting_problem(instance: Instance) -> Problem:
    facilities, demand = facility_choice(instance), instance.customers.demand
    room, trunk_distance = with_tolerance(facilities.capacity), trunk_distances(instance)
    distance = delivery_distances(instance)
    distance[demand > room[:, None]] = np.inf
    distance[np.isinf(trunk_distance) | facilities.forced_closed] = np.inf
    no_hosts = np.full(len(facilities), -1)
    may_open = ~facilities.forced_closed
    return Problem(facilities, demand, room, may_open, no_hosts, trunk_distance, distance)


def routed_problem(instance: Instance, leg: Leg) -> Problem:
    facilities, allowed = facility_choice(instance), may_serve(leg)
    hosting = np.flatnonzero(leg.hosts >= 0)
    may_open, room = ~facilities.forced_closed, most_served(leg)
    may_open[hosting] &= allowed[hosting, leg.hosts[hosting]]
    distance = np.where(allowed & may_open[:, None], bridged(leg.outbound), np.inf)
    no_trunk = np.zeros(len(facilities))
    return Problem(facilities, leg.demand, room, may_open, leg.hosts, no_trunk, distance)
