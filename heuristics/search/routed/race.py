"""The race: short runs for many layouts, longer runs for the survivors and their neighbours."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from hybrid_lrp.heuristics.search.routed.annealer import Annealer, Candidate
from hybrid_lrp.heuristics.search.routed.budget import Budget
from hybrid_lrp.heuristics.search.routed.layouts.data import Items
from hybrid_lrp.heuristics.search.routed.layouts.items import route_items, stop_items
from hybrid_lrp.heuristics.search.routed.layouts.proposals import Layout, propose
from hybrid_lrp.heuristics.search.routed.problem import Problem
from hybrid_lrp.heuristics.search.routed.routing.anneal import Tuning
from hybrid_lrp.instances.runtime.run import Run

Task = TypeVar("Task")
Done = TypeVar("Done")

RADIAL_WEIGHTS = (1.0, 0.6, 1.6)
MOST_LAYOUTS = 400
TRIAL_RUN = 8_000
FIRST_RUN_PER_STOP = 20
LONGEST_RUN_PER_STOP = 3_000  # past this, several runs do better than one
# Shares of the work: for the heats, for proposing their first field, and within each heat.
HEATS_SHARE, FIRST_PROPOSALS_SHARE, LATER_PROPOSALS_SHARE = 0.55, 0.06, 0.08
NEWCOMERS_SHARE = 0.35  # of each later field
# A run that begins from routes keeps some of them if it starts cooler.
REHEAT, FINAL_REHEAT = 0.6, 0.5


class Race:
    def __init__(
        self, problem: Problem, run: Run, tuning: Tuning, on_best: Callable[[Candidate], None]
    ) -> None:
        self.best: Candidate | None = None
        self.tried: dict[int, float] = {}  # the key of each layout, with its fixed cost
        self.budget = Budget(run, len(problem.all_stops) + len(problem.leg.depots))
        self._problem, self._run, self._on_best = problem, run, on_best
        self._annealer = Annealer(problem, run, tuning, run.found)
        self._first_run = max(300, FIRST_RUN_PER_STOP * len(problem.all_stops))
        self._tickets = itertools.count()
        self._strictness = 0.5

    def run(self, starts: Sequence[Candidate] = (), may_relocate: bool = True) -> None:
        self._may_relocate = may_relocate
        with ThreadPoolExecutor(self._run.workers) as self._threads:
            try:
                field = [*starts]
                self.tried.update((start.layout.key, start.layout.fixed_cost) for start in starts)
                if may_relocate:
                    field += self._first_field()
                self._finish(self._heats(field))
            except BaseException:
                self._run.stop()
                raise

    def _map(self, work: Callable[[Task], Done], tasks: Iterable[Task]) -> list[Done]:
        return list((map if self._run.workers == 1 else self._threads.map)(work, tasks))

    def _first_field(self) -> list[Candidate]:
        size = self._affordable_field()
        estimates = [
            (stop_items(self._problem, weight), None) for weight in RADIAL_WEIGHTS[: -(-size // 4)]
        ]
        proposed = self._propose(estimates, size, FIRST_PROPOSALS_SHARE * self.budget.left)
        field = [Candidate(layout) for layout, _ in proposed]
        # A trial run gives a first plan, and the pace from which all later runs are sized.
        self._round(field[:1], min(TRIAL_RUN, self.budget.left / 20), 1.0)
        size = self._affordable_field()
        for dropped in field[size:]:
            del self.tried[dropped.layout.key]
        return field[:size]

    def _affordable_field(self) -> int:
        runs = HEATS_SHARE * self.budget.left / self._first_run
        return int(min(MOST_LAYOUTS, max(1, runs / math.log2(2 + runs / 3))))

    def _newcomers(
        self, ranked: Sequence[Candidate], wanted: int, effort: float
    ) -> list[Candidate]:
        """Untried layouts that suit the routes of the best candidates, and begin from them."""
        parents = [parent for parent in ranked[: min(wanted, 3)] if len(parent.tours.stops)]
        if not self._may_relocate or self._run.should_stop():
            return []
        estimates = [(route_items(self._problem, p.tours), p.layout) for p in parents]
        return [
            Candidate(layout, parents[index].tours, is_borrowed=True)
            for layout, index in self._propose(estimates, wanted, effort)
        ]

    def _propose(
        self, estimates: Sequence[tuple[Items, Layout | None]], wanted: int, effort: float
    ) -> list[tuple[Layout, int]]:
        """The best untried layouts of each estimate in turn, each with its estimate's number."""

        def search(task: tuple[tuple[Items, Layout | None], int]) -> list[Layout]:
            (items, start), ticket = task
            share = effort / len(estimates)
            seeds = (self._run.seed, ticket)
            sites = self._problem.sites
            return propose(
                sites, items, start, self.tried, wanted, share, seeds, self._run.should_stop
            )

        lists = self._map(search, zip(estimates, self._tickets, strict=False))
        self.budget.spend(effort)
        chosen: list[tuple[Layout, int]] = []
        for layouts in itertools.zip_longest(*lists):
            for index, layout in enumerate(layouts):
                is_new = layout and layout.fixed_cost < self.tried.get(layout.key, math.inf)
                if is_new and len(chosen) < wanted:
                    self.tried[layout.key] = layout.fixed_cost
                    chosen.append((layout, index))
        return chosen

    def _heats(self, field: list[Candidate]) -> list[Candidate]:
        """Halve the field and double the runs, until few are left."""
        size = max(len(field), 1)
        rounds = max(1, math.ceil(math.log2(size)))
        for number in range(rounds):
            shares_left = rounds - number + rounds * (1 - HEATS_SHARE) / HEATS_SHARE
            effort = self.budget.left / shares_left
            iterations = min(effort / size, self._first_run * 2**number)
            field = self._round(field, iterations, REHEAT if number else 1.0)
            if self.budget.is_spent:
                break
            field = self._within_reach(field, iterations)
            if number + 1 < rounds:
                size = math.ceil(size / 2)
                fresh = self._newcomers(
                    field, round(NEWCOMERS_SHARE * size), LATER_PROPOSALS_SHARE * effort
                )
                field = field[: size - len(fresh)] + fresh
        return field

    def _within_reach(self, ranked: list[Candidate], iterations: float) -> list[Candidate]:
        """Those that luck in a run of this length could have put behind the leader."""
        if self.best is None:
            return ranked
        stops = len(self._problem.all_stops)
        luck = 2 * self._problem.stop_cost * math.sqrt(stops) * (stops / max(iterations, 1)) ** 0.3
        limit = ranked[0].score(self._strictness) + luck
        return [c for c in ranked if c.score(self._strictness) <= limit or c.last_cost <= limit]

    def _finish(self, field: list[Candidate]) -> None:
        """Long runs for the best layouts; several in turn where one would be needlessly long."""
        workers, longest = self._run.workers, LONGEST_RUN_PER_STOP * len(self._problem.all_stops)
        while not self.budget.is_spent:
            runs = int(self.budget.left / longest / workers)
            if not field or (
                self.best is None and runs < 2 and self.budget.left > 8 * self._first_run
            ):
                field = self._rescue(field)
                if not field:
                    return
                continue
            if runs < 2:
                last = [self.best or field[0]] * workers
                self._round(last, self.budget.left / workers, FINAL_REHEAT, is_last=True)
                return
            width = workers * min(max(1, runs // 3), -(-6 // workers))
            fresh = self._newcomers(field, width // 3, 0.02 * longest)
            entrants = [*itertools.islice(itertools.cycle(field[:3]), width - len(fresh)), *fresh]
            field = self._ranked(self._round(entrants, longest, FINAL_REHEAT) + field)

    def _rescue(self, field: list[Candidate]) -> list[Candidate]:
        """With no feasible plan yet, look more widely before the last long run."""
        effort = self.budget.left / 4
        fresh = self._newcomers(field, 4, 0.1 * effort) if field else self._first_field()
        return self._round(field[:4] + fresh, effort / 8, REHEAT)

    def _round(
        self, field: list[Candidate], iterations: float, heat: float, is_last: bool = False
    ) -> list[Candidate]:
        iterations, seconds = max(1, int(iterations)), math.inf
        if is_last and self.budget.is_bound_by_time:
            seconds = self._run.time_left

        def improve(task: tuple[Candidate, int]) -> Candidate:
            candidate, ticket = task
            if self._run.should_stop() and candidate is not field[0]:
                return replace(candidate, iterations=0)
            seeds = (self._run.seed, ticket)
            return self._annealer.improve(candidate, iterations, heat, seeds, seconds)

        with self.budget.timing() as count:
            results = self._map(improve, zip(field, self._tickets, strict=False))
            count(sum(max(result.iterations, 1) for result in results))
        self._strictness *= 2
        leader = min(results, key=lambda result: result.cost, default=None)
        if leader is not None and leader.cost < (self.best.cost if self.best else math.inf):
            self.best = leader
            self._on_best(leader)
        return self._ranked(results)

    def _ranked(self, field: list[Candidate]) -> list[Candidate]:
        """Best first, and each layout once."""
        by_layout: dict[int, Candidate] = {}
        for candidate in sorted(field, key=lambda candidate: candidate.score(self._strictness)):
            by_layout.setdefault(candidate.layout.key, candidate)
        return list(by_layout.values())
