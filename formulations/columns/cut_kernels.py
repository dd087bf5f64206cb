"""A greedy search for sets of customers that too few vehicles serve."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel


class SupportGraph(NamedTuple):
    """How often the master drives between two customers, either way, in compressed rows."""

    starts: Ints
    others: Ints
    amounts: Floats


@kernel
def grow_sets(
    support: SupportGraph, demand: Floats, held: Floats, bias: float, members: Ints, sizes: Ints
) -> Floats:
    """Grow a set from each customer, and give the violation of its worst beginning.

    `held[k]` is what the k largest vehicles hold, and `bias` favours large demands. The set of
    customer `seed` is `members[seed, :sizes[seed]]`.
    """
    count = len(demand)
    violations, attached, border = np.zeros(count), np.zeros(count), np.zeros(count, dtype=np.int64)
    for seed in range(count):
        attached.fill(0.0)
        border[0], waiting, inside, load, vehicles = seed, 1, 0.0, 0.0, 1
        for size in range(1, members.shape[1] + 1):
            place = _most_attached(border, waiting, attached, demand, bias)
            newest, waiting = border[place], waiting - 1
            border[place], members[seed, size - 1] = border[waiting], newest
            inside, load = inside + attached[newest], load + demand[newest]
            attached[newest] = -np.inf
            while vehicles < len(held) and held[vehicles] < load:
                vehicles += 1
            if inside - size + vehicles > violations[seed] + 1e-6:
                violations[seed], sizes[seed] = inside - size + vehicles, size
            for at in range(support.starts[newest], support.starts[newest + 1]):
                if attached[support.others[at]] == 0:
                    border[waiting] = support.others[at]
                    waiting += 1
                attached[support.others[at]] += support.amounts[at]
            if waiting == 0:
                break
    return violations


@hot
def _most_attached(border: Ints, count: int, attached: Floats, demand: Floats, bias: float) -> int:
    place, best = 0, -1.0
    for other in range(count):
        score = attached[border[other]] + bias * demand[border[other]]
        if score > best:
            place, best = other, score
    return place
