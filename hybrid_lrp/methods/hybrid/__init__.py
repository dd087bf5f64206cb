"""`hybrid`: exact location, heuristic routing.

Each round, HiGHS chooses sites on estimated route costs, the router routes them briefly, and the
routes correct the estimates. The best choices are then routed again, by successive halving.
"""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from hybrid_lrp.heuristics import lrp
from hybrid_lrp.heuristics.repair import repair
from hybrid_lrp.heuristics.routers import find_router
from hybrid_lrp.instances.features import FORMAT_1, can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.any_plan import seek_any_plan
from hybrid_lrp.methods.hybrid.locating import LocationStage
from hybrid_lrp.methods.hybrid.routing import ProposedSites, RoutedPlan, RoutingStage

# The location model only proposes, so it need know no rule, and nothing is proved from it. The
# router is asked separately. What must keep these is `routing`: it prices the router's trips,
# closes idle sites, and joins two legs into a plan.
KEEPS = FORMAT_1

# Shares of the time limit.
FOR_ALL_ROUNDS, FOR_FIRST_LOCATION, FOR_A_LOCATION, FOR_A_ROUTING = 0.5, 0.35, 0.12, 0.02
FOR_REPAIR = 0.3  # of the time left, where there is a stand-in
PAIRS_PREPARED_PER_SECOND = 3_000_000  # of a facility and a customer, before the first round
# With `iterations`, a round's routing gets this share of them.
ITERATIONS_IN_A_ROUND = 0.1
EFFORT_WITHOUT_A_PLAN = 4  # times a round's usual routing
# The rounds end after so many in a row that are this far above the best.
MOST_POOR_ROUNDS, POOR = 4, 0.02
# Successive halving: most plans, how far above the best they may be, their share of the time left.
HALVING_STEPS = ((4, 0.015, 0.35), (2, 0.004, 0.45), (1, 0.0, 0.98))


@dataclass(frozen=True)
class Parameters:
    rounds: int = parameter(20, "Most choices of sites to try; 1 is a single pass.", least=1)


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    if (sought := _stand_in(instance, run)).infeasible:
        return replace(sought, details=_details(run))
    pairs = len(instance.facilities) * len(instance.customers)
    if sought.plan and (run.should_stop() or run.time_left < pairs / PAIRS_PREPARED_PER_SECOND):
        return replace(sought, details=_details(run) | {"repaired": True})
    hybrid = Hybrid(instance, run, sought.plan)
    hybrid.explore(parameters.rounds)
    hybrid.retry_or_repair()
    hybrid.successive_halving()
    return hybrid.outcome()


def _stand_in(instance: Instance, run: Run) -> Outcome:
    """The first round can take long, so the run gets the search's first plan to hold.

    A long run has it improved briefly too. That plan is returned but not reported, so that it
    cannot take the place of the method's own.
    """
    if run.start is not None or not can_solve(instance, lrp.KEEPS):
        return Outcome()
    aside = run.subproblem()
    search = lrp.RoutedSearch(instance, aside)
    sought = seek_any_plan(search, aside)
    if aside.best.plan is None:
        return sought
    run.found(aside.best.cost, aside.best.plan)
    search.preview(aside, lrp.Parameters())
    return Outcome(aside.best.plan)


def _details(run: Run) -> dict[str, Any]:
    """As they are before the first round."""
    return {
        "location": {"seconds": 0.0, "choices": 0},
        "routing": {"seconds": 0.0, "router": run.router},
        "rounds": [],
        "repaired": False,
    }


class Round(NamedTuple):
    choice: ProposedSites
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

    def __init__(self, instance: Instance, run: Run, stand_in: Plan | None) -> None:
        self.instance, self.run = instance, run
        self.stand_in, self.reported = stand_in, run.best.plan if stand_in else None
        self.seconds = {"location": 0.0, "routing": 0.0}
        self.seeds = itertools.count(run.seed)  # so that a second routing is not the first again
        self.rounds: list[Round] = []
        self.plans: list[RoutedPlan] = []  # the cheapest first
        with self._timed("routing"):
            if not run.should_stop():
                find_router(run.router)  # loaded now, so that no short routing pays for it
            self.routing = RoutingStage(instance)
        with self._timed("location"):
            self.locating = LocationStage(instance, self.routing.leg)

    def explore(self, most_rounds: int) -> None:
        run, poor = self.run, 0
        if run.start is not None:
            self._adopt(self.routing.routed_plan_of(run.start))
        exploring = run.stage(FOR_ALL_ROUNDS * run.time_limit)
        while len(self.rounds) < most_rounds and poor < MOST_POOR_ROUNDS:
            if exploring.should_stop() or (choice := self._locate(exploring)) is None:
                break
            routed = self._route(choice, 1 if self.plans else EFFORT_WITHOUT_A_PLAN)
            self.rounds.append(Round(choice, routed.cost if routed else None))
            if not self.plans:
                self.locating.count_on_less()
            is_close = routed and routed.cost <= (1 + POOR) * self.plans[0].cost
            poor = 0 if is_close else poor + 1

    def retry_or_repair(self) -> None:
        """The model's first choice often fills its sites exactly, and is worth a longer try."""
        first = self.rounds[0] if self.rounds else None
        if first and first.routed_cost is None and not self.run.should_stop():
            self._route(first.choice, 2 * EFFORT_WITHOUT_A_PLAN)
        plan = None
        if not self.plans and not self.run.should_stop() and (first or not self.stand_in):
            with self._timed("routing"):
                share = FOR_REPAIR if self.stand_in else 1.0
                repairing = self.run.subproblem(share * self.run.time_left)
                plan = repair(self.instance, repairing, first.choice.facilities if first else None)
        if not self.plans and (plan := plan or self.stand_in):
            self._keep(self.routing.routed_plan_of(plan, repaired=True))

    def successive_halving(self) -> None:
        for most, margin, share in HALVING_STEPS:
            best = self.plans[:most]
            best = [one for one in best if one.cost <= (1 + margin) * best[0].cost]
            if len(best) < min(2, most):
                continue
            seconds = share * self.run.time_left / len(best)
            for routed in best:
                if self.run.should_stop():
                    return
                with self._timed("routing"):
                    routing = self._subproblem(seconds, share / len(best))
                    self._keep(self.routing.improve(routed, routing))

    def outcome(self) -> Outcome:
        is_cut_short = self.run.should_stop() and self.run.time_left > 0 and not self.run.gap_closed
        if plan := self.stand_in if is_cut_short else self.reported:
            held = self.routing.routed_plan_of(plan, repaired=True)
            if not self.plans or held.cost < self.plans[0].cost * (1 - 1e-9):
                self._keep(held)
        details = _details(self.run)
        for stage, spent in self.seconds.items():
            details[stage]["seconds"] = round(spent, 3)
        details["location"]["choices"] = len(self.rounds)
        details["rounds"] = [one.to_dict(self.instance) for one in self.rounds]
        details["repaired"] = bool(self.plans and self.plans[0].repaired)
        return Outcome(self.plans[0].plan if self.plans else None, details=details)

    def _locate(self, exploring: Run) -> ProposedSites | None:
        """Later rounds get less time than the first, unless the model has shown a need for it."""
        seconds = FOR_FIRST_LOCATION * self.run.time_limit
        if self.rounds:
            usual = self.seconds["location"] / len(self.rounds)
            seconds = max(FOR_A_LOCATION * self.run.time_limit, 1.5 * usual)
        with self._timed("location"):
            return self.locating.choose(exploring.subproblem(seconds))

    def _route(self, choice: ProposedSites, effort: int) -> RoutedPlan | None:
        seconds = effort * FOR_A_ROUTING * self.run.time_limit
        with self._timed("routing"):
            routing = self._subproblem(seconds, effort * ITERATIONS_IN_A_ROUND)
            routed = self.routing.route(choice, routing)
        if routed is not None:
            self._adopt(routed)
        return routed

    def _subproblem(self, seconds: float, share_of_iterations: float) -> Run:
        steps = self.run.iterations
        steps = steps and math.ceil(min(1.0, share_of_iterations) * steps)
        return self.run.subproblem(seconds, iterations=steps, seed=next(self.seeds))

    def _adopt(self, routed: RoutedPlan) -> None:
        self._keep(routed)
        with self._timed("location"):
            self.locating.learn(routed)

    def _keep(self, routed: RoutedPlan) -> None:
        """Of plans with the same sites, only the cheapest stays."""
        by_sites: dict[tuple[bytes, ...], RoutedPlan] = {}
        for one in sorted([routed, *self.plans], key=lambda one: one.cost):
            by_sites.setdefault(tuple(leg.open_depots.tobytes() for leg in one.legs), one)
        self.plans = list(by_sites.values())
        if self.plans[0] is routed:
            self.run.found(routed.cost, routed.plan)

    @contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        started = clock.now()
        yield
        self.seconds[stage] += clock.now() - started
