"""Routes into a `State` and out of it."""

import math

import numpy as np

from hybrid_lrp.heuristics.routing.edits import (
    attach,
    begin_iteration,
    begin_route,
    close_route,
    commit,
    keep_as_best,
)
from hybrid_lrp.heuristics.routing.moves import cheapest_exit, reroot
from hybrid_lrp.heuristics.routing.prices import (
    distance_into,
    is_feasible,
    load_price,
    site_overload,
    starting_price,
)
from hybrid_lrp.heuristics.routing.recreate import reinsert_removed
from hybrid_lrp.heuristics.routing.rules import BREACHES, SITE_LOAD
from hybrid_lrp.heuristics.routing.state import (
    NEAR_DEPOTS,
    NONE,
    UNROUTED,
    Network,
    State,
    Tours,
)
from hybrid_lrp.instances.arrays import Bools, Ints
from hybrid_lrp.instances.solver.compiled_leg import assignment_cost, distance
from hybrid_lrp.instances.solver.kernels import hot, kernel, step

# While routes are this few, a first insertion tries them all.
FEW_ROUTES = 150


@kernel
def load_tours(
    network: Network,
    state: State,
    tours: Tours,
    open_depots: Ints,
    order: Ints,
    homes: Ints,
    is_hosted: Bools,
    may_reroot: bool,
) -> None:
    """Fill a cleared state with `tours`, made to fit the open depots.

    The stops in `order` that the tours lack are inserted, at their `homes` unless those are NONE.
    The hosted ones are left out.
    """
    counters = state.counters[0]
    for index in range(len(state.sites)):
        site = state.sites[index]
        counters.amounts[SITE_LOAD] += site_overload(network, site, 0.0)
    for stop in range(network.stop_count):
        find_near_depots(network, state, stop, open_depots)
    for tour in range(len(tours.depots)):
        add_tour(network, state, tours, tour, is_hosted)
    for sweep in range(2 if may_reroot else 0):  # first the routes that lost their depot
        for slot in range(counters.in_use):
            if sweep or not state.sites[state.routes[state.slots[slot]].depot].open:
                reroot_at_best(network, state, state.slots[slot])
    for stop in order:
        if state.nodes[stop].route == UNROUTED and not is_hosted[stop]:
            begin_iteration(state)
            reach = network.neighbours.shape[1] + (counters.in_use <= FEW_ROUTES)
            state.removed[0], counters.removed = stop, 1
            reinsert_removed(network, state, reach, homes[stop], math.inf)
            commit(state)
    if is_feasible(network, counters.amounts):
        keep_as_best(network, state)


@step
def find_near_depots(network: Network, state: State, stop: int, open_depots: Ints) -> None:
    near, keys = state.near_depots, state.sort_keys
    for rank in range(NEAR_DEPOTS):
        near[stop, rank], keys[rank] = NONE, math.inf
    for depot in open_depots:
        spot = network.stop_count + depot
        key = distance_into(network, spot, stop) + distance(network.leg, stop, spot)
        key *= network.least_rate or 1e-9
        key = min(key + assignment_cost(network.leg, stop, depot), 1e300)
        rank = NEAR_DEPOTS
        while rank > 0 and keys[rank - 1] > key:
            if rank < NEAR_DEPOTS:
                near[stop, rank], keys[rank] = near[stop, rank - 1], keys[rank - 1]
            rank -= 1
        if rank < NEAR_DEPOTS:
            near[stop, rank], keys[rank] = depot, key


@step
def add_tour(network: Network, state: State, tours: Tours, tour: int, is_hosted: Bools) -> None:
    begin_iteration(state)
    number = begin_route(network, state, tours.depots[tour], tours.vehicles[tour])
    route, after = state.routes[number], network.stop_count + number
    for position in range(tours.starts[tour], tours.starts[tour + 1]):
        stop = tours.stops[position]
        if not is_hosted[stop] and state.nodes[stop].route == UNROUTED:
            attach(network, state, route, stop, after)
            after = stop
    close_route(network, state, route)
    commit(state)


@step
def reroot_at_best(network: Network, state: State, number: int) -> None:
    route = state.routes[number]
    current = route.depot
    least, chosen = math.inf, current
    if state.sites[current].open:
        least = rooting_price(network, state, number, current)
        least -= load_price(network, state, current, -route.depot_load)
    first_stop = state.nodes[network.stop_count + number].next
    for rank in range(NEAR_DEPOTS):
        depot = state.near_depots[first_stop, rank]
        if depot != NONE and depot != current:
            price = rooting_price(network, state, number, depot) + starting_price(state, depot)
            price += load_price(network, state, depot, route.depot_load)
            if price < least:
                least, chosen = price, depot
    begin_iteration(state)
    reroot(network, state, number, chosen)
    commit(state)


@hot
def rooting_price(network: Network, state: State, number: int, depot: int) -> float:
    rate = network.leg.vehicles[state.routes[number].vehicle].cost_per_distance
    price = rate * cheapest_exit(network, state, number, depot)[0]
    stop = state.nodes[network.stop_count + number].next
    while stop < network.stop_count:
        cost = assignment_cost(network.leg, stop, depot)
        price += state.counters[0].weights[BREACHES] if cost == math.inf else cost
        stop = state.nodes[stop].next
    return price


def clear(state: State, stop_count: int) -> None:
    """Empty a state, ready for `load_tours`."""
    for array in (state.nodes, state.routes, state.counters, state.vehicles_used):
        array.view(np.uint8)[:] = 0
    state.seen_at[:] = state.best[:] = 0
    state.nodes["spot"][:stop_count] = np.arange(stop_count)
    state.slots[:] = np.arange(1, len(state.routes))
    state.slot_of[1:] = np.arange(len(state.slots))
    state.best[:, 0] = np.arange(len(state.best))
    state.counters["best_cost"] = math.inf


@kernel
def write_tours(network: Network, state: State, tours: Tours) -> int:
    """Write the best plan's routes into roomy `tours`, and return how many they are."""
    if state.counters[0].best_cost == math.inf:  # none was feasible: the current one stands in
        keep_as_best(network, state)
    count = position = 0
    tours.starts[0] = 0
    for anchor in range(network.stop_count, len(state.best)):
        stop = state.best[anchor, 0]
        if stop != anchor:
            while stop != anchor:
                tours.stops[position] = stop
                stop, position = state.best[stop, 0], position + 1
            tours.depots[count], tours.vehicles[count] = (
                state.best[anchor, 1],
                state.best[anchor, 2],
            )
            count += 1
            tours.starts[count] = position
    return count


def best_tours(network: Network, state: State) -> Tours:
    roomy = Tours(*(np.empty(network.stop_count + 1, np.int64) for _ in Tours._fields))
    count = write_tours(network, state, roomy)
    starts = roomy.starts[: count + 1].copy()
    depots, vehicles = roomy.depots[:count].copy(), roomy.vehicles[:count].copy()
    return Tours(roomy.stops[: starts[-1]], starts, depots, vehicles)
