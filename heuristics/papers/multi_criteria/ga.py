"""The chromosome is a set of open facilities and a flow matrix for each day and product."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.algorithm import (
    GeneticAlgorithm,
    GeneticParameters,
    Individuals,
    crossover_rate,
    generation_count,
    mutation_rate,
    population_size,
    selection_rule,
)
from hybrid_lrp.heuristics.papers.ga_framework.evolution import evolve
from hybrid_lrp.heuristics.papers.ga_framework.operators import Individual, linearly_scaled
from hybrid_lrp.heuristics.papers.ga_framework.sites import draw_sites, site_rules
from hybrid_lrp.heuristics.papers.multi_criteria.criteria import adaptation, flow_criteria, prices
from hybrid_lrp.heuristics.papers.multi_criteria.crossover import div_rem_crossover
from hybrid_lrp.heuristics.papers.multi_criteria.ledger import compile_stock
from hybrid_lrp.heuristics.papers.multi_criteria.mutation import mutate_matrix
from hybrid_lrp.heuristics.papers.multi_criteria.settling import settle
from hybrid_lrp.heuristics.papers.multi_criteria.start import draw_flows
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.errors import InputError, number
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.instances.solver.stock import Schedule, stock_network

KEEPS = FORMAT_1

# Flow cells of 8 bytes that a population may have; parents and children take twice that.
MOST_CELLS = 25_000_000
SECONDS_TO_FINISH_A_FLOW = 4e-6


def quantum_size() -> Any:
    return parameter(1.0, "The unit in which flows are drawn and crossed.", least=1e-6)


@dataclass(frozen=True)
class Parameters(GeneticParameters):
    population: int = population_size(200)
    generations: int = generation_count(200)
    crossover: float = crossover_rate(0.8)
    mutation: float = mutation_rate(0.05)
    selection: str = selection_rule("roulette")
    quantum: float = quantum_size()
    scaling: float = parameter(2.0, "The best fitness over the mean, after scaling.", least=1)
    refill: str = parameter(
        "shortest", "Which lanes a mutation fills first.", choices=("shortest", "random")
    )


class MatrixChromosome(NamedTuple):
    is_open: Bools
    amounts: Floats  # [day, product, sender, receiver]
    criteria: Floats | None = None  # once it is evaluated


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, MatrixAlgorithm(instance, run, parameters))


class MatrixAlgorithm(GeneticAlgorithm[MatrixChromosome]):
    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(run, parameters)
        self.scaling, self.by_length = parameters.scaling, parameters.refill == "shortest"
        self.mutation_chance = 1.0  # see `mutate`
        self.problem = problem = stock_network(instance)
        self.size = min(self.size, _most_chromosomes(math.prod(problem.shape)))
        self.network = compile_stock(problem, parameters.quantum)
        self.prices = prices(problem)
        self.rules = site_rules(problem.facilities)
        self.site_criteria = np.array(
            [self.rules.opening_cost, problem.distance_to_rail, problem.distance_to_road]
        )
        self.sources = np.ones(self.network.sources, dtype=np.bool_)
        # The most that must pass through facilities on one day, for want of a direct lane.
        direct = problem.distance[: self.network.sources, self.network.facilities :]
        self.need = float(problem.demand[:, :, np.isinf(direct).all(axis=0)].sum(axis=(1, 2)).max())

    def create(self, number: int) -> MatrixChromosome:
        is_open, amounts = draw_sites(self.rng, self.rules, self.need), np.zeros(self.problem.shape)
        draw_flows(self.network, is_open, amounts, self.state)
        return MatrixChromosome(is_open, amounts)

    def encode(self, plan: Plan) -> MatrixChromosome:
        return MatrixChromosome(*self.problem.schedule(plan))

    def cross(
        self, first: MatrixChromosome, second: MatrixChromosome
    ) -> tuple[MatrixChromosome, MatrixChromosome]:
        either = first.is_open | second.is_open
        stacks = self._stack(first.amounts), self._stack(second.amounts)
        rows, quantum = self._senders(either), self.network.quantum
        one, other = div_rem_crossover(*stacks, rows, quantum, self.state)
        return self._confined(one, first, either), self._confined(other, second, either)

    def mutate(self, genes: MatrixChromosome) -> MatrixChromosome:
        """Each matrix mutates by itself, with the chance `mutation`."""
        draws = self.rng.random(math.prod(genes.amounts.shape[:2]))
        chosen = (draws < self.parameters.mutation).nonzero()[0]
        if not len(chosen):
            return genes
        is_shared = genes.criteria is not None  # a fresh child is nobody else's, and is large
        amounts = genes.amounts.copy() if is_shared else genes.amounts
        for matrix in chosen:
            mutate_matrix(self.network, self._stack(amounts)[matrix], self.by_length, self.state)
        return MatrixChromosome(genes.is_open, amounts)

    def evaluate(self, genes: MatrixChromosome) -> Individual[MatrixChromosome]:
        is_open, amounts, _ = genes
        missed = settle(self.network, is_open, amounts, False, self.state)
        if missed:
            missed = settle(self.network, is_open, amounts, True, self.state)
        criteria = np.empty(len(self.problem.weights))
        criteria[:3] = flow_criteria(self.prices, amounts, self._senders(is_open))
        criteria[3:] = self.site_criteria @ is_open
        faults = missed + (not self.problem.facilities.allows(is_open))
        cost = float(self.problem.weights @ criteria)
        return Individual(MatrixChromosome(is_open, amounts, criteria), cost, faults)

    def fitness(self, feasible: Individuals[MatrixChromosome]) -> Floats:
        criteria = np.array([individual.genes.criteria for individual in feasible])
        return linearly_scaled(adaptation(criteria), self.scaling)

    def plan(self, genes: MatrixChromosome) -> Plan:
        return self.problem.plan(Schedule(genes.is_open, genes.amounts))

    def seconds_to_finish(self, genes: MatrixChromosome) -> float:
        return SECONDS_TO_FINISH_A_FLOW * int(np.count_nonzero(genes.amounts))

    def _senders(self, is_open: Bools) -> Ints:
        return np.concatenate((self.sources, is_open)).nonzero()[0].copy()

    def _stack(self, amounts: Floats) -> Floats:
        """A view with one matrix for each day and product."""
        days, products, senders, receivers = amounts.shape
        return amounts.reshape(days * products, senders, receivers)

    def _confined(self, stack: Floats, parent: MatrixChromosome, in_use: Bools) -> MatrixChromosome:
        """A child without the flows of the facilities that only its other parent has."""
        closed = (in_use & ~parent.is_open).nonzero()[0]
        if len(closed):
            stack[:, :, closed] = stack[:, self.network.sources + closed] = 0.0
        return MatrixChromosome(parent.is_open, stack.reshape(self.problem.shape))


def _most_chromosomes(cells: int) -> int:
    if 2 * cells > MOST_CELLS:
        raise InputError(
            f"a chromosome of this instance would have {number(cells)} flows, and the methods ga"
            f" and random hold at most {number(MOST_CELLS // 2)}. Use the method search."
        )
    return MOST_CELLS // max(1, cells)
