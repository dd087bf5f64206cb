"""The paper's encoding, crossover and mutations, on the priorities of one part."""

import heapq

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import kernel


def encode_priorities(amounts: Floats, lane_cost: Floats) -> Ints:
    """Priorities for a transport: the leaf with the cheapest lane gets the highest, and is cut.

    Nodes on a cycle follow the leaves, and nodes without a shipment come last.
    """
    sender_count = len(amounts)
    lanes: list[dict[int, float]] = [{} for _ in range(sum(amounts.shape))]
    for sender, receiver in np.argwhere(amounts > 0).tolist():
        cost, node = lane_cost[sender, receiver], sender_count + receiver
        lanes[sender][node] = lanes[node][sender] = cost
    idle = [node for node, own in enumerate(lanes) if not own]
    leaves = [(min(own.values()), node) for node, own in enumerate(lanes) if len(own) == 1]
    heapq.heapify(leaves)
    ranking = []
    while leaves:
        _, leaf = heapq.heappop(leaves)
        ranking.append(leaf)
        if lanes[leaf]:
            other, _ = lanes[leaf].popitem()
            del lanes[other][leaf]
            if len(lanes[other]) == 1:
                heapq.heappush(leaves, (min(lanes[other].values()), other))
    ranking += [node for node, own in enumerate(lanes) if own] + idle
    return np.argsort(ranking[::-1])


@kernel
def weight_mapped(head: Ints, tail: Ints, cut: int) -> Ints:
    """`head`, whose values from `cut` on are rearranged to rise and fall as those of `tail` do."""
    count = len(head)
    position_in_tail, is_free = np.full(count, -1), np.zeros(count, np.bool_)
    for position in range(cut, count):
        position_in_tail[tail[position]] = position
        is_free[head[position]] = True
    child, value = head.copy(), 0
    for position in position_in_tail:
        if position >= 0:
            while not is_free[value]:
                value += 1
            child[position] = value
            value += 1
    return child


def inserted(genes: Ints, origin: int, target: int) -> Ints:
    """The genes, with one taken out and put back at another position."""
    return np.insert(np.delete(genes, origin), target, genes[origin])
