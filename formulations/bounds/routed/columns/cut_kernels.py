"""A greedy search for sets of customers that too few vehicles serve."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.runtime.kernels import kernel


@kernel
def grow_sets(
    joined: Floats, demand: Floats, held: Floats, bias: float, members: Ints, sizes: Ints
) -> Floats:
    """Grow a set from each customer, and give the violation of its worst beginning.

    `joined` is the LP's traffic between two customers, and `held[k]` what the k largest vehicles
    hold. The set of customer `seed` is `members[seed, :sizes[seed]]`. `bias` favours large demands.
    """
    count = len(demand)
    violations, attached = np.zeros(count), np.zeros(count)
    for seed in range(count):
        for other in range(count):
            attached[other] = 0.0
        newest, inside, load, vehicles = seed, 0.0, 0.0, 1
        for size in range(1, members.shape[1] + 1):
            members[seed, size - 1] = newest
            inside += attached[newest]
            load += demand[newest]
            attached[newest] = -np.inf
            while vehicles < len(held) and held[vehicles] < load:
                vehicles += 1
            if inside - size + vehicles > violations[seed] + 1e-6:
                violations[seed], sizes[seed] = inside - size + vehicles, size
            added, newest, best = newest, -1, 0.0
            for other in range(count):
                attached[other] += joined[added, other]
                if attached[other] > 1e-6 and attached[other] + bias * demand[other] > best:
                    newest, best = other, attached[other] + bias * demand[other]
            if newest < 0:
                break
    return violations
