"""Improve the best solution with HiGHS, on cores that grow while it can finish them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.heuristics.flows.walk import TabuSearch
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Run

GROWTH, SHRINKAGE, SMALLEST = 1.3, 0.7, 50
# A core's time is a share of a horizon that grows with the time spent, up to the time limit.
SHORTEST_SECONDS, TIME_SHARE, FIRST_HORIZON = 1.0, 0.15, 10.0
NODES = 500  # in place of seconds, where there is no time limit
# Without a solution to restrict it to, a problem of up to this many lanes is tried whole.
MOST_LANES_BLIND = 200_000


class Core(NamedTuple):
    program: Program
    start: Floats | None
    take: Callable[[Floats, Run], None]  # offers the solution at a point to the pricer


class Cores(ABC):
    share: float  # of the effort that brings no improvement; walks get the rest

    def __init__(self, instance: Instance, tabu: TabuSearch, size: int, lanes: int) -> None:
        self._instance, self._tabu, self._pricer = instance, tabu, tabu.pricer
        self._lanes, self._whole_effort = lanes, 1.0
        self.size = float(size)  # about how many lanes are left to HiGHS
        self.tried = 0
        self.exhausted = False  # HiGHS has finished the whole problem

    @property
    def is_whole(self) -> bool:
        return self.size > 0 and self.size >= self._lanes

    @property
    def is_ready(self) -> bool:
        return self.size > 0 and (self._pricer.best is not None or self._lanes <= MOST_LANES_BLIND)

    @abstractmethod
    def _whole(self) -> Core: ...

    @abstractmethod
    def _around_best(self, run: Run) -> Core: ...

    def improve(self, run: Run) -> None:
        self.tried += 1
        is_whole = self.is_whole or self._pricer.best is None
        core = self._whole() if is_whole else self._around_best(run)
        solution = self._solve(core, self._whole_effort if is_whole else 1.0, run)
        if solution.values is not None and solution.objective < self._pricer.best_cost * (1 - 1e-9):
            core.take(solution.values, run)
        is_finished = solution.status in ("optimal", "infeasible")
        if is_whole and is_finished:
            # HiGHS works to tolerances: its answer counts only if our own best solution matches it.
            self.exhausted = math.isclose(self._pricer.best_cost, solution.objective, rel_tol=1e-6)
        elif is_whole:
            self._whole_effort *= 2
            self.size = min(self.size, self._lanes)
        self.size = max(SMALLEST, self.size * (GROWTH if is_finished else SHRINKAGE))

    def _solve(self, core: Core, effort: float, run: Run) -> Solution:
        seconds, nodes = math.inf, None
        if math.isfinite(run.time_limit):
            horizon = min(run.time_limit, FIRST_HORIZON + run.elapsed)
            seconds = effort * max(SHORTEST_SECONDS, TIME_SHARE * horizon)
            seconds = min(seconds, 0.9 * run.time_left)  # what follows HiGHS needs a moment too
        else:
            nodes = int(effort * NODES)
        part = run.subproblem(seconds, workers=1, seed=int(self._tabu.rng.integers(2**31)))
        return solve_program(core.program, part, core.start, node_limit=nodes)

    def _offer_checked(self, solution: Any) -> None:
        view = self._pricer.view
        if audit(self._instance, view.plan(solution)).feasible:
            self._pricer.offer(solution, view.cost(solution))
