"""Improve the best solution with HiGHS, on cores that grow while it can finish them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.scaling import is_ill_scaled
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.heuristics.flows.walk import TabuSearch
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Run

GROWTH, SHRINKAGE, SMALLEST = 1.3, 0.7, 50
# A core's time is a share of a horizon that grows with the time spent, up to the time limit.
SHORTEST_SECONDS, TIME_SHARE, FIRST_HORIZON = 1.0, 0.15, 10.0
PRECISE_BELOW = 1e9  # the total demand, for HiGHS to be believed that there is no solution
SEEKING_EFFORT = 4  # in cores: a search for any solution that is cut short leaves nothing
NODES = 500  # in place of seconds, where there is no time limit
# Without a solution to restrict it to, a problem of up to this many lanes is tried whole.
MOST_LANES_BLIND = 200_000
BLIND_LANES_PER_SECOND, MOST_LANES_EVER = 30_000, 2_000_000  # and a larger one where time allows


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
        self.infeasible = False  # and has proved that it has no solution

    @property
    def is_whole(self) -> bool:
        return self.size > 0 and self.size >= self._lanes

    def is_ready(self, run: Run) -> bool:
        affordable = np.clip(
            BLIND_LANES_PER_SECOND * run.time_left, MOST_LANES_BLIND, MOST_LANES_EVER
        )
        return self.size > 0 and (self._pricer.best is not None or self._lanes <= affordable)

    @abstractmethod
    def _whole(self, is_priced: bool = True) -> Core:
        """One that is not priced may leave out whatever bears only on the cost."""

    @abstractmethod
    def _around_best(self, run: Run) -> Core: ...

    def improve(self, run: Run) -> None:
        self.tried += 1
        if self._pricer.best is None:
            return self._seek_any(run)
        is_whole = self.is_whole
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

    def _seek_any(self, run: Run) -> None:
        """The whole problem, up to its first solution: in turn without its costs, and with them."""
        core, effort = self._whole(is_priced=False), SEEKING_EFFORT * self._whole_effort
        if self.tried % 2:
            core = core._replace(program=replace(core.program, cost=0.0))
        solution = self._solve(core, effort, run, mip_max_improving_sols=1)
        if solution.status == "infeasible":  # presolve has been known to claim this wrongly
            solution = self._solve(core, effort, run, presolve="off")
        if solution.values is not None:
            core.take(solution.values, run)
        elif solution.status != "infeasible":
            self._whole_effort *= 2
        elif self._pricer.most_load < PRECISE_BELOW and not is_ill_scaled(core.program):
            self.exhausted = self.infeasible = True

    def _solve(self, core: Core, effort: float, run: Run, **options: Any) -> Solution:
        seconds, nodes = math.inf, None
        if math.isfinite(run.time_limit):
            horizon = min(run.time_limit, FIRST_HORIZON + run.elapsed)
            seconds = effort * max(SHORTEST_SECONDS, TIME_SHARE * horizon)
            seconds = min(seconds, 0.9 * run.time_left)  # what follows HiGHS needs a moment too
        else:
            nodes = int(effort * NODES)
        part = run.subproblem(seconds, workers=1, seed=int(self._tabu.rng.integers(2**31)))
        return solve_program(core.program, part, core.start, node_limit=nodes, options=options)

    def _offer_checked(self, solution: Any) -> None:
        view = self._pricer.view
        if audit(self._instance, view.plan(solution)).feasible:
            self._pricer.offer(solution, view.cost(solution))
