"""The parameters that the genetic algorithms share. Each gives them its paper's defaults."""

from dataclasses import dataclass
from typing import Any

from hybrid_lrp.instances.solver.parameters import parameter

MOST_CHROMOSOMES = 100_000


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
    population: int
    generations: int
    crossover: float
    mutation: float
    selection: str
