"""What things cost. A *price* is a cost plus the weighted amounts by which rules are broken."""

import math
from typing import Any

from hybrid_lrp.heuristics.routing.rules import (
    AMOUNTS,
    BREACHES,
    COST,
    NOTHING,
    SITE_LOAD,
    Segment,
    excess,
    overload,
)
from hybrid_lrp.heuristics.routing.state import NONE, Network, State
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot


@hot
def distance_into(network: Network, origin: int, stop: int) -> float:
    """`distance`, read along the stop's own row of memory."""
    if network.leg.is_dense:
        return network.transposed[stop, origin]
    return distance(network.leg, origin, stop)


@hot
def site_overload(network: Network, site: Any, added: float) -> float:
    scales = network.scales
    return overload(site.load + added, site.capacity, scales.least[SITE_LOAD], scales.site_curve)


@hot
def driving_price(
    network: Network, weights: Floats, route: Segment, vehicle: int
) -> tuple[float, float]:
    """A route's cost with this vehicle, and its penalty."""
    amounts = excess(network.scales, route, network.leg.vehicles[vehicle])
    return amounts[COST], penalty_of(weights, amounts)


@hot
def penalty_of(weights: Floats, driving: Any) -> float:
    """For the amounts of driving a route."""
    penalty = NOTHING
    for kind in range(1, AMOUNTS):
        if kind != SITE_LOAD:
            penalty += weights[kind] * driving[kind]
    return penalty


@hot
def best_vehicle(network: Network, state: State, route: Segment, current: int) -> tuple[float, int]:
    """The vehicle type of least price for a route that now has `current`, or NONE."""
    weights, vehicles, used = state.counters[0].weights, network.leg.vehicles, state.vehicles_used
    freed = current != NONE and used[current] > vehicles[current].count
    least, chosen = math.inf, 0
    for vehicle in range(len(vehicles)):
        cost, penalty = driving_price(network, weights, route, vehicle)
        if vehicle != current:
            penalty += weights[BREACHES] * ((used[vehicle] >= vehicles[vehicle].count) - freed)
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
    cost = assignment_cost(network.leg, stop, depot)
    if cost == math.inf:
        cost = state.counters[0].weights[BREACHES]
    return cost + load_price(network, state, depot, network.leg.stops[stop].depot_demand)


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
def plan_price(state: State) -> float:
    return weighted(state.counters[0].weights, state.counters[0].amounts)


@hot
def keeps(network: Network, amounts: Floats, kind: int) -> bool:
    return amounts[kind] < 0.5 * network.scales.least[kind]


@hot
def is_feasible(network: Network, amounts: Floats) -> bool:
    feasible = True
    for kind in range(1, AMOUNTS):
        feasible &= keeps(network, amounts, kind)
    return feasible
