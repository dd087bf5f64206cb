"""`gga`, the thesis's general algorithm (section 3.5.1), which starts at random."""

from collections.abc import Iterator
from dataclasses import dataclass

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
from hybrid_lrp.heuristics.papers.ga_framework.operators import (
    Individual,
    order_crossover,
    point_crossover,
)
from hybrid_lrp.heuristics.papers.route_decoding.echelon import Echelon, Ordering, Rows
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1


@dataclass(frozen=True)
class Parameters(GeneticParameters):
    population: int = population_size(500)
    generations: int = generation_count(1000)
    crossover: float = crossover_rate(0.8)
    mutation: float = mutation_rate(0.01)
    selection: str = selection_rule("roulette")
    selected: float = parameter(
        0.2, "Parents in a generation, as a share of the population.", most=1
    )


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, GeneralAlgorithm(instance, run, parameters))


class GeneralAlgorithm(GeneticAlgorithm[Rows]):
    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(run, parameters)
        self.echelon = Echelon(delivery_leg(instance), run, self.rng, self.state)
        self.customers = np.arange(len(instance.customers))
        self.couple_count = max(1, round(parameters.selected * self.size / 2))

    def preparation(self) -> Iterator[None]:
        return self.echelon.preparation()

    def create(self, number: int) -> Rows:
        facility_of = self.echelon.drawn(self.customers, nearest=False)
        return self.echelon.arranged(facility_of, self.customers, Ordering.RANDOM)

    def encode(self, plan: Plan) -> Rows:
        return self.echelon.encode(plan.routes, plan.facilities, self.customers)

    def couples(self, population: Individuals[Rows]) -> Ints:
        return self.select(population, 2 * self.couple_count).reshape(-1, 2)

    def cross(self, first: Rows, second: Rows) -> tuple[Rows, Rows]:
        """One or two cuts, with equal chance. The permutation row has the first cut only."""
        count, chance = len(self.customers), self.rng.random
        start, end = 1 + int(chance() * (count - 1)), count
        if chance() < 0.5:
            start, end = sorted((start, 1 + int(chance() * (count - 1))))
        return crossed(first, second, start, end), crossed(second, first, start, end)

    def mutate(self, genes: Rows) -> Rows:
        """The thesis's "inversion": one customer gets another facility."""
        if not len(self.customers):
            return genes
        customer, facility_of = self.rng.integers(len(self.customers)), genes.depot_of.copy()
        others = np.flatnonzero(self.echelon.decoder.depots.may_open)
        others = others[others != facility_of[customer]]
        if len(others):
            facility_of[customer] = self.rng.choice(others)
        return Rows(facility_of, genes.order)

    def evaluate(self, genes: Rows) -> Individual[Rows]:
        rows = self.echelon.decode(genes)
        return Individual(rows, rows.decoded.cost, rows.decoded.faults)

    def plan(self, genes: Rows) -> Plan:
        return Plan(facilities=self.echelon.open_ids(genes), routes=self.echelon.routes(genes))

    def open_facilities(self, genes: Rows) -> Ints:
        return self.echelon.open_depots(genes)


def crossed(own: Rows, other: Rows, start: int, end: int) -> Rows:
    """The child of Figure 3.4."""
    facility_of = point_crossover(own.depot_of, other.depot_of, start, end)
    return Rows(facility_of, order_crossover(own.order, other.order, start))
