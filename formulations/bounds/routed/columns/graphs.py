"""From the prices of features to the graphs that the pricing kernels search."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.bounds.routed.columns.features import Features
from hybrid_lrp.formulations.bounds.routed.columns.graph import Depot, Graph
from hybrid_lrp.formulations.bounds.routed.columns.levels import whole_levels
from hybrid_lrp.formulations.bounds.routed.columns.network import Network
from hybrid_lrp.formulations.bounds.routed.shares import shortest_from
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, scaled, with_tolerance
from hybrid_lrp.instances.distances import ComputedDistances

NEIGHBOURS = 10  # that a route remembers at each customer
PREDECESSORS = 10
FLAGS = 62  # the bits of a route's memory
MOST_STATES = 60_000  # of a level of load and a customer
FEWEST_LEVELS, MOST_LEVELS = 160, 1_000
MOST_CUSTOMERS_WEIGHED = 30  # up to here, loads that levels cannot express are followed too


class Graphs:
    """A graph for each class of vehicles that can share a search, and its depots."""

    def __init__(self, network: Network, features: Features) -> None:
        self.network, self.on = network, features.delivery
        leg = network.delivery
        most_levels = int(np.clip(MOST_STATES / len(leg.demand), FEWEST_LEVELS, MOST_LEVELS))
        self.levels = whole_levels(leg.demand, network.route_room, most_levels)
        self._serving_cost = leg.assignment_cost.copy()
        hosted = np.flatnonzero(leg.hosts >= 0)
        self._serving_cost[hosted, leg.hosts[hosted]] = np.inf
        self._neighbour_count, self._keeps_limits = NEIGHBOURS, True
        self._classes = self._vehicle_classes()

    def loosen(self) -> bool:
        """Allow more routes, so that pricing is quicker; false if nothing is left to give up."""
        if self._neighbour_count > 4:
            self._neighbour_count -= 3
        elif any(graph.limited for graph, _ in self._classes):
            self._neighbour_count, self._keeps_limits = NEIGHBOURS, False
        elif self._neighbour_count > 0:
            self._neighbour_count = 0
        else:
            return False
        self._classes = self._vehicle_classes()
        return True

    def priced(self, prices: Floats, usable: Bools) -> Iterator[tuple[Graph, int, Depot, Ints]]:
        """Each graph with each usable facility: its number, its depot and that depot's vehicles."""
        leg = self.network.delivery
        prize, lane_price = prices[self.on.visits] - self._serving_cost, prices[self.on.links].T
        vehicle_cost = leg.fleet.fixed_cost - prices[self.on.routes]
        for graph, members in self._classes:
            rate = leg.fleet.cost_per_distance[members[0]]
            graph = graph._replace(cost=np.subtract(graph.cost, lane_price, order="C"))
            start_cost, end_cost = scaled(rate, leg.outbound), scaled(rate, leg.inbound)
            for facility in np.flatnonzero(usable).tolist():
                room, cost = self.levels.room[facility], vehicle_cost[facility]
                vehicles = _worth_taking(members, room, cost)
                if len(vehicles):
                    depot = Depot(
                        *(prize[facility], start_cost[facility], end_cost[facility]),
                        *(leg.outbound[facility], leg.inbound[facility], self._way_home[facility]),
                        *(room[vehicles], cost[vehicles]),
                    )
                    yield graph, facility, depot, vehicles

    @cached_property
    def _way_home(self) -> Floats:
        inbound = self.network.delivery.inbound
        if not isinstance(self.network.instance.distances, ComputedDistances):
            inbound = shortest_from(inbound.T, self.network.lanes.T).T
        return np.ascontiguousarray(inbound * (1 - 1e-10))

    def _vehicle_classes(self) -> list[tuple[Graph, Ints]]:
        leg, lanes = self.network.delivery, self.network.lanes
        fleet, count = leg.fleet, len(leg.demand)
        none = np.full(len(fleet), np.inf)
        weighs = not self.levels.exact and count <= MOST_CUSTOMERS_WEIGHED
        limits = [fleet.max_distance, fleet.max_duration, fleet.capacity if weighs else none]
        limits = limits if self._keeps_limits else [none] * 3
        speed = np.where(np.isfinite(limits[1]), fleet.speed, 1.0)
        keys = np.column_stack([fleet.cost_per_distance, speed, *limits])
        classes, class_of = np.unique(keys, axis=0, return_inverse=True)

        memory = _memory(np.minimum(lanes, lanes.T), self._neighbour_count)
        length = np.ascontiguousarray(lanes.T)
        shared = length, _nearest(length, PREDECESSORS), *memory
        graphs = []
        for number, (rate, speed, *own) in enumerate(classes.tolist()):
            distance, duration, load = (with_tolerance(limit) * (1 + 1e-12) for limit in own)
            graph = Graph(
                *(self.levels.weight, scaled(rate, length), *shared),
                limited=min(own) < np.inf,
                service=leg.service_time * (duration < np.inf),
                load=leg.demand * (load < np.inf),
                max_distance=distance,
                max_duration=duration,
                max_load=load,
                speed=speed,
            )
            graphs.append((graph, np.flatnonzero(class_of == number)))
        return graphs


def _memory(apart: Floats, neighbour_count: int) -> tuple[Ints, Ints]:
    """`Graph.flag` and `Graph.remembered`. Customers far from each other may share a flag."""
    count = len(apart)
    colour = np.zeros(count, dtype=np.int64)
    to_colour = np.full((FLAGS, count), np.inf)  # the distance to the nearest one that has it
    for customer in range(count):
        colour[customer] = customer if customer < FLAGS else to_colour[:, customer].argmax()
        np.minimum(to_colour[colour[customer]], apart[customer], out=to_colour[colour[customer]])
    members = np.column_stack([np.arange(count), _nearest(apart, neighbour_count)])
    # Within one neighbourhood a flag must mean one customer, so only the nearest keeps it.
    _, first = np.unique(np.arange(count)[:, None] * FLAGS + colour[members], return_index=True)
    where = first // members.shape[1], members.ravel()[first]
    is_member = sparse.csr_array((np.ones(len(first), dtype=np.int64), where), shape=apart.shape)
    flag = 1 << colour
    return flag, ((is_member * flag) @ is_member.T).toarray(order="C")


def _nearest(lanes: Floats, count: int) -> Ints:
    """For each row, the columns of its shortest lanes."""
    return np.ascontiguousarray(np.argsort(lanes, axis=1, kind="stable")[:, :count])


def _worth_taking(vehicles: Ints, room: Ints, cost: Floats) -> Ints:
    """Those that no other beats in both room and cost, in ascending order of both."""
    vehicles = vehicles[room[vehicles] > 0]
    if len(vehicles) < 2:
        return vehicles
    vehicles = vehicles[np.lexsort((cost[vehicles], -room[vehicles]))]
    cheapest_larger = np.minimum.accumulate(np.append(np.inf, cost[vehicles[:-1]]))
    return vehicles[cost[vehicles] < cheapest_larger][::-1]
