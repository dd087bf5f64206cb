"""What things cost. A *price* is a cost plus the weighted amounts by which rules are broken."""

import math
from typing import Any

import numpy as np

from hybrid_lrp.heuristics.routing.state import (
    AMOUNTS,
    BREACHES,
    LENGTH,
    NONE,
    SITE_LOAD,
    VEHICLE_LOAD,
    Network,
    State,
)
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.kernels import hot, step


@hot
def distance(network: Network, origin: int, destination: int) -> float:
    if network.is_dense:
        return network.matrix[origin, destination]
    points, squared = network.points, 0.0
    for axis in range(3):
        squared += (points[origin, axis] - points[destination, axis]) ** 2
    length = math.sqrt(squared)
    length = network.factor * (arc_of(length) if network.is_geographic else length)
    return np.ceil(length * (1 - 1e-12)) if network.rounds_up else length


@step
def arc_of(chord: float) -> float:
    return 2 * math.asin(min(chord / 2, 1.0))


@hot
def distance_into(network: Network, origin: int, stop: int) -> float:
    """`distance`, read along the stop's own row of memory."""
    if network.is_dense:
        return network.transposed[stop, origin]
    return distance(network, origin, stop)


@hot
def assignment_cost(network: Network, stop: int, depot: int) -> float:
    return network.assignment_cost[stop, depot] if len(network.assignment_cost) else 0.0


@hot
def overload(load: float, capacity: float, least: float, curve: float) -> float:
    """Grows faster than the excess, so that a light penalty cannot let a load run away."""
    over = load - capacity
    return least + over * (1 + curve * over) if over > 0 else 0.0


@hot
def site_overload(network: Network, site: Any, added: float) -> float:
    return overload(site.load + added, site.capacity, network.least_overload, network.site_curve)


@hot
def vehicle_amounts(
    network: Network, vehicle: Any, load: float, length: float, service_time: float
) -> tuple[float, float, float, float]:
    """A route's cost, overload, overrun and missing lanes, if this vehicle drives it."""
    overrun = missing_lanes = 0.0
    if network.has_length_rules:
        missing_lanes = float(int(length / network.missing + 0.5))
        length -= missing_lanes * network.missing
        allowed = min(vehicle.max_distance, vehicle.reach - service_time * vehicle.speed)
        overrun = length - allowed + network.least_overrun if length > allowed else 0.0
    excess = overload(load, vehicle.capacity, network.least_overload, network.vehicle_curve)
    return vehicle.fixed_cost + vehicle.rate * length, excess, overrun, missing_lanes


@hot
def vehicle_price(
    network: Network, weights: Floats, vehicle: int, load: float, length: float, service: float
) -> tuple[float, float]:
    """A route's cost with this vehicle, and its penalty."""
    cost, excess, overrun, missing_lanes = vehicle_amounts(
        network, network.vehicles[vehicle], load, length, service
    )
    penalty = weights[VEHICLE_LOAD] * excess
    return cost, penalty + weights[LENGTH] * overrun + weights[BREACHES] * missing_lanes


@hot
def best_vehicle(
    network: Network, state: State, current: int, load: float, length: float, service: float
) -> tuple[float, int]:
    """The vehicle type of least price for a route that now has `current`, or NONE."""
    weights = state.counters[0].weights
    least, chosen = math.inf, 0
    for vehicle in range(len(network.vehicles)):
        cost, penalty = vehicle_price(network, weights, vehicle, load, length, service)
        if state.vehicles_used[vehicle] + (vehicle != current) > network.vehicles[vehicle].count:
            penalty += weights[BREACHES]
        if cost + penalty < least:
            least, chosen = cost + penalty, vehicle
    return least, chosen


@hot
def load_price(network: Network, state: State, depot: int, load: float) -> float:
    """The penalty for adding a load to a depot, and to the trunk route and source above it."""
    added, index = 0.0, depot
    while index != NONE:
        site = state.sites[index]
        added += site_overload(network, site, load) - site_overload(network, site, 0.0)
        index = site.parent
    return state.counters[0].weights[SITE_LOAD] * added


@hot
def serving_price(network: Network, state: State, stop: int, depot: int) -> float:
    """The price of serving a stop from a depot, apart from the drive."""
    cost = assignment_cost(network, stop, depot)
    if cost == math.inf:
        cost = state.counters[0].weights[BREACHES]
    return cost + load_price(network, state, depot, network.stops[stop].depot_demand)


@hot
def starting_price(state: State, depot: int) -> float:
    """The penalty for one more route from a depot."""
    site = state.sites[depot]
    return state.counters[0].weights[BREACHES] if site.routes >= site.max_routes else 0.0


@hot
def weighted(weights: Floats, amounts: Floats) -> float:
    total = 0.0
    for kind in range(AMOUNTS):
        total += weights[kind] * amounts[kind]
    return total


@hot
def keeps(network: Network, amounts: Floats, kind: int) -> bool:
    if kind == BREACHES:
        return amounts[kind] < 0.5
    return amounts[kind] < 0.5 * (
        network.least_overrun if kind == LENGTH else network.least_overload
    )


@hot
def is_feasible(network: Network, amounts: Floats) -> bool:
    feasible = True
    for kind in range(1, AMOUNTS):
        feasible &= keeps(network, amounts, kind)
    return feasible
