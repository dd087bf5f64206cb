"""String removal (Christiaens and Vanden Berghe, 2020): short runs of stops from nearby routes."""

from hybrid_lrp.heuristics.routing.edits import close_route, detach, open_route
from hybrid_lrp.heuristics.routing.state import LONG_ROUTE, MOST_REMOVED, UNROUTED, Network, State
from hybrid_lrp.instances.solver.kernels import hot, step
from hybrid_lrp.instances.solver.random import below, uniform

LONGEST_STRING = 6
FEWEST_STRINGS = 2  # where vehicles are full, the stops of one string can only go back
SPLIT_CHANCE = 0.5


@step
def remove_strings(network: Network, state: State, seed: int, mean_removed: float) -> None:
    counters = state.counters[0]
    longest = min(LONGEST_STRING, network.stop_count / max(counters.in_use, 1))
    spread = 4 * mean_removed / (1 + longest) + 1 - 2 * FEWEST_STRINGS
    strings = int(FEWEST_STRINGS + uniform(state.random) * max(spread, 1.0))
    counters.query += 1
    for rank in range(network.neighbours.shape[1]):
        stop = network.neighbours[seed, rank]
        number = state.nodes[stop].route
        size = state.routes[number].size
        is_ruined = state.seen_at[number] == counters.query and size <= LONG_ROUTE
        if number == UNROUTED or is_ruined:
            continue
        state.seen_at[number] = counters.query
        length = min(size, int(1 + uniform(state.random) * min(size, longest + 0.5)))
        remove_string(network, state, stop, length)
        strings -= 1
        if strings == 0 or counters.removed + LONGEST_STRING + 1 > MOST_REMOVED:
            break


@hot
def remove_string(network: Network, state: State, stop: int, length: int) -> None:
    """Remove `length` stops around `stop`, perhaps sparing a run in their middle."""
    counters = state.counters[0]
    route = open_route(network, state, state.nodes[stop].route)
    spared = spared_from = 0
    if 1 < length < route.size and uniform(state.random) < SPLIT_CHANCE:
        spared = 1 + below(state.random, min(route.size - length, LONG_ROUTE))
        spared_from = 1 + below(state.random, length - 1)
    for _ in range(below(state.random, length + spared)):
        stop = state.nodes[stop].previous
        if stop >= network.stop_count:
            stop = state.nodes[stop].previous
    for position in range(length + spared):
        if stop >= network.stop_count:  # a string may run through the depot
            stop = state.nodes[stop].next
        following = state.nodes[stop].next
        if not spared_from <= position < spared_from + spared:
            detach(network, state, route, stop)
            state.removed[counters.removed] = stop
            counters.removed += 1
        stop = following
    close_route(network, state, route)
