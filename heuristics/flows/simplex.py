"""The network simplex method for a transportation problem whose senders open and close.

Nodes are the senders, then the receivers, then a root. No arc has a capacity, so a solution is
just its spanning tree, which is cheap to copy and stays feasible when a sender closes: that only
makes its lanes prohibitive. A sender's arc in the tree points up and a receiver's down. Arcs
without flow point down, which prevents cycling (Cunningham, 1976).

Most receivers are leaves. They are on no list of children, so moving a subtree never visits them,
and their prices and depths are worked out only when needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.references import by_reference

NONE = -1
NODES_PER_PIVOT = 12  # nodes with an improving arc are compared in blocks of this many nodes


@by_reference
class TransportNetwork(NamedTuple):
    first: Ints  # per receiver, and one more: where its lanes begin in `tail` and `cost`
    tail: NDArray[np.int32]
    cost: Floats
    ranked: bool  # each receiver's lanes are in order of cost
    spare_to: Ints  # per sender: the node that takes what it does not send
    spare_cost: Floats
    shortage_cost: Floats  # per receiver: the price of a unit from the root
    owner: Ints  # per receiver: the sender with which it closes, or NONE
    # Senders before this one feed the receivers that have an owner; the others feed the rest.
    upper_tier: int
    prohibitive: float  # more than any path costs


@by_reference
class SpanningTree(NamedTuple):
    """Per node: the arc to its parent, its price, and its place in the list of its siblings."""

    flow: Floats
    cost: Floats
    price: Floats
    parent: Ints
    is_lane: Ints  # 0 for spare supply and for shortage
    depth: Ints
    child: Ints
    after: Ints
    before: Ints


class EnteringArc(NamedTuple):
    saving: float
    tail: int
    head: int
    cost: float
    is_lane: int


@kernel
def link_children(tree: SpanningTree, senders: int) -> None:
    tree.child.fill(NONE)
    for node in range(len(tree.parent) - 1):  # senders come first, and hang on no sender
        if node < senders or tree.child[node] != NONE:
            _attach(tree, node, tree.parent[node])


@kernel
def optimise(
    network: TransportNetwork, tree: SpanningTree, is_open: Bools, floor: Floats, work: int
) -> bool:
    """Pivot for about `work` steps, and say whether the tree is optimal."""
    root = len(tree.parent) - 1
    for node in range(len(is_open), root):  # these costs may have changed
        if tree.parent[node] == root:
            tree.cost[node] = network.shortage_cost[node - len(is_open)]
    node = tree.child[root]
    while node != NONE:
        _reprice(network, tree, is_open, floor, node)
        node = tree.after[node]
    nothing = EnteringArc(1e-14 * network.prohibitive, NONE, NONE, 0.0, 0)
    node, quiet, best = 0, 0, nothing
    while root > 0 and quiet < root + NODES_PER_PIVOT:
        if node == 0:
            _find_floors(network, tree, is_open, floor)
        best, lanes = _best_arc_at(network, tree, is_open, floor, node, best)
        node, quiet, work = (node + 1 if node + 1 < root else 0), quiet + 1, work - lanes
        if best.tail != NONE and quiet % NODES_PER_PIVOT == 0:
            work -= 4 * _pivot(network, tree, is_open, floor, best)
            quiet, best = 0, nothing
            if work < 0:
                return False
        elif best.tail != NONE and quiet > NODES_PER_PIVOT:
            quiet = 1
    return True


@hot
def _find_floors(
    network: TransportNetwork, tree: SpanningTree, is_open: Bools, floor: Floats
) -> None:
    """The lowest price of an open sender in each tier, at which a scan of ranked lanes ends."""
    floor[0] = floor[1] = np.inf if network.ranked else -np.inf
    for sender in range(len(is_open)):
        if is_open[sender]:
            tier = int(sender >= network.upper_tier)
            floor[tier] = min(floor[tier], tree.price[sender])


@hot
def _best_arc_at(
    network: TransportNetwork,
    tree: SpanningTree,
    is_open: Bools,
    floor: Floats,
    node: int,
    best: EnteringArc,
) -> tuple[EnteringArc, int]:
    """The arc of this node that saves more than `best`, or `best`; and the work that it took."""
    receiver = node - len(is_open)
    if receiver < 0:
        head, cost = network.spare_to[node], network.spare_cost[node]
        saving = _receiver_price(network, tree, is_open, head) - tree.price[node] - cost
        return (EnteringArc(saving, node, head, cost, 0) if saving > best.saving else best), 1
    owner, shortage_cost = network.owner[receiver], network.shortage_cost[receiver]
    if owner != NONE and not is_open[owner]:
        return best, 1
    price = _receiver_price(network, tree, is_open, node)
    if price - shortage_cost > best.saving:
        best = EnteringArc(price - shortage_cost, len(tree.price) - 1, node, shortage_cost, 0)
    lane, end = network.first[receiver], network.first[receiver + 1]
    reach = price - floor[int(owner == NONE)]
    while lane < end and reach - network.cost[lane] > best.saving:
        sender = int(np.int64(network.tail[lane]))
        saving = price - tree.price[sender] - network.cost[lane]
        if saving > best.saving and is_open[sender]:
            best = EnteringArc(saving, sender, node, network.cost[lane], 1)
        lane += 1
    return best, 2 + lane - network.first[receiver]


@hot
def _receiver_price(
    network: TransportNetwork, tree: SpanningTree, is_open: Bools, node: int
) -> float:
    parent = tree.parent[node]
    if parent == NONE:
        return 0.0
    is_barred = tree.is_lane[node] and not is_open[parent]
    return float(tree.price[parent] + (2 * network.prohibitive if is_barred else tree.cost[node]))


@hot
def _pivot(
    network: TransportNetwork, tree: SpanningTree, is_open: Bools, floor: Floats, arc: EnteringArc
) -> int:
    """Bring an arc into the tree, and count the nodes that get new prices."""
    senders = len(network.spare_to)
    if _is_leaf(tree, senders, arc.head):
        _attach(tree, arc.head, tree.parent[arc.head])
        tree.price[arc.head] = _receiver_price(network, tree, is_open, arc.head)
        tree.depth[arc.head] = tree.depth[tree.parent[arc.head]] + 1
    amount, leaving, apex, on_tail_side = _blocking_arc(tree, senders, arc)
    for node, change in ((arc.tail, -amount), (arc.head, amount)):
        while amount > 0 and node != apex:
            tree.flow[node] += change if node < senders else -change
            node = tree.parent[node]
    top, parent = (arc.tail, arc.head) if on_tail_side else (arc.head, arc.tail)
    cut_from = tree.parent[leaving]
    _rehang(tree, top, parent, leaving, amount, arc)
    count = _reprice(network, tree, is_open, floor, top)
    for node in (leaving, cut_from):
        if _is_leaf(tree, senders, node):
            _detach(tree, node)
    return count


@hot
def _is_leaf(tree: SpanningTree, senders: int, node: int) -> bool:
    return bool(node >= senders and tree.child[node] == NONE and tree.parent[node] != NONE)


@hot
def _rehang(
    tree: SpanningTree, node: int, parent: int, leaving: int, flow: float, arc: EnteringArc
) -> None:
    """Hang `node` on the new arc, turning the path from there to `leaving` upside down."""
    cost, is_lane = arc.cost, arc.is_lane
    while True:
        above = tree.parent[node]
        _detach(tree, node)
        _attach(tree, node, parent)
        tree.flow[node], flow = flow, tree.flow[node]
        tree.cost[node], cost = cost, tree.cost[node]
        tree.is_lane[node], is_lane = is_lane, tree.is_lane[node]
        if node == leaving:
            return
        node, parent = above, node


@hot
def _blocking_arc(
    tree: SpanningTree, senders: int, arc: EnteringArc
) -> tuple[float, int, int, bool]:
    """The first arc to run dry, going round the cycle from its apex in the new arc's direction."""
    tail, head = arc.tail, arc.head
    tail_flow, tail_block, head_flow, head_block = np.inf, NONE, np.inf, NONE
    while tail != head:
        if tree.depth[tail] >= tree.depth[head]:
            if tail < senders and tree.flow[tail] <= tail_flow:
                tail_flow, tail_block = tree.flow[tail], tail
            tail = tree.parent[tail]
        else:
            if head >= senders and tree.flow[head] < head_flow:
                head_flow, head_block = tree.flow[head], head
            head = tree.parent[head]
    if tail_flow <= head_flow:
        return tail_flow, tail_block, tail, True
    return head_flow, head_block, tail, False


@hot
def _reprice(
    network: TransportNetwork, tree: SpanningTree, is_open: Bools, floor: Floats, top: int
) -> int:
    """Set prices and depths in a subtree from those of its parent, and count its nodes."""
    node, count = top, 0
    while True:
        parent = tree.parent[node]
        is_sender = node < len(is_open)
        cost = tree.cost[node]
        if tree.is_lane[node] and not is_open[node if is_sender else parent]:
            cost = 2 * network.prohibitive
        tree.price[node] = tree.price[parent] + (-cost if is_sender else cost)
        tree.depth[node] = tree.depth[parent] + 1
        if is_sender and is_open[node]:
            tier = int(node >= network.upper_tier)
            floor[tier] = min(floor[tier], tree.price[node])
        count += 1
        if tree.child[node] != NONE:
            node = tree.child[node]
            continue
        while node != top and tree.after[node] == NONE:
            node = tree.parent[node]
        if node == top:
            return count
        node = tree.after[node]


@hot
def _attach(tree: SpanningTree, node: int, parent: int) -> None:
    sibling = tree.child[parent]
    tree.parent[node], tree.after[node], tree.before[node] = parent, sibling, NONE
    if sibling != NONE:
        tree.before[sibling] = node
    tree.child[parent] = node


@hot
def _detach(tree: SpanningTree, node: int) -> None:
    before, after = tree.before[node], tree.after[node]
    if before == NONE:
        tree.child[tree.parent[node]] = after
    else:
        tree.after[before] = after
    if after != NONE:
        tree.before[after] = before
