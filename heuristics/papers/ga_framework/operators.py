"""Selection, replacement, crossover and mutation, which know nothing of what the genes mean."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints

Genes = TypeVar("Genes")


class Individual(NamedTuple, Generic[Genes]):
    """A chromosome that has been evaluated. Its genes never change again."""

    genes: Genes
    cost: float
    faults: float  # how far it is from feasible; 0 if it is


# Sorts individuals from best to worst: any feasible one comes before all that are not.
rank = attrgetter("faults", "cost")


def inverse_cost(population: Sequence[Individual[Genes]]) -> Floats:
    """Fitness in proportion to 1 / cost, scaled so that the cheapest has 1."""
    costs = np.array([individual.cost for individual in population])
    least = costs.min()
    return np.divide(least, costs, out=np.ones(len(costs)), where=costs > least)


def discounted(feasible_fitness: Floats, faults: Floats) -> Floats:
    """Everyone's fitness, where a faulty individual gets a share of the least feasible one's."""
    fitness = feasible_fitness.min(initial=1.0) / (2 + faults)
    fitness[faults == 0] = feasible_fitness
    return fitness


def linearly_scaled(fitness: Floats, factor: float) -> Floats:
    """Goldberg's scaling: the mean stays, and the best gets `factor` times the mean.

    Where that would take the worst below 0, the worst gets 0 and the best less.
    """
    mean = fitness.mean()
    above, below = fitness.max() - mean, mean - fitness.min()
    if min(above, below) <= 1e-12 * mean:
        return fitness
    slope = min((factor - 1) * mean / above, mean / below)
    return np.maximum(mean + slope * (fitness - mean), 0.0)


def roulette(rng: np.random.Generator, fitness: Floats, count: int) -> Ints:
    """Positions, each drawn with a chance in proportion to its fitness."""
    return np.asarray(rng.choice(len(fitness), count, p=fitness / fitness.sum()))


def tournament(rng: np.random.Generator, fitness: Floats, count: int) -> Ints:
    """Positions, each the fitter of two different ones drawn at random."""
    first = rng.integers(len(fitness), size=count)
    second = (first + rng.integers(1, len(fitness), size=count)) % len(fitness)
    return np.where(fitness[first] >= fitness[second], first, second)


SELECTION_RULES = {"roulette": roulette, "tournament": tournament}


def survivors(
    parents: list[Individual[Genes]], children: list[Individual[Genes]]
) -> list[Individual[Genes]]:
    """The population after each new child has replaced the worst member, if it is better."""
    known = set(map(id, parents))
    new = [child for child in children if id(child) not in known]
    return sorted(parents + new, key=rank)[: len(parents)]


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
