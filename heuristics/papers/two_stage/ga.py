"""The chromosome has a part for each stage. Delivery is decoded first, then the trunk."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.algorithm import (
    GeneticAlgorithm,
    GeneticParameters,
    crossover_rate,
    generation_count,
    mutation_rate,
    population_size,
    selection_rule,
)
from hybrid_lrp.heuristics.papers.ga_framework.evolution import evolve
from hybrid_lrp.heuristics.papers.ga_framework.operators import Individual, swapped, two_positions
from hybrid_lrp.heuristics.papers.ga_framework.sites import draw_count, site_rules
from hybrid_lrp.heuristics.papers.two_stage.decoding import (
    Stage,
    StageGenes,
    StageShipments,
    decode,
)
from hybrid_lrp.heuristics.papers.two_stage.operators import (
    encode_priorities,
    inserted,
    weight_mapped,
)
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan
from hybrid_lrp.instances.solver.flows import TwoStage, two_stage
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1

CUSTOMERS_IN_A_STRIP = 256
LEGS = ("delivery", "trunk")
PriorityChromosome = tuple[
    StageGenes, ...
]  # a part for each leg; with no sources, for the first only


@dataclass(frozen=True)
class Parameters(GeneticParameters):
    population: int = population_size(50)
    generations: int = generation_count(100)
    crossover: float = crossover_rate(1.0)
    mutation: float = mutation_rate(0.15)
    selection: str = selection_rule("roulette")


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, PriorityAlgorithm(instance, run, parameters))


class PriorityAlgorithm(GeneticAlgorithm[PriorityChromosome]):
    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(run, parameters)
        self.problem = two_stage(instance)
        self.stages = _stages(self.problem)

    def preparation(self) -> Iterator[None]:
        problem, unit_cost = self.problem, self.stages[0].unit_cost
        for first in range(0, len(unit_cost), CUSTOMERS_IN_A_STRIP):
            strip = slice(first, first + CUSTOMERS_IN_A_STRIP)
            unit_cost[strip] = problem.delivery_cost[:, strip].T + problem.handling_cost
            yield

    def create(self, number: int) -> PriorityChromosome:
        return tuple(
            StageGenes(
                self.rng.permutation(sum(stage.unit_cost.shape)),
                draw_count(self.rng, max(1, stage.senders.min_open), stage.senders.max_open),
            )
            for stage in self.stages
        )

    def encode(self, plan: Plan) -> PriorityChromosome:
        shipments = self.problem.shipments(plan)
        flows = (shipments.delivery, len(plan.facilities)), (shipments.trunk, len(plan.sources))
        return tuple(
            StageGenes(encode_priorities(amounts, stage.unit_cost.T), sites)
            for stage, (amounts, sites) in zip(self.stages, flows, strict=False)
        )

    def cross(
        self, first: PriorityChromosome, second: PriorityChromosome
    ) -> tuple[PriorityChromosome, PriorityChromosome]:
        """The number of sites is a part's last gene, so it is always past the cut."""
        one, other = [], []
        for left, right in zip(first, second, strict=True):
            cut = 1 + int(self.rng.random() * len(left.priorities))
            one.append(
                StageGenes(weight_mapped(left.priorities, right.priorities, cut), right.sites)
            )
            other.append(
                StageGenes(weight_mapped(right.priorities, left.priorities, cut), left.sites)
            )
        return tuple(one), tuple(other)

    def mutate(self, genes: PriorityChromosome) -> PriorityChromosome:
        change = swapped if self.rng.random() < 0.5 else inserted
        parts = []
        for stage, (priorities, sites) in zip(self.stages, genes, strict=True):
            if len(priorities) > 1:
                priorities = change(priorities, *two_positions(self.rng, len(priorities)))
            sites += int(self.rng.integers(-1, 2))
            parts.append(StageGenes(priorities, max(1, min(sites, stage.senders.max_open))))
        return tuple(parts)

    def evaluate(self, genes: PriorityChromosome) -> Individual[PriorityChromosome]:
        _, cost, faults = self._decoded(genes)
        return Individual(genes, cost, faults)

    def plan(self, genes: PriorityChromosome) -> Plan:
        problem, (transports, _, _) = self.problem, self._decoded(genes)
        tiers = problem.customer_ids, problem.facilities.ids, problem.sources.ids
        open_sites: list[list[str]] = [[], []]
        flows: list[Flow] = []
        for stage, transport in reversed(list(enumerate(transports))):
            receivers, senders = tiers[stage : stage + 2]
            open_sites[stage] = [*senders[transport.is_open]]
            lanes = zip(*(column.tolist() for column in transport[2:]), strict=True)
            flows += [
                Flow(LEGS[stage], senders[sender], receivers[receiver], amount)
                for sender, receiver, amount in sorted(lanes)
                if amount > 0
            ]
        return Plan(sources=open_sites[1], facilities=open_sites[0], flows=flows)

    def _decoded(self, genes: PriorityChromosome) -> tuple[list[StageShipments], float, float]:
        transports, cost, faults, needs = [], 0.0, 0.0, self.problem.demand
        for stage, part in zip(self.stages, genes, strict=True):
            transport, stage_cost, stage_faults = decode(stage, part, needs)
            transports.append(transport)
            cost, faults, needs = cost + stage_cost, faults + stage_faults, transport.sent
        return transports, cost, faults


def _stages(problem: TwoStage) -> list[Stage]:
    """The stages, of which the first has its costs yet to be filled in."""
    sources, facilities = site_rules(problem.sources), site_rules(problem.facilities)
    delivery_cost = np.empty(problem.delivery_cost.T.shape)
    if not problem.has_trunk:
        return [Stage(facilities, delivery_cost)]
    # A facility can pass on no more than the sources with a lane to it hold.
    has_lane = np.isfinite(problem.trunk_cost) & sources.may_open[:, None]
    supply = np.where(has_lane, sources.capacity[:, None], 0.0).sum(axis=0)
    facilities = facilities._replace(capacity=np.minimum(facilities.capacity, supply))
    return [Stage(facilities, delivery_cost), Stage(sources, problem.trunk_cost.T.copy())]
