"""`ga` for two-echelon: the algorithm with a hybrid start of Angarita (2022), section VI.

Its six sub-chains are the assignment, the vehicles and the routes of each echelon. Only the
customers' assignment is crossed and mutated; the other five are rebuilt from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
    swapped,
    two_positions,
    uniform_crossover,
)
from hybrid_lrp.heuristics.papers.route_decoding.echelon import Echelon, Ordering, Rows
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import delivery_leg, trunk_leg
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1

# Of every ten starts, three by savings, three by nearest neighbour and four at random.
START_ORDERINGS = (Ordering.NEAREST_NEIGHBOUR, Ordering.SAVINGS, Ordering.RANDOM) * 3 + (
    Ordering.RANDOM,
)
SWAPS_IN_A_MUTATION = 2


@dataclass(frozen=True)
class Parameters(GeneticParameters):
    population: int = population_size(30)
    generations: int = generation_count(35)
    crossover: float = crossover_rate(0.9)
    mutation: float = mutation_rate(0.025)
    selection: str = selection_rule("tournament")


class EchelonChromosome(NamedTuple):
    facility_of: Ints
    ordering: Ordering  # how its routes are built; a child has its own parent's
    echelons: tuple[Rows, ...] = ()  # delivery and trunk, once they are built


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, HybridStartAlgorithm(instance, run, parameters))


class HybridStartAlgorithm(GeneticAlgorithm[EchelonChromosome]):
    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(run, parameters)
        self.reserves = instance.settings.reserve_capacity
        self.customers = np.arange(len(instance.customers))
        facilities = np.arange(len(instance.facilities))
        legs = delivery_leg(instance), trunk_leg(instance, facilities, np.zeros(len(facilities)))
        self.delivery, self.trunk = (Echelon(leg, run, self.rng, self.state) for leg in legs)
        self._limit_facilities_to_the_trunk()

    def preparation(self) -> Iterator[None]:
        yield from self.delivery.preparation()
        yield from self.trunk.preparation()

    def create(self, number: int) -> EchelonChromosome:
        ordering = START_ORDERINGS[number % len(START_ORDERINGS)]
        return EchelonChromosome(
            self.delivery.drawn(self.customers, ordering != Ordering.RANDOM), ordering
        )

    def encode(self, plan: Plan) -> EchelonChromosome:
        rows = self.delivery.encode(plan.routes, plan.facilities, self.customers)
        delivery = self.delivery.decode(rows)
        rows = self.trunk.encode(plan.routes, plan.sources, self._load_trunk(delivery))
        echelons = delivery, self.trunk.decode(rows)
        return EchelonChromosome(delivery.depot_of, Ordering.NEAREST_NEIGHBOUR, echelons)

    def couples(self, population: Individuals[EchelonChromosome]) -> Ints:
        """One parent by the selection rule, the other at random."""
        chosen = self.select(population, (self.size + 1) // 2)
        return np.column_stack([chosen, self.rng.integers(len(population), size=len(chosen))])

    def cross(
        self, first: EchelonChromosome, second: EchelonChromosome
    ) -> tuple[EchelonChromosome, EchelonChromosome]:
        mask = self.rng.random(len(self.customers)) < 0.5
        one, other = uniform_crossover(first.facility_of, second.facility_of, mask)
        return EchelonChromosome(one, first.ordering), EchelonChromosome(other, second.ordering)

    def mutate(self, genes: EchelonChromosome) -> EchelonChromosome:
        facility_of = genes.facility_of
        for _ in range(SWAPS_IN_A_MUTATION if len(facility_of) > 1 else 0):
            facility_of = swapped(facility_of, *two_positions(self.rng, len(facility_of)))
        return EchelonChromosome(facility_of, genes.ordering)

    def evaluate(self, genes: EchelonChromosome) -> Individual[EchelonChromosome]:
        echelons = genes.echelons or self._built(genes.facility_of, genes.ordering)
        return Individual(
            EchelonChromosome(echelons[0].depot_of, genes.ordering, echelons),
            sum(rows.decoded.cost for rows in echelons),
            sum(rows.decoded.faults for rows in echelons),
        )

    def plan(self, genes: EchelonChromosome) -> Plan:
        delivery, trunk = genes.echelons
        return Plan(
            sources=self.trunk.open_ids(trunk),
            facilities=self.delivery.open_ids(delivery),
            routes=self.delivery.routes(delivery) + self.trunk.routes(trunk),
        )

    def open_facilities(self, genes: EchelonChromosome) -> Ints:
        return self.delivery.open_depots(genes.echelons[0])

    def _built(self, facility_of: Ints, ordering: Ordering) -> tuple[Rows, ...]:
        rows = self.delivery.arranged(facility_of, self.customers, ordering)
        delivery = self.delivery.decode(rows)
        facilities = self._load_trunk(delivery)
        source_of = self.trunk.drawn(facilities, ordering != Ordering.RANDOM)
        return delivery, self.trunk.decode(self.trunk.arranged(source_of, facilities, ordering))

    def _load_trunk(self, delivery: Rows) -> Ints:
        """Make the facilities' loads the trunk's demands. Returns the open facilities."""
        stops = self.trunk.decoder.leg.stops
        stops["demand"] = delivery.decoded.loads
        if not self.reserves:
            stops["depot_demand"] = delivery.decoded.loads
        return self.delivery.open_depots(delivery)

    def _limit_facilities_to_the_trunk(self) -> None:
        """A facility gets its whole load from one source, on one vehicle."""
        facilities, trunk = self.delivery.decoder.depots, self.trunk.decoder
        largest_source = trunk.depots.capacity[trunk.depots.may_open].max(initial=0.0)
        most = min(largest_source, max(0.0, trunk.largest[0]))
        np.minimum(facilities.capacity, most, out=facilities.capacity)
        hosted = self.delivery.leg.at_hosts(self.delivery.leg.demand)
        facilities.may_open[(hosted > most) | (self.trunk.leg.depot_demand > largest_source)] = (
            False
        )
