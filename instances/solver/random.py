"""Random numbers for kernels: splitmix64, whose state is one array cell."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.instances.solver.kernels import hot

RandomState = NDArray[np.uint64]


def random_state(*seeds: int) -> RandomState:
    """A state from a seed and, for independent streams, further numbers."""
    sequence = np.random.SeedSequence([int(seed) for seed in seeds])
    return np.asarray(sequence.generate_state(1, np.uint64), dtype=np.uint64)


@hot
def uniform(state: RandomState) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@hot
def below(state: RandomState, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(state) * count)


@hot
def shuffle(state: RandomState, values: NDArray[Any], count: int) -> None:
    """Put the first `count` values in random order."""
    for last in range(count - 1, 0, -1):
        other = below(state, last + 1)
        values[last], values[other] = values[other], values[last]
