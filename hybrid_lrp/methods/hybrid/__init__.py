"""`hybrid`: exact location, heuristic routing.

Each round, HiGHS chooses sites on estimated route costs, the router routes them briefly, and the
routes correct the estimates. The best choices are then routed again for longer.
"""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from hybrid_lrp.heuristics import lrp
from hybrid_lrp.heuristics.papers.repair import repair
from hybrid_lrp.heuristics.routers import find_router
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.hybrid.locating import Locator
from hybrid_lrp.methods.hybrid.routing import Candidate, Choice, Routing

# The location model only proposes. The router makes the plans, and must keep the rules too.
KEEPS = lrp.KEEPS

# Shares of the time limit.
FOR_ALL_ROUNDS, FOR_FIRST_LOCATION, FOR_A_LOCATION, FOR_A_ROUTING = 0.5, 0.35, 0.12, 0.02
# With `iterations`, a round's routing gets this share of them.
ITERATIONS_IN_A_ROUND = 0.1
EFFORT_WITHOUT_A_PLAN = 4  # times a round's usual routing
# The rounds end after so many in a row that are this far above the best.
MOST_POOR_ROUNDS, POOR = 4, 0.02
# The race: most candidates, how far above the best they may be, and their share of the time left.
HEATS = ((4, 0.015, 0.35), (2, 0.004, 0.45), (1, 0.0, 0.98))


@dataclass(frozen=True)
class Parameters:
    rounds: int = parameter(20, "Most choices of sites to try; 1 is a single pass.", least=1)


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    hybrid = Hybrid(instance, run)
    hybrid.explore(parameters.rounds)
    hybrid.insist()
    hybrid.race()
    return hybrid.outcome()


class Round(NamedTuple):
    choice: Choice
    routed_cost: float | None

    def to_dict(self, instance: Instance) -> dict[str, Any]:
        return {
            "sources": [*instance.sources.id[self.choice.sources]],
            "facilities": [*instance.facilities.id[self.choice.facilities]],
            "estimated_cost": self.choice.estimate,
            "routed_cost": self.routed_cost,
        }


class Hybrid:
    """One solve: the choices tried, the plans that they gave, and the time of each stage."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.seconds = {"location": 0.0, "routing": 0.0}
        self.seeds = itertools.count(run.seed)  # so that a second routing is not the first again
        self.rounds: list[Round] = []
        self.candidates: list[Candidate] = []  # the cheapest first
        with self._timed("routing"):
            if not run.should_stop():
                find_router(run.router)  # loaded now, so that no short routing pays for it
            self.routing = Routing(instance)
        with self._timed("location"):
            self.locator = Locator(instance, self.routing.leg)

    def explore(self, most_rounds: int) -> None:
        run, poor = self.run, 0
        if run.start is not None:
            self._adopt(self.routing.candidate_of(run.start))
        exploring = run.stage(FOR_ALL_ROUNDS * run.time_limit)
        while len(self.rounds) < most_rounds and poor < MOST_POOR_ROUNDS:
            if exploring.should_stop() or (choice := self._locate(exploring)) is None:
                break
            candidate = self._route(choice, 1 if self.candidates else EFFORT_WITHOUT_A_PLAN)
            self.rounds.append(Round(choice, candidate.cost if candidate else None))
            if not self.candidates:
                self.locator.count_on_less()
            is_close = candidate and candidate.cost <= (1 + POOR) * self.candidates[0].cost
            poor = 0 if is_close else poor + 1

    def insist(self) -> None:
        """The model's first choice often fills its sites exactly, and is worth a longer try."""
        first = self.rounds[0] if self.rounds else None
        if first and first.routed_cost is None and not self.run.should_stop():
            self._route(first.choice, 2 * EFFORT_WITHOUT_A_PLAN)
        if not self.candidates and not self.run.should_stop():
            with self._timed("routing"):
                sites = first.choice.facilities if first else None
                plan = repair(self.instance, self.run.subproblem(), sites)
            if plan is not None:
                self._keep(self.routing.candidate_of(plan, repaired=True))

    def race(self) -> None:
        for most, margin, share in HEATS:
            field = self.candidates[:most]
            field = [one for one in field if one.cost <= (1 + margin) * field[0].cost]
            if len(field) < min(2, most):
                continue
            seconds = share * self.run.time_left / len(field)
            for candidate in field:
                if self.run.should_stop():
                    return
                with self._timed("routing"):
                    routing = self._subproblem(seconds, share / len(field))
                    self._keep(self.routing.improve(candidate, routing))

    def outcome(self) -> Outcome:
        seconds = {stage: round(spent, 3) for stage, spent in self.seconds.items()}
        details: dict[str, Any] = {
            "location": {"seconds": seconds["location"], "choices": len(self.rounds)},
            "routing": {"seconds": seconds["routing"], "router": self.run.router},
            "rounds": [one.to_dict(self.instance) for one in self.rounds],
            "repaired": bool(self.candidates and self.candidates[0].repaired),
        }
        return Outcome(self.candidates[0].plan if self.candidates else None, details=details)

    def _locate(self, exploring: Run) -> Choice | None:
        """Later rounds get less time than the first, unless the model has shown a need for it."""
        seconds = FOR_FIRST_LOCATION * self.run.time_limit
        if self.rounds:
            usual = self.seconds["location"] / len(self.rounds)
            seconds = max(FOR_A_LOCATION * self.run.time_limit, 1.5 * usual)
        with self._timed("location"):
            return self.locator.choose(exploring.subproblem(seconds))

    def _route(self, choice: Choice, effort: int) -> Candidate | None:
        seconds = effort * FOR_A_ROUTING * self.run.time_limit
        with self._timed("routing"):
            routing = self._subproblem(seconds, effort * ITERATIONS_IN_A_ROUND)
            candidate = self.routing.route(choice, routing)
        if candidate is not None:
            self._adopt(candidate)
        return candidate

    def _subproblem(self, seconds: float, share_of_iterations: float) -> Run:
        steps = self.run.iterations
        steps = steps and math.ceil(min(1.0, share_of_iterations) * steps)
        return self.run.subproblem(seconds, iterations=steps, seed=next(self.seeds))

    def _adopt(self, candidate: Candidate) -> None:
        self._keep(candidate)
        with self._timed("location"):
            self.locator.learn(candidate)

    def _keep(self, candidate: Candidate) -> None:
        """Of candidates with the same sites, only the cheapest stays."""
        by_sites: dict[tuple[bytes, ...], Candidate] = {}
        for one in sorted([candidate, *self.candidates], key=lambda one: one.cost):
            by_sites.setdefault(tuple(layout.open_depots.tobytes() for layout in one.layouts), one)
        self.candidates = list(by_sites.values())
        if self.candidates[0] is candidate:
            self.run.found(candidate.cost, candidate.plan)

    @contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        started = clock.now()
        yield
        self.seconds[stage] += clock.now() - started
