"""One worker's search, and what the workers have in common."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.cores.facility_location import location_of
from hybrid_lrp.heuristics.flows.construction import constructed
from hybrid_lrp.heuristics.flows.pricer import Pricer
from hybrid_lrp.heuristics.flows.start import pricer_for, reported, try_first_sets
from hybrid_lrp.heuristics.flows.transport import Stopped, poll
from hybrid_lrp.heuristics.flows.walk import TabuSearch
from hybrid_lrp.instances.arrays import Bools
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import StockNetwork
from hybrid_lrp.methods.flow_search.cores import FIRST_HORIZON, Cores
from hybrid_lrp.methods.flow_search.location_cores import LocationCores
from hybrid_lrp.methods.flow_search.schedule_cores import ScheduleCores

LAGRANGIAN_STEPS, LAGRANGIAN_SHARE = (50, 600), 0.2  # the share is of the time left
SHORTEST_ASCENT = 2.0  # the seconds of it between two plans, at least
WALK_SHARE, SHORTEST_WALK = 0.3, 0.05  # of the time left, and in seconds
# Of the walks, those from a neighbour of the best set, and from a set of the relaxation.
KICK_SHARE, RELAXED_SHARE = 0.4, 0.3
SECONDS_TO_FINISH_A_FLOW = 2e-6  # kept back, to make the last plan and to check it
CORE_ITERATIONS = 100  # what a core counts for


@dataclass(frozen=True)
class Parameters:
    patience: int = parameter(8, "Steps without a better open set that end a walk.", least=1)
    core_lanes: int = parameter(
        1500, "Lanes in the first core that HiGHS solves. With 0 there are no cores."
    )


class SharedFlowSearch:
    """The problem in all its forms, and the best solution of any worker.

    It begins with the run's plan, or else reports a greedy one before it prepares anything.
    """

    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        self.instance, self.parameters = instance, parameters
        poll(run)
        self.view = flow_view(instance)
        self.plan = run.best.plan or run.start  # that of the best solution
        greedy = None if self.plan else constructed(self.view, run)
        if greedy is not None:
            self.plan = reported(self.view, greedy, run)
        flows = int(np.count_nonzero(self.view.demand))
        self.run = run = run.stage(run.time_left - SECONDS_TO_FINISH_A_FLOW * flows)
        poll(run)
        self.pricer = pricer = pricer_for(self.view, run)
        if self.plan is not None:
            start = pricer.solution_of(self.plan) if greedy is None else greedy
            pricer.offer(start, pricer.view.cost(start))
            run.found(pricer.best_cost, self.plan)
        self._best: tuple[Any, float] = pricer.best, pricer.best_cost
        self._lock = threading.Lock()
        self.only_set = pricer.only_set()
        poll(run)
        self.location = location_of(self.view, quick=True)
        poll(run)
        self.lagrangian = Lagrangian(self.location)

    def exchange(self, pricer: Pricer[Any]) -> None:
        """Make the pricer's solution the incumbent, or else give the incumbent to the pricer."""
        with self._lock:
            if pricer.best_cost < self._best[1]:
                self._best, self.plan = (pricer.best, pricer.best_cost), pricer.best_plan()
                self.run.found(pricer.best_cost, self.plan)
            pricer.offer(*self._best)


class FlowWorker:
    def __init__(self, shared: SharedFlowSearch, pricer: Pricer[Any], number: int) -> None:
        self.shared, self.pricer, self.run = shared, pricer, shared.run
        self.rng = np.random.default_rng([shared.run.seed, number])
        self.tabu = TabuSearch(pricer, self.rng, shared.parameters.patience)
        lanes = shared.parameters.core_lanes
        self.cores: Cores = (
            ScheduleCores(shared.instance, self.tabu, lanes, shared.view)
            if isinstance(shared.view, StockNetwork)
            else LocationCores(
                shared.instance, self.tabu, lanes, shared.location, shared.lagrangian
            )
        )
        self._is_timed = math.isfinite(shared.run.time_limit)
        self._shares = True
        self._is_priced = False  # the only set, where there is no other
        self._resume = number == 0  # whether the next walk starts at the best set, unchanged

    @property
    def is_done(self) -> bool:
        """Whether nothing is left to try. On a set that is priced exactly, one pricing is all."""
        pricer = self.pricer
        is_settled = self.shared.only_set is not None and not pricer.refinements
        return self.cores.exhausted or (is_settled and self._is_priced and pricer.best is not None)

    @property
    def proves_infeasible(self) -> bool:
        has_proof = self.cores.infeasible or self.shared.lagrangian.proves_infeasible
        return has_proof and self.pricer.best is None

    def begin(self) -> None:
        """Plans from the Lagrangian relaxation: at its end, and on the way if that is far."""
        shared, lagrangian, run = self.shared, self.shared.lagrangian, self.run
        if shared.only_set is not None:
            self.tabu.refine_set(shared.only_set, run)
            self._is_priced = True
        elif self.pricer.best is None:
            try_first_sets(self.tabu, lagrangian.opening, run)
        self.share()
        steps = int(np.clip(run.iterations or LAGRANGIAN_STEPS[1], *LAGRANGIAN_STEPS))
        ascent, goes_on = run.stage(LAGRANGIAN_SHARE * run.time_left), True
        while goes_on:
            seconds = max(SHORTEST_ASCENT, run.elapsed / 2) if self._is_timed else math.inf
            goes_on = lagrangian.ascend(ascent.stage(seconds), steps - lagrangian.steps)
            goes_on &= lagrangian.steps < steps and not ascent.should_stop()
            if shared.only_set is None and not self.proves_infeasible:
                self.tabu.refine_set(self.tabu.fitted(lagrangian.opening), run)
                self.share()

    def share(self) -> None:
        if self._shares:
            self.shared.exchange(self.pricer)
        else:
            self.run.found(self.pricer.best_cost)

    def search(self, together: bool) -> None:
        """Walks and cores take turns; only those that bring nothing count against their share."""
        if together and not self._is_timed:  # no worker's pace may steer another
            self._shares, self.run = False, self.run.subproblem(gap=self.run.gap)
            self.shared.lagrangian.report(self.run)
        self._find_any()
        turns, wasted = (self._walk, self._core), np.zeros(2)
        shares = np.array([1 - self.cores.share, self.cores.share])
        while self._goes_on():
            turn = int((wasted / shares).argmin()) if self.cores.is_ready(self.run) else 0
            before, spent = self.pricer.best_cost, self._take(turns[turn])
            if self.pricer.best_cost >= before * (1 - 1e-9):
                wasted[turn] += spent
        is_over = self.is_done or self.proves_infeasible or self.run.should_stop()
        if self.cores.is_whole and not self.cores.tried and not is_over:
            self._take(self._core)  # however few the iterations
        if (self.is_done or self.proves_infeasible) and self._shares:
            self.run.stop()

    def _find_any(self) -> None:
        """Until there is a plan, walks, packing and HiGHS on feasibility alone get equal effort."""
        turns, spent = (self._walk, self._seek_any, self._core), np.zeros(3)
        while self.pricer.best is None and self._goes_on():
            turn = int(spent[: 2 + self.cores.is_ready(self.run)].argmin())
            spent[turn] += self._take(turns[turn])

    def _goes_on(self) -> bool:
        is_over = self.run.should_stop() or self.is_done or self.proves_infeasible
        return not is_over and self._left() > 0

    def _take(self, turn: Callable[[], None]) -> float:
        """Take a turn, and give the effort that it took."""
        started = self._effort()
        with suppress(Stopped):
            turn()
        self.share()
        return self._effort() - started

    def _iterations(self) -> int:
        return self.tabu.priced + CORE_ITERATIONS * self.cores.tried

    def _left(self) -> float:
        return math.inf if self.run.iterations is None else self.run.iterations - self._iterations()

    def _effort(self) -> float:
        return self.run.elapsed if self._is_timed else self._iterations()

    def _walk(self) -> None:
        """A walk is cut short in good time, for its best sets have yet to be refined."""
        if self.shared.only_set is not None:
            return self.tabu.refine_set(self.shared.only_set, self.run)
        horizon = self.run.time_left
        if self._is_timed:  # a long limit must not put off the next plan
            horizon = min(horizon, FIRST_HORIZON + self.run.elapsed)
        seconds = max(WALK_SHARE * horizon, SHORTEST_WALK)
        (start, held), self._resume = self._next_start(), True
        is_planless = self.pricer.best is None
        with suppress(Stopped):
            most_priced = self.tabu.priced + self._left()
            self.tabu.walk(start, self.run.stage(seconds), most_priced, held, is_planless)
            self._resume = False
        self.tabu.refine(self.run)

    def _next_start(self) -> tuple[Bools, Bools | None]:
        """An open set to walk from, and the sites that the walk may not change at first."""
        sets, draw = self.tabu.best_sets(1), self.rng.random()
        if sets and self._resume:
            return sets[0], None
        if self._resume and self.pricer.best is not None:
            return self.pricer.sites_of(self.pricer.best), None
        if sets and draw < KICK_SHARE:
            start = self.tabu.kicked(sets[0], self.run)
            return start, start != sets[0]
        if draw > 1 - RELAXED_SHARE:
            recent = self.shared.lagrangian.recent_openings
            return self.tabu.fitted(recent[self.rng.integers(len(recent))]), None
        return self._blended_set(), None

    def _blended_set(self) -> Bools:
        """Something between the best solution's set and the relaxation's average one."""
        average, best = self.shared.lagrangian.opening, self.pricer.best
        wish = average
        if best is not None:
            wish = average + self.rng.random() * (self.pricer.sites_of(best) - average)
        # Noise beyond a half changes even sites on which the two agree: a few of them.
        beyond = self.rng.random() * min(0.5, 6 / max(len(wish), 1))
        return self.tabu.fitted(wish + self.rng.uniform(-1, 1, len(wish)) * (0.5 + beyond))

    def _seek_any(self) -> None:
        self.tabu.seek_any(self.run)

    def _core(self) -> None:
        self.cores.improve(self.run)
