"""Crossovers and mutations that know nothing of what the genes mean."""

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Ints


def two_positions(rng: np.random.Generator, length: int) -> tuple[int, int]:
    """Two different positions in a row of at least two genes."""
    first = int(rng.integers(length))
    return first, (first + int(rng.integers(1, length))) % length


def swapped(genes: Ints, first: int, second: int) -> Ints:
    changed = genes.copy()
    changed[first], changed[second] = genes[second], genes[first]
    return changed


def uniform_crossover(first: Ints, second: Ints, mask: Bools) -> tuple[Ints, Ints]:
    """Each child has its own parent's genes where the mask is set, and the other's elsewhere."""
    return np.where(mask, first, second), np.where(mask, second, first)


def point_crossover(own: Ints, other: Ints, start: int, end: int) -> Ints:
    """`own` with the genes of `other` from `start` to `end`: one-point if that is the row's end."""
    child = own.copy()
    child[start:end] = other[start:end]
    return child


def order_crossover(own: Ints, other: Ints, cut: int) -> Ints:
    """The permutation `own` up to the cut, then the remaining values in the order of `other`."""
    is_taken = np.zeros(len(own), dtype=np.bool_)
    is_taken[own[:cut]] = True
    return np.concatenate((own[:cut], other[~is_taken[other]]))
