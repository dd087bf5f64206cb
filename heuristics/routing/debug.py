"""With `HYBRID_LRP_DEBUG=1`, each predicted price is held against a recount from scratch."""

import math
from typing import Any

from hybrid_lrp.heuristics.routing.prices import site_overload, weighted
from hybrid_lrp.heuristics.routing.rules import (
    AMOUNTS,
    BREACHES,
    COST,
    SITE_LOAD,
    excess,
    of_depot,
    of_stop,
)
from hybrid_lrp.heuristics.routing.segments import via
from hybrid_lrp.heuristics.routing.state import Network, State
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot, step

TOLERANCE = 1e-7


@hot
def confirm(network: Network, state: State, predicted: float) -> None:
    """Raise unless the plan has the `predicted` price, and its running totals are true."""
    if network.is_debugged:
        recount(network, state, predicted)


@step
def recount(network: Network, state: State, predicted: float) -> None:
    counters = state.counters[0]
    amounts, weights = counters.recounted, counters.weights
    for kind in range(AMOUNTS):
        amounts[kind] = 0.0
    for slot in range(counters.in_use + counters.fresh):
        if state.routes[state.slots[slot]].size > 0:
            recount_route(network, state, state.routes[state.slots[slot]])
    for index in range(len(state.sites)):
        site = state.sites[index]
        amounts[SITE_LOAD] += site_overload(network, site, 0.0)
        amounts[BREACHES] += max(0.0, site.routes - site.max_routes)
    for vehicle in range(len(state.vehicles_used)):
        spare = network.leg.vehicles[vehicle].count - state.vehicles_used[vehicle]
        amounts[BREACHES] += max(0.0, -spare)
    price = weighted(weights, amounts)
    noise = TOLERANCE * (price + weights[BREACHES])
    for kind in range(AMOUNTS):
        if not weights[kind] * abs(amounts[kind] - counters.amounts[kind]) <= noise:
            raise AssertionError("the routing kernel's running totals differ from a recount")
    if not abs(predicted - price) <= noise:
        raise AssertionError("the routing kernel's predicted price differs from a recount")


@hot
def recount_route(network: Network, state: State, route: Any) -> None:
    leg, amounts = network.leg, state.counters[0].recounted
    home = network.stop_count + route.depot
    segment, spot, stop = of_depot(leg, route.depot), home, state.nodes[route.anchor].next
    while stop != route.anchor:
        segment = via(segment, distance(leg, spot, stop), of_stop(leg, stop))
        cost = assignment_cost(leg, stop, route.depot)
        amounts[BREACHES if cost == math.inf else COST] += 1.0 if cost == math.inf else cost
        spot, stop = stop, state.nodes[stop].next
    segment = via(segment, distance(leg, spot, home), of_depot(leg, route.depot))
    driving = excess(network.scales, segment, leg.vehicles[route.vehicle])
    for kind in range(AMOUNTS):
        amounts[kind] += driving[kind]
