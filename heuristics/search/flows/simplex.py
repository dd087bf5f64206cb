"""The network simplex method for a transportation problem whose senders open and close.

Nodes are the senders, then the receivers, then a root. No arc has a capacity, so a solution is
just its spanning tree, which is cheap to copy and stays feasible when a sender closes: that only
makes its lanes prohibitive. A sender's arc in the tree points up and a receiver's down. Arcs
without flow point down, which prevents cycling (Cunningham, 1976).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.runtime.kernels import hot, kernel

NONE = -1
NODES_PER_PIVOT = 12  # nodes with an improving arc are compared in blocks of this many nodes


class Network(NamedTuple):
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


class Tree(NamedTuple):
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


class Arc(NamedTuple):
    saving: float
    tail: int
    head: int
    cost: float
    is_lane: int


@kernel
def link_children(tree: Tree) -> None:
    tree.child.fill(NONE)
    for node in range(len(tree.parent) - 1):
        _attach(tree, node, tree.parent[node])


@kernel
def optimise(network: Network, tree: Tree, is_open: Bools, floor: Floats, work: int) -> bool:
    """Pivot for about `work` steps, and say whether the tree is optimal."""
    root = len(tree.parent) - 1
    node = tree.child[root]
    while node != NONE:
        _reprice(network, tree, is_open, floor, node)
        node = tree.after[node]
    nothing = Arc(1e-14 * network.prohibitive, NONE, NONE, 0.0, 0)
    node, quiet, best = 0, 0, nothing
    while root > 0 and quiet < root + NODES_PER_PIVOT:
        if node == 0:
            _find_floors(network, tree, is_open, floor)
        best, lanes = _best_arc_at(network, tree, is_open, floor, node, best)
        node, quiet, work = (node + 1 if node + 1 < root else 0), quiet + 1, work - lanes
        if best.tail != NONE and quiet % NODES_PER_PIVOT == 0:
            work -= 4 * _reprice(network, tree, is_open, floor, _pivot(network, tree, best))
            quiet, best = 0, nothing
            if work < 0:
                return False
        elif best.tail != NONE and quiet > NODES_PER_PIVOT:
            quiet = 1
    return True


@hot
def _find_floors(network: Network, tree: Tree, is_open: Bools, floor: Floats) -> None:
    """The lowest price of an open sender in each tier, at which a scan of ranked lanes ends."""
    floor[0] = floor[1] = np.inf if network.ranked else -np.inf
    for sender in range(len(is_open)):
        if is_open[sender]:
            tier = int(sender >= network.upper_tier)
            floor[tier] = min(floor[tier], tree.price[sender])


@hot
def _best_arc_at(
    network: Network, tree: Tree, is_open: Bools, floor: Floats, node: int, best: Arc
) -> tuple[Arc, int]:
    """The arc of this node that saves more than `best`, or `best`; and the work that it took."""
    price, receiver = tree.price[node], node - len(is_open)
    if receiver < 0:
        head, cost = network.spare_to[node], network.spare_cost[node]
        saving = tree.price[head] - price - cost
        return (Arc(saving, node, head, cost, 0) if saving > best.saving else best), 1
    owner, shortage_cost = network.owner[receiver], network.shortage_cost[receiver]
    if owner != NONE and not is_open[owner]:
        return best, 1
    if price - shortage_cost > best.saving:
        best = Arc(price - shortage_cost, len(tree.price) - 1, node, shortage_cost, 0)
    lane, end = network.first[receiver], network.first[receiver + 1]
    reach = price - floor[int(owner == NONE)]
    while lane < end and reach - network.cost[lane] > best.saving:
        sender = np.int64(network.tail[lane])
        saving = price - tree.price[sender] - network.cost[lane]
        if saving > best.saving and is_open[sender]:
            best = Arc(saving, sender, node, network.cost[lane], 1)
        lane += 1
    return best, 2 + lane - network.first[receiver]


@hot
def _pivot(network: Network, tree: Tree, arc: Arc) -> int:
    """Bring an arc into the tree, and give the top of the subtree that moved."""
    senders = len(network.spare_to)
    amount, leaving, apex, on_tail_side = _blocking_arc(tree, senders, arc)
    for node, change in ((arc.tail, -amount), (arc.head, amount)):
        while amount > 0 and node != apex:
            tree.flow[node] += change if node < senders else -change
            node = tree.parent[node]
    top, parent = (arc.tail, arc.head) if on_tail_side else (arc.head, arc.tail)
    node, flow, cost, is_lane = top, amount, arc.cost, arc.is_lane
    while True:  # turn the path from the new arc to the leaving one upside down
        above = tree.parent[node]
        _detach(tree, node)
        _attach(tree, node, parent)
        tree.flow[node], flow = flow, tree.flow[node]
        tree.cost[node], cost = cost, tree.cost[node]
        tree.is_lane[node], is_lane = is_lane, tree.is_lane[node]
        if node == leaving:
            return top
        node, parent = above, node


@hot
def _blocking_arc(tree: Tree, senders: int, arc: Arc) -> tuple[float, int, int, bool]:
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
def _reprice(network: Network, tree: Tree, is_open: Bools, floor: Floats, top: int) -> int:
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
def _attach(tree: Tree, node: int, parent: int) -> None:
    sibling = tree.child[parent]
    tree.parent[node], tree.after[node], tree.before[node] = parent, sibling, NONE
    if sibling != NONE:
        tree.before[sibling] = node
    tree.child[parent] = node


@hot
def _detach(tree: Tree, node: int) -> None:
    before, after = tree.before[node], tree.after[node]
    if before == NONE:
        tree.child[tree.parent[node]] = after
    else:
        tree.after[before] = after
    if after != NONE:
        tree.before[after] = before
