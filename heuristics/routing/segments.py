"""The segment of a route, as it stands and with one more stop, in the kernel's two variants.

The variants differ in `partials`, which is None in the plain one. numba drops the branch that an
argument of None rules out, so neither pays for the other.
"""

from typing import Any

from numba.np.unsafe.ndarray import to_fixed_tuple

from hybrid_lrp.heuristics.routing.rules import (
    SEGMENT_SIZE,
    SUMS,
    Segment,
    join,
    of_depot,
    of_drive,
    of_stop,
)
from hybrid_lrp.heuristics.routing.state import HEAD, TAIL, Network, State
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.compiled_leg import distance
from hybrid_lrp.instances.solver.kernels import hot, step


@hot
def stored(values: Floats) -> Segment:
    return Segment(*to_fixed_tuple(values, SEGMENT_SIZE))


@hot
def summed(route: Any) -> Segment:
    """Of a route's stops, in any order and with no lanes."""
    return Segment(*to_fixed_tuple(route.sums, SUMS))


@hot
def via(first: Segment, lane: float, second: Segment) -> Segment:
    """One segment, a drive of this length, and then the other."""
    return join(join(first, of_drive(lane)), second)


@hot
def alone(network: Network, stop: int, depot: int, out: float, back: float) -> Segment:
    """A route with only this stop, and with lanes of these lengths."""
    end = of_depot(network.leg, depot)
    return via(via(end, out, of_stop(network.leg, stop)), back, end)


@hot
def whole(state: State, partials: Floats | None, route: Any) -> Segment:
    if partials is None:
        return join(summed(route), of_drive(route.length))
    last = state.nodes[route.anchor].previous
    end = stored(partials[route.anchor, TAIL])
    return via(stored(partials[last, HEAD]), state.nodes[last].lane, end)


@hot
def with_stop(
    network: Network,
    state: State,
    partials: Floats | None,
    route: Any,
    stop: int,
    after: int,
    detour: float,
) -> Segment:
    """The route with the stop put `after` a node, which makes it longer by `detour`."""
    leg = network.leg
    if partials is None:
        return via(summed(route), route.length + detour, of_stop(leg, stop))
    here = state.nodes[after]
    head = via(stored(partials[after, HEAD]), distance(leg, here.spot, stop), of_stop(leg, stop))
    onward = distance(leg, stop, state.nodes[here.next].spot)
    return via(head, onward, stored(partials[here.next, TAIL]))


@hot
def add_to_sums(network: Network, route: Any, stop: int, sign: int) -> None:
    added: Any = of_stop(network.leg, stop)
    for field in range(SUMS):
        route.sums[field] += sign * added[field]


@hot
def refresh(network: Network, state: State, partials: Floats | None, route: Any) -> None:
    """To be called once a route's links have changed."""
    if partials is not None and route.size > 0:
        join_heads_and_tails(network, state, partials, route)


@step
def join_heads_and_tails(network: Network, state: State, partials: Floats, route: Any) -> None:
    leg, nodes = network.leg, state.nodes
    head = tail = of_depot(leg, route.depot)
    ahead = behind = route.anchor
    for _ in range(route.size):
        store(partials[ahead, HEAD], head)
        store(partials[behind, TAIL], tail)
        head = via(head, nodes[ahead].lane, of_stop(leg, nodes[ahead].next))
        ahead, behind = nodes[ahead].next, nodes[behind].previous
        tail = via(of_stop(leg, behind), nodes[behind].lane, tail)
    store(partials[ahead, HEAD], head)
    store(partials[behind, TAIL], tail)


@hot
def store(values: Floats, segment: Any) -> None:
    for field in range(SEGMENT_SIZE):
        values[field] = segment[field]
