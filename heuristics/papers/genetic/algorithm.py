"""What a paper's algorithm tells `evolution`: its chromosome, its operators and its habits."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Generic

import numpy as np

from hybrid_lrp.heuristics.papers.genetic.parameters import GeneticParameters
from hybrid_lrp.heuristics.papers.genetic.selection import (
    SELECTION_RULES,
    Genes,
    Individual,
    discounted,
    inverse_cost,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

Population = list[Individual[Genes]]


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

    def fitness(self, feasible: Population[Genes]) -> Floats:
        """For each feasible individual a number, the greater the better."""
        return inverse_cost(feasible)

    def select(self, population: Population[Genes], count: int) -> Ints:
        """Positions in the population, drawn by the `selection` rule."""
        faults = np.array([individual.faults for individual in population])
        feasible = [individual for individual in population if not individual.faults]
        fitness = discounted(self.fitness(feasible) if feasible else np.empty(0), faults)
        return SELECTION_RULES[self.parameters.selection](self.rng, fitness, count)

    def couples(self, population: Population[Genes]) -> Ints:
        """A row of two positions for each pair of parents."""
        return self.select(population, self.size + self.size % 2).reshape(-1, 2)
