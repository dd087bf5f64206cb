"""A routed leg as the kernels see it. Stop `s` is node `s`, and depot `d` is node `stops + d`."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.genetic.sites import SiteRules
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats, Ints
from hybrid_lrp.instances.distances import EARTH_RADIUS_KM, ComputedDistances
from hybrid_lrp.instances.solver.kernels import hot
from hybrid_lrp.instances.solver.legs import Leg

NONE = -1  # no depot, no vehicle, no host
MOST_NODES_IN_A_MATRIX = 2_000
CELLS_IN_A_STRIP = 250_000


class Lanes(NamedTuple):
    """A matrix of distances or, where that is empty, what it takes to compute them."""

    matrix: Floats
    points: Floats  # (x, y), or (lon, lat) in radians
    factor: float
    geographic: bool
    round_up: bool


class Fleet(NamedTuple):
    capacity: Floats
    max_distance: Floats
    max_duration: Floats
    speed: Floats
    available: Floats  # the type's `count`
    fixed_cost: Floats
    rate: Floats  # the cost per distance
    largest: Floats  # the capacities of single vehicles, largest first, as many as there are depots
    farthest: float  # no vehicle drives a longer route


class Network(NamedTuple):
    lanes: Lanes
    fleet: Fleet
    depots: SiteRules
    max_routes: Floats
    hosts: Ints
    demand: Floats
    depot_demand: Floats
    service_time: Floats
    assignment_cost: Floats  # [depot, stop]


def padded(limit: Any) -> Any:
    """A limit with half the checker's tolerance, as the checker sums in another order."""
    return limit * (1 + SUM_TOLERANCE / 2)


def kernel_network(leg: Leg) -> Network:
    """The network, whose matrix of distances `fill_matrix` has yet to fill."""
    depots = leg.depots
    host_demand = np.append(leg.depot_demand, 0.0)[leg.hosts]
    capacity = padded(depots.capacity)
    may_open = ~depots.forced_closed & (host_demand <= capacity)
    most = min(leg.max_open, int(may_open.sum()))
    return Network(
        lanes=_lanes(leg),
        fleet=_fleet(leg),
        depots=SiteRules(
            depots.opening_cost.copy(), capacity, depots.forced_open, may_open, leg.min_open, most
        ),
        max_routes=depots.max_routes.copy(),
        hosts=leg.hosts.copy(),
        demand=leg.demand.copy(),
        depot_demand=leg.depot_demand.copy(),
        service_time=leg.service_time.copy(),
        assignment_cost=np.ascontiguousarray(leg.assignment_cost),
    )


def fill_matrix(leg: Leg, matrix: Floats) -> Iterator[None]:
    for rows, distances in strips(leg, leg.places[: len(matrix)]):
        matrix[rows] = distances
        yield


def strips(leg: Leg, places: Ints) -> Iterator[tuple[slice, Floats]]:
    """The distances among places, a few rows at a time."""
    height = 1 + CELLS_IN_A_STRIP // (1 + len(places))
    for first in range(0, len(places), height):
        rows = slice(first, first + height)
        yield rows, leg.distances.between(places[rows, None], places, leg.name)


def _lanes(leg: Leg) -> Lanes:
    distances, nodes = leg.distances, len(leg.places)
    if nodes <= MOST_NODES_IN_A_MATRIX or not isinstance(distances, ComputedDistances):
        return Lanes(np.empty((nodes, nodes)), np.empty((0, 2)), 1.0, False, False)
    points = distances.points[leg.places]
    return Lanes(
        matrix=np.empty((0, 0)),
        points=np.ascontiguousarray(np.radians(points) if distances.geographic else points),
        factor=float(distances.trunk_factor if leg.name == "trunk" else distances.factor),
        geographic=bool(distances.geographic),
        round_up=bool(distances.round_up),
    )


def _fleet(leg: Leg) -> Fleet:
    fleet, wanted = leg.fleet, len(leg.depots) + 1
    singles = np.repeat(padded(fleet.capacity), np.minimum(fleet.count, wanted).astype(np.int64))
    # A capacity of -1 takes no stop, not even one of zero demand.
    largest = np.append(np.sort(singles)[::-1], np.full(wanted, -1.0))[:wanted]
    return Fleet(
        capacity=padded(fleet.capacity),
        max_distance=padded(fleet.max_distance),
        max_duration=padded(fleet.max_duration),
        speed=fleet.speed.copy(),
        available=fleet.count.copy(),
        fixed_cost=fleet.fixed_cost.copy(),
        rate=fleet.cost_per_distance.copy(),
        largest=largest,
        farthest=float(
            padded(np.minimum(fleet.max_distance, fleet.max_duration * fleet.speed).max())
        ),
    )


@hot
def lane(network: Network, origin: int, destination: int) -> float:
    lanes = network.lanes
    if len(lanes.matrix):
        return float(lanes.matrix[origin, destination])
    y1, y2 = lanes.points[origin, 1], lanes.points[destination, 1]
    across, up = lanes.points[destination, 0] - lanes.points[origin, 0], y2 - y1
    if lanes.geographic:
        haversine = math.sin(up / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin(across / 2) ** 2
        length = 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0))) * lanes.factor
    else:
        length = math.sqrt(across**2 + up**2) * lanes.factor
    return float(np.ceil(length * (1 - SUM_TOLERANCE * 1e-3))) if lanes.round_up else length


@hot
def depot_node(network: Network, depot: int) -> int:
    return len(network.demand) + depot


@hot
def can_drive(fleet: Fleet, vehicle: int, load: float, length: float, service_time: float) -> bool:
    if load > fleet.capacity[vehicle] or length > fleet.max_distance[vehicle]:
        return False
    limit = fleet.max_duration[vehicle]
    return bool(limit == np.inf or length / fleet.speed[vehicle] + service_time <= limit)
