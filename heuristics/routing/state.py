"""The kernel's data: a `Network` that never changes, and a `State` for each thread.

A route is a circular list of nodes. Nodes below `stop_count` are stops; node `stop_count + r` is
the *anchor* of route `r`, and stands at its depot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.heuristics.routing.rules import AMOUNTS, SEGMENT_SIZE, SUMS, Scales
from hybrid_lrp.instances.arrays import Floats, Ints, Records, record
from hybrid_lrp.instances.solver.compiled_leg import CompiledLeg
from hybrid_lrp.instances.solver.references import by_reference

UNROUTED = 0  # route 0 is never used
NONE = -1
NEAR_DEPOTS = 8
MOST_REMOVED = 128
LONG_ROUTE = 40  # a route of more stops is searched only near the stop in hand

HEAD, TAIL = range(2)

NODE = record(next="u4", previous="u4", route="u4", spot="u4", lane="f8", saved_at="i8")
ROUTE = record(
    depot="u4",
    anchor="u4",
    vehicle="i8",
    size="i4",
    barred="i4",  # stops that its depot may not serve
    depot_load="f8",
    length="f8",
    sums=("f8", SUMS),  # of its stops' segments
    assignment_cost="f8",
    amounts=("f8", AMOUNTS),  # of driving it
    saved_at="i8",
)
# A capacity that loads count against: a depot's, and above it a trunk route's and a source's.
SITE = record(load="f8", capacity="f8", parent="i8", routes="f8", max_routes="f8", open="?")
COUNTERS = record(
    step="i8",  # numbers the iterations, to mark what each has saved
    query="i8",  # numbers the look-ups, to mark the routes each has seen
    nodes_saved="i8",
    routes_saved="i8",
    in_use="i8",  # `slots[:in_use]` are the routes
    fresh="i8",  # and this many more were begun in this iteration
    removed="i8",
    focused="i8",
    driven="f8",  # routes that have a stop
    most_driven="f8",  # no further route is begun while another place exists
    unsynced="i8",
    best_cost="f8",
    amounts=("f8", AMOUNTS),  # of the whole plan
    saved_amounts=("f8", AMOUNTS),
    weights=("f8", AMOUNTS),
    kept=("f8", AMOUNTS),  # recent iterations that kept each rule
    recounted=("f8", AMOUNTS),
)


@by_reference
class Network(NamedTuple):
    """A leg, with what the search knows of it beforehand."""

    leg: CompiledLeg  # with `scales.missing` for each missing lane
    scales: Scales
    transposed: Floats  # the leg's matrix
    neighbours: NDArray[np.uint32]  # [stop, rank]: the stop itself, then the nearest
    separations: Floats  # [stop, rank]: the shorter way between the stop and that neighbour
    least_assignment_costs: Floats  # per stop
    stop_count: int
    least_fixed_cost: float
    least_rate: float
    most_capacity: float
    is_rich: bool
    is_debugged: bool


@by_reference
class State(NamedTuple):
    nodes: Records
    routes: Records
    sites: Records
    vehicles_used: Floats
    # [node, HEAD or TAIL]: the segment from the depot through it, and from it to the depot.
    partials: Floats | None
    counters: Records  # one record
    random: NDArray[np.uint64]
    near_depots: NDArray[np.int32]  # [stop, rank]: the open depots that serve it cheapest
    slots: Ints  # route numbers, those in use first
    slot_of: Ints
    seen_at: Ints  # per route, the last look-up that saw it
    focus: Ints  # the stops around which changes are made
    removed: Ints  # stops that wait to be put back
    sort_keys: Floats
    # What this iteration changed, as it was before.
    saved_nodes: Records
    saved_node_ids: Ints
    saved_routes: Records
    saved_route_ids: Ints
    # The best feasible plan: per node its successor, depot and vehicle (of an anchor), and
    # whether the node is in `unsynced`, the list of those that have changed since.
    best: NDArray[np.int32]
    unsynced: Ints


@by_reference
class Tours(NamedTuple):
    """Routes at rest: route `r` visits `stops[starts[r]:starts[r + 1]]`."""

    stops: Ints
    starts: Ints
    depots: Ints
    vehicles: Ints


def no_tours() -> Tours:
    return Tours(*(np.zeros(size, np.int64) for size in (0, 1, 0, 0)))


def new_state(network: Network, site_count: int) -> State:
    stops = network.stop_count
    routes = stops + 2 * MOST_REMOVED
    nodes = stops + routes
    return State(
        nodes=np.zeros(nodes, NODE),
        routes=np.zeros(routes, ROUTE),
        sites=np.zeros(site_count, SITE),
        vehicles_used=np.zeros(len(network.leg.vehicles)),
        partials=np.zeros((nodes, 2, SEGMENT_SIZE)) if network.is_rich else None,
        counters=np.zeros(1, COUNTERS),
        random=np.zeros(1, np.uint64),
        near_depots=np.zeros((stops, NEAR_DEPOTS), np.int32),
        slots=np.zeros(routes - 1, np.int64),
        slot_of=np.zeros(routes, np.int64),
        seen_at=np.zeros(routes, np.int64),
        focus=np.zeros(stops, np.int64),
        removed=np.zeros(MOST_REMOVED, np.int64),
        sort_keys=np.zeros(MOST_REMOVED),
        saved_nodes=np.zeros(nodes, NODE),
        saved_node_ids=np.zeros(nodes, np.int64),
        saved_routes=np.zeros(routes, ROUTE),
        saved_route_ids=np.zeros(routes, np.int64),
        best=np.zeros((nodes, 4), np.int32),
        unsynced=np.zeros(nodes, np.int64),
    )
