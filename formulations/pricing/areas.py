"""Areas: the customers that one search for routes covers."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.pricing.graph_kernels import (
    choose_flags,
    count_worth_visiting,
    find_nearest,
    share_neighbours,
)
from hybrid_lrp.formulations.pricing.network import LoadLevels, PricingNetwork
from hybrid_lrp.instances.arrays import Floats, Ints, scaled

PREDECESSORS = 40  # that quick pricing chooses from
MOST_CUSTOMERS_UNDIVIDED = 250
MOST_STEPS = 6e8  # lanes times levels in one area: about a fifth of a second
MOST_LANES_KEPT = 1e7  # over the home areas of all facilities
SMALLEST_HOME = 50
HOME_LOADS = 4  # a home area has the customers of so many full facilities


class Area(NamedTuple):
    """The fields of `PricingGraph` that do not depend on the vehicle or on the prices."""

    customers: Ints
    length: Floats
    predecessors: Ints
    flag: Ints
    remembered: Ints


class Areas:
    """A large instance is priced around each facility, and a small one as a whole."""

    def __init__(self, network: PricingNetwork, levels: LoadLevels, neighbour_count: int) -> None:
        self.network, self.levels, self.neighbour_count = network, levels, neighbour_count
        self.count = len(levels.weight)
        self.largest = min(self.count, int(math.sqrt(MOST_STEPS / levels.room.max(initial=1))))
        self._homes: dict[int, Area] = {}
        self._orders: dict[int, Ints] = {}

    @property
    def undivided(self) -> bool:
        return self.count <= min(MOST_CUSTOMERS_UNDIVIDED, self.largest)

    def home(self, facility: int) -> Area:
        """Where the facility's good routes are likely to be."""
        if self.undivided:
            return self._whole
        if facility not in self._homes:
            likely = max(HOME_LOADS * self.count / self.network.fewest_facilities, SMALLEST_HOME)
            size = min(likely, math.sqrt(MOST_LANES_KEPT / len(self.levels.room)))
            order = self._by_distance(facility)
            # A remote customer must be in some home, or nothing would keep its dual down.
            near = (np.arange(self.count) < size) | (
                self._nearest_facilities[order] == facility
            ).any(axis=1)
            self._homes[facility] = self._around(order[near][: self.largest], PREDECESSORS)
        return self._homes[facility]

    def reach(
        self, facility: int, prize: Floats, rate: float, fixed_cost: float, room: int
    ) -> Area | None:
        """An area that holds every route of negative reduced cost; None if that is too large."""
        if self.undivided:
            return self._whole
        order = self._by_distance(facility)
        least_cost = fixed_cost + scaled(rate, self.network.round_trips[facility, order])
        size = count_worth_visiting(least_cost, prize[order], self.levels.weight[order], room)
        return self._around(order[: max(size, 1)], 0) if size <= self.largest else None

    def _by_distance(self, facility: int) -> Ints:
        if facility not in self._orders:
            order = np.argsort(self.network.round_trips[facility], kind="stable")
            self._orders[facility] = order
        return self._orders[facility]

    @cached_property
    def _nearest_facilities(self) -> Ints:
        """[customer, 2], of those that may open."""
        usable = np.flatnonzero(~self.network.delivery.depots.forced_closed)
        nearest = np.argpartition(
            self.network.round_trips[usable].T, min(1, len(usable) - 1), axis=1
        )
        return usable[nearest[:, :2]]

    @cached_property
    def _whole(self) -> Area:
        return self._area(np.arange(self.count), PREDECESSORS)

    def _around(self, customers: Ints, predecessors: int) -> Area:
        if len(customers) > 0.8 * self.count and self.count == self.largest:
            return self._whole
        return self._area(customers, predecessors)

    def _area(self, customers: Ints, predecessors: int) -> Area:
        count = len(customers)
        length = self.network.lanes(customers, customers[:, None])
        np.fill_diagonal(length, np.inf)
        apart = np.ascontiguousarray(np.minimum(length, length.T))
        flag, remembered = np.empty(count, dtype=np.int64), np.zeros((count, count), dtype=np.int64)
        choose_flags(apart, flag)
        share_neighbours(_nearest(apart, self.neighbour_count), flag, remembered)
        return Area(customers, length, _nearest(length, predecessors), flag, remembered)


def _nearest(lanes: Floats, count: int) -> Ints:
    nearest = np.empty((len(lanes), min(count, len(lanes))), dtype=np.int64)
    find_nearest(lanes, nearest)
    return nearest
