"""Improve the best solution with HiGHS, on cores that grow while it can finish them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from hybrid_lrp.check import audit
from hybrid_lrp.formulations.highs import Program, solve_program
from hybrid_lrp.heuristics.search.flows.walk import Walker
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Run

GROWTH, SHRINKAGE, SMALLEST = 1.3, 0.7, 50
SHORTEST_SECONDS, TIME_SHARE = 1.0, 0.15  # the share is of the time so far and to come, or less
NODES = 500  # in place of seconds, where there is no time limit
# Without a solution to restrict it to, a problem of up to this many lanes is tried whole.
MOST_LANES_BLIND = 200_000


class Core(NamedTuple):
    program: Program
    start: Floats | None
    take: Callable[[Floats, Run], None]  # offers the solution at a point to the pricer


class Cores(ABC):
    share: float  # of the effort that brings no improvement; walks get the rest

    def __init__(self, instance: Instance, walker: Walker, size: int, lanes: int) -> None:
        self._instance, self._walker, self._pricer = instance, walker, walker.pricer
        self._lanes, self._patience = lanes, 1.0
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
        is_blind = self._pricer.best is None
        is_whole = self.is_whole or is_blind
        core = self._whole() if is_whole else self._around_best(run)
        horizon = min(run.time_limit, 10 + run.elapsed)
        seconds = self._patience * max(SHORTEST_SECONDS, TIME_SHARE * horizon)
        is_timed = math.isfinite(run.time_limit)
        part = run.subproblem(
            # What follows HiGHS needs a moment too.
            min(seconds, 0.9 * run.time_left) if is_timed else math.inf,
            workers=1,
            seed=int(self._walker.rng.integers(2**31)),
        )
        nodes = None if is_timed else int(self._patience * NODES)
        solution = solve_program(core.program, part, core.start, node_limit=nodes)
        is_finished = solution.status in ("optimal", "infeasible")
        if solution.values is not None and solution.objective < self._pricer.best_cost * (1 - 1e-9):
            core.take(solution.values, run)
        # HiGHS works to tolerances: its answer counts only if our own best solution matches it.
        if is_whole and is_finished and self._pricer.best_cost <= solution.objective * (1 + 1e-6):
            self.exhausted = self._pricer.best is None or solution.status == "optimal"
        if is_whole and not is_finished:
            self._patience *= 2 if is_blind else 1
            self.size = min(self.size, self._lanes)
        self.size = max(SMALLEST, self.size * (GROWTH if is_finished else SHRINKAGE))

    def _offer_checked(self, solution: Any) -> None:
        view = self._pricer.view
        if audit(self._instance, view.plan(solution)).feasible:
            self._pricer.offer(solution, view.cost(solution))
