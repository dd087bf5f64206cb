"""`random`, the paper's baseline: the best of as many random starts as `ga` has chromosomes."""

from dataclasses import asdict, dataclass

from hybrid_lrp.heuristics.papers.ga_framework.algorithm import (
    generation_count,
    population_size,
)
from hybrid_lrp.heuristics.papers.ga_framework.evolution import sample
from hybrid_lrp.heuristics.papers.multi_criteria import ga
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1


@dataclass(frozen=True)
class Parameters:
    population: int = population_size(ga.Parameters.population)
    generations: int = generation_count(ga.Parameters.generations)
    quantum: float = ga.quantum_size()


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return sample(instance, ga.MatrixAlgorithm(instance, run, ga.Parameters(**asdict(parameters))))
