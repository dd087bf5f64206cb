"""The loop of generations: when it stops, what it keeps and how long each phase takes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Generic, TypeVar

from hybrid_lrp.heuristics.papers.ga_framework.algorithm import GeneticAlgorithm, Individuals
from hybrid_lrp.heuristics.papers.ga_framework.operators import Genes, Individual, rank, survivors
from hybrid_lrp.heuristics.repair import repair
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Outcome

Value = TypeVar("Value")

PHASES = ("start", "selection", "crossover", "mutation", "evaluation", "replacement")
# While no plan is feasible, this share of the time limit is kept for the repair step.
REPAIR_SHARE = 0.4
# A smaller gain is rounding: the same plan, summed in another order.
LEAST_GAIN = 1e-14


class Interrupted(Exception):
    """The run must end now."""


def evolve(instance: Instance, algorithm: GeneticAlgorithm[Genes]) -> Outcome:
    """Run a genetic algorithm."""
    genetic_run = GeneticRun(algorithm)
    with suppress(Interrupted):
        genetic_run.breed()
    return genetic_run.outcome(instance)


def sample(instance: Instance, algorithm: GeneticAlgorithm[Genes]) -> Outcome:
    """Run its baseline, in which every generation is a new first one."""
    genetic_run = GeneticRun(algorithm)
    with suppress(Interrupted):
        genetic_run.restart_repeatedly()
    return genetic_run.outcome(instance)


class GeneticRun(Generic[Genes]):
    def __init__(self, algorithm: GeneticAlgorithm[Genes]) -> None:
        self.algorithm = algorithm
        self.run = run = algorithm.run
        self.parameters = algorithm.parameters
        self.generations = self.parameters.generations if run.iterations is None else run.iterations
        self.generation = 0  # the one being made
        self.best: Individual[Genes] | None = None
        self.best_generation = 0
        self.evaluations = 0
        self.seconds = defaultdict(float, dict.fromkeys(PHASES, 0.0))
        self.seconds_kept = 0.0  # for the repair step, or for finishing the plan

    def breed(self) -> None:
        algorithm = self.algorithm
        for _ in algorithm.preparation():
            self._stop_if_due()
        population = list(self._starts())
        while self._next_generation():
            children: Individuals[Genes] = []
            for first, second in self._timed("selection", algorithm.couples, population).tolist():
                children += self._children(population[first], population[second])
            population = self._timed("replacement", survivors, population, children)

    def restart_repeatedly(self) -> None:
        while self.generation <= self.generations:
            for _ in self._starts():
                pass
            self._next_generation()

    def outcome(self, instance: Instance) -> Outcome:
        best, plan, repaired = self.best, None, False
        if best is not None and not best.faults:
            plan = self.algorithm.plan(best.genes)
            self.run.found(best.cost, plan)
        elif self.run.start is None and not self.run.should_stop():
            sites = None if best is None else self.algorithm.open_facilities(best.genes)
            began = clock.now()
            plan = repair(instance, self.run.stage(iterations=None), sites)
            self.seconds["repair"] = clock.now() - began
            repaired = plan is not None
        return Outcome(plan, details=self._details() | {"repaired": repaired})

    def _details(self) -> dict[str, Any]:
        bred_a_plan = self.best is not None and not self.best.faults
        details = {
            "population": self.algorithm.size,
            "generations": max(0, self.generation - 1),
            "last_improving_generation": self.best_generation if bred_a_plan else None,
            "evaluations": self.evaluations,
            "phase_seconds": {phase: round(time, 6) for phase, time in self.seconds.items()},
        }
        if self.generation > self.generations:
            return details | {"stopped": "generations"}
        return details | ({"stopped": "time limit"} if self._is_late() else {})

    def _next_generation(self) -> bool:
        self.generation += 1
        if self.generation > self.generations:
            return False
        self._stop_if_due()
        return True

    def _starts(self) -> Iterator[Individual[Genes]]:
        algorithm, start = self.algorithm, self.run.start
        for number in range(algorithm.size):
            self._stop_if_due()
            if start is not None and self.evaluations == 0:
                genes = self._timed("start", algorithm.encode, start)
            else:
                genes = self._timed("start", algorithm.create, number)
            yield self._evaluated(genes)

    def _children(self, *parents: Individual[Genes]) -> Iterator[Individual[Genes]]:
        """Two children. One that no operator has touched is its parent."""
        algorithm, parameters, chance = self.algorithm, self.parameters, self.algorithm.rng.random
        offspring = parents[0].genes, parents[1].genes
        if chance() < parameters.crossover:
            offspring = self._timed("crossover", algorithm.cross, *offspring)
        for parent, genes in zip(parents, offspring, strict=True):
            if chance() < algorithm.mutation_chance:
                genes = self._timed("mutation", algorithm.mutate, genes)
            yield parent if genes is parent.genes else self._new_child(genes)

    def _new_child(self, genes: Genes) -> Individual[Genes]:
        self._stop_if_due()
        child = self._evaluated(genes)
        if self.algorithm.has_local_search:
            child = self._timed("local_search", self.algorithm.improve, child)
            self._keep_if_best(child)
        return child

    def _evaluated(self, genes: Genes) -> Individual[Genes]:
        individual = self._timed("evaluation", self.algorithm.evaluate, genes)
        self.evaluations += 1
        self._keep_if_best(individual)
        return individual

    def _keep_if_best(self, individual: Individual[Genes]) -> None:
        best = self.best
        if best is None or rank(individual) < (best.faults, best.cost * (1 - LEAST_GAIN)):
            self.best, self.best_generation = individual, self.generation
            if not individual.faults:
                self.seconds_kept = self.algorithm.seconds_to_finish(individual.genes)
                self.run.found(individual.cost)
            elif self.run.start is None:
                self.seconds_kept = REPAIR_SHARE * self.run.time_limit

    def _timed(self, phase: str, step: Callable[..., Value], *arguments: Any) -> Value:
        began = clock.now()
        value = step(*arguments)
        self.seconds[phase] += clock.now() - began
        return value

    def _is_late(self) -> bool:
        return self.run.time_left < self.seconds_kept

    def _stop_if_due(self) -> None:
        if self.run.should_stop() or (self.seconds_kept and self._is_late()):
            raise Interrupted
