"""What a paper's algorithm tells `evolution`: its parameters, chromosome and operators."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.operators import (
    SELECTION_RULES,
    Genes,
    Individual,
    discounted,
    inverse_cost,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

MOST_CHROMOSOMES = 100_000
Individuals = list[Individual[Genes]]


def population_size(default: int) -> Any:
    return parameter(default, "Chromosomes in the population.", least=2, most=MOST_CHROMOSOMES)


def generation_count(default: int) -> Any:
    return parameter(default, "Generations after the first. `iterations` overrides it.")


def crossover_rate(default: float) -> Any:
    return parameter(default, "Chance that two parents are crossed.", most=1)


def mutation_rate(default: float) -> Any:
    return parameter(default, "Chance that a child is mutated.", most=1)


def selection_rule(default: str) -> Any:
    return parameter(default, "How parents are drawn.", choices=("roulette", "tournament"))


@dataclass(frozen=True)
class GeneticParameters:
    """Each algorithm gives these its paper's defaults, by the functions above."""

    population: int
    generations: int
    crossover: float
    mutation: float
    selection: str


class GeneticAlgorithm(ABC, Generic[Genes]):
    """Operators leave their arguments alone and return new genes, which `evaluate` may mend."""

    has_local_search = False

    def __init__(self, run: Run, parameters: GeneticParameters) -> None:
        self.run = run
        self.parameters = parameters
        self.size = parameters.population
        self.mutation_chance = parameters.mutation
        self.rng = np.random.default_rng(run.seed)
        self.state = random_state(run.seed, 1)  # for the kernels

    @abstractmethod
    def create(self, number: int) -> Genes:
        """The chromosome at a position of the first population."""

    @abstractmethod
    def encode(self, plan: Plan) -> Genes:
        """A chromosome like a feasible plan."""

    @abstractmethod
    def cross(self, first: Genes, second: Genes) -> tuple[Genes, Genes]: ...

    @abstractmethod
    def mutate(self, genes: Genes) -> Genes: ...

    @abstractmethod
    def evaluate(self, genes: Genes) -> Individual[Genes]: ...

    @abstractmethod
    def plan(self, genes: Genes) -> Plan:
        """The plan of a feasible individual's genes."""

    def preparation(self) -> Iterator[None]:
        """Long work to do before the first population, which yields wherever it can be cut off."""
        yield from ()

    def improve(self, child: Individual[Genes]) -> Individual[Genes]:
        """The child after local search, if the algorithm `has_local_search`."""
        return child

    def open_facilities(self, genes: Genes) -> Ints | None:
        """Where the repair step should begin, if no individual is feasible."""
        return None

    def seconds_to_finish(self, genes: Genes) -> float:
        """The time to keep for writing out and checking the plan, where that is notable."""
        return 0.0

    def fitness(self, feasible: Individuals[Genes]) -> Floats:
        """For each feasible individual a number, the greater the better."""
        return inverse_cost(feasible)

    def select(self, population: Individuals[Genes], count: int) -> Ints:
        """Positions in the population, drawn by the `selection` rule."""
        faults = np.array([individual.faults for individual in population])
        feasible = [individual for individual in population if not individual.faults]
        fitness = discounted(self.fitness(feasible) if feasible else np.empty(0), faults)
        return SELECTION_RULES[self.parameters.selection](self.rng, fitness, count)

    def couples(self, population: Individuals[Genes]) -> Ints:
        """A row of two positions for each pair of parents."""
        return self.select(population, self.size + self.size % 2).reshape(-1, 2)
