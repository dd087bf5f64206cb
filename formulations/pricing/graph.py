"""The arrays that the pricing kernels work on. All costs in them are reduced costs."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints

# The columns of `PathLabels.used`.
LENGTH, SERVICE, LOAD = 0, 1, 2


class PricingGraph(NamedTuple):
    """The customers, for vehicles that share a cost per distance and their limits."""

    weight: Ints  # levels of load
    cost: Floats  # [to, from]
    length: Floats  # [to, from]
    predecessors: Ints  # [customer, rank]: those that quick pricing tries
    flag: Ints  # [customer]: its bit in a route's memory
    remembered: Ints  # [to, from]: the bits that survive this lane
    # The rest counts only if `limited`. What no limit depends on is 0.
    limited: bool
    service: Floats
    load: Floats
    max_distance: float
    max_duration: float
    max_load: float
    speed: float


class PricingDepot(NamedTuple):
    """One facility."""

    prize: Floats  # for visiting a customer; minus infinity where that is not allowed
    start_cost: Floats
    end_cost: Floats
    start_length: Floats
    end_length: Floats
    way_home: Floats  # no path back is shorter
    # The vehicles worth taking, both arrays ascending.
    vehicle_room: Ints
    vehicle_cost: Floats


class Completions(NamedTuple):
    """[levels left, customer]: the cheapest ways home that never go straight back."""

    best: Floats
    successor: Ints
    second: Floats  # with another successor

    @staticmethod
    def empty(levels: int, customers: int) -> "Completions":
        shape = (levels + 1, customers)
        return Completions(np.empty(shape), np.empty(shape, dtype=np.int64), np.empty(shape))


class PathLabels(NamedTuple):
    """Paths from the depot, in order of level."""

    cost: Floats
    customer: Ints
    parent: Ints  # or -1
    memory: Ints  # the flags of the customers that may not come next
    used: Floats  # [label, LENGTH | SERVICE | LOAD]
    rival: Ints  # the next label in its customer's list of undominated ones, or -1
    newest: Ints  # [customer]: the head of that list
    first: Ints  # [level]: where its labels begin
    at: Ints  # [level, customer]: the one label of quick pricing
    counts: Ints  # labels made, and steps of work done

    @staticmethod
    def empty(most: int, levels: int, customers: int) -> "PathLabels":
        def whole(*shape: int) -> Ints:
            return np.zeros(shape, dtype=np.int64)

        return PathLabels(
            *(np.zeros(most), whole(most), whole(most), whole(most), np.zeros((most, 3))),
            *(whole(most), whole(customers), whole(levels + 2), whole(levels + 1, customers)),
            counts=whole(2),
        )
