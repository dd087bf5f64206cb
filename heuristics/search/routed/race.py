"""The race: short runs for many layouts, longer runs for the survivors and their neighbours."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from hybrid_lrp.heuristics.search.routed.annealer import Annealer, Candidate
from hybrid_lrp.heuristics.search.routed.budget import Budget
from hybrid_lrp.heuristics.search.routed.crew import Crew
from hybrid_lrp.heuristics.search.routed.problem import Problem
from hybrid_lrp.heuristics.search.routed.routing.anneal import FEW_STOPS, Tuning
from hybrid_lrp.heuristics.search.routed.scout import Scout
from hybrid_lrp.instances.runtime.run import Run

MOST_LAYOUTS = 400
MOST_REMEMBERED = 40
TRIAL_RUN = 8_000
LENIENT_RUN = 15_000  # a shorter run has no time to recover from leniency
FIRST_RUN_PER_STOP = 20
CHANCE_PER_STOP = 250
LAST_RUN_SHARE, LAST_RUN_PER_STOP = 0.45, 3_000  # of what the heats leave, but no more than this
HOPE = 0.6  # the share of its luck with which a candidate is credited
# Shares of the work: for the heats, for proposing their first field, and within each heat.
HEATS_SHARE, FIRST_PROPOSALS_SHARE, LATER_PROPOSALS_SHARE = 0.4, 0.05, 0.08
NEWCOMERS_SHARE, LEANER_SHARE = 0.19, 0.3  # of each later field
# A run that begins from routes keeps some of them if it starts cooler.
REHEAT, FINAL_REHEAT = 0.6, 0.5


class Race:
    def __init__(
        self, problem: Problem, run: Run, tuning: Tuning, on_best: Callable[[Candidate], None]
    ) -> None:
        self.best: Candidate | None = None
        self.budget = Budget(run, len(problem.all_stops) + len(problem.leg.depots))
        self._problem, self._run, self._on_best = problem, run, on_best
        self._seen: list[Candidate] = []  # best first
        self._chances = 0
        self._crew = Crew(run)
        self.scout = Scout(problem, run, self._crew, self.budget)
        self._annealer = Annealer(problem, run, tuning, run.found)
        self._first_run = max(100, FIRST_RUN_PER_STOP * len(problem.all_stops))
        self._strictness = 0.5  # how much a broken rule counts against a candidate

    def run(self, starts: Sequence[Candidate] = (), may_relocate: bool = True) -> None:
        self._may_relocate = may_relocate
        self.scout.note(starts)
        with self._crew:
            stops, workers = len(self._problem.all_stops), self._run.workers
            self._heats([*starts, *(self._first_field() if may_relocate else ())])
            longest = stops * min(LAST_RUN_PER_STOP, 150 * stops)
            reserve = min(LAST_RUN_SHARE * self.budget.left, longest * workers)
            self._second_chances(reserve)
            self._last_run()

    def _newcomers(self, ranked: list[Candidate], wanted: int, effort: float) -> list[Candidate]:
        return self.scout.near(ranked, wanted, effort) if self._may_relocate else []

    def _first_field(self) -> list[Candidate]:
        size = self._affordable_field()
        field = self.scout.first(size, FIRST_PROPOSALS_SHARE * self.budget.left)
        # A trial run gives a first plan, and the pace from which all later runs are sized.
        self._round(field[:1], min(TRIAL_RUN, self.budget.left / 20), 1.0)
        size = self._affordable_field()
        self.scout.forget(field[size:])
        return field[:size]

    def _affordable_field(self) -> int:
        runs = HEATS_SHARE * self.budget.left / self._first_run
        return int(min(MOST_LAYOUTS, max(1, runs / math.log2(2 + runs / 3))))

    def _heats(self, field: list[Candidate]) -> None:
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
                fresh = self.scout.leaner(field, round(LEANER_SHARE * size))
                fresh += self._newcomers(
                    field, int(NEWCOMERS_SHARE * size), LATER_PROPOSALS_SHARE * effort
                )
                field = field[: max(size - len(fresh), 2)] + fresh

    def _luck(self, iterations: float) -> float:
        """By how much a run of this length may well miss its layout's best cost."""
        stops = len(self._problem.all_stops)
        return self._problem.stop_cost * math.sqrt(stops) * (stops / max(iterations, 1)) ** 0.3

    def _within_reach(self, ranked: list[Candidate], iterations: float) -> list[Candidate]:
        """Those that luck could have put behind the leader."""
        if self.best is None:
            return ranked
        limit = ranked[0].score(self._strictness) + 2 * self._luck(iterations)
        return [c for c in ranked if min(c.cost, c.last_cost) <= limit]

    def _second_chances(self, reserve: float) -> None:
        """Runs of one length for whichever candidates could still win, dropped ones included."""
        workers, stops = self._run.workers, len(self._problem.all_stops)
        length = max(self._first_run, stops * min(CHANCE_PER_STOP, 50 * stops))
        while not self.budget.is_spent:
            if self.best is None:  # any plan comes before a good one
                length = int(min(length, max(self._first_run, self.budget.left / 20)))
            runs = int((self.budget.left - (reserve if self.best else 0)) / length / workers)
            if runs < 1:
                return
            width = workers * min(runs, -(-4 // workers))
            ranked = self._seen
            hopeful = sorted(ranked, key=self._hope)
            self._chances += 1
            fresh = self.scout.leaner(ranked[:2], int(width > 1 and self._chances % 2))
            if not ranked and self._may_relocate:
                fresh += self.scout.first(width, self.budget.left / 3)
            elif stops <= FEW_STOPS:  # routing is easy here, and the estimate at its roughest
                fresh += self._newcomers(ranked, width // 2, 0.2 * length)
            elif self._chances % 3 == 0 or self.best is None:
                fresh += self._newcomers(ranked, max(1, width // 4), 0.05 * length)
            entrants = [*itertools.islice(itertools.cycle(hopeful), max(0, width - len(fresh)))]
            if not entrants and not fresh:
                return
            self._round(entrants + fresh, length, FINAL_REHEAT)

    def _hope(self, candidate: Candidate) -> float:
        return candidate.score(self._strictness) - HOPE * self._luck(candidate.effort)

    def _last_run(self) -> None:
        """All the time left, for the best plan: a plain reheat, as there is no time to recover."""
        if self._seen and not self.budget.is_spent:
            leader = replace(self.best or self._seen[0], stalls=0)
            workers = self._run.workers
            self._round([leader] * workers, self.budget.left / workers, REHEAT, is_last=True)

    def _round(
        self, field: list[Candidate], iterations: float, heat: float, is_last: bool = False
    ) -> list[Candidate]:
        iterations, seconds = max(1, int(iterations)), math.inf
        if is_last and self.budget.is_bound_by_time:
            seconds = self._run.time_left

        def improve(candidate: Candidate, seeds: Sequence[int]) -> Candidate:
            if self._run.should_stop() and candidate is not field[0]:
                return replace(candidate, iterations=0)
            # Routes that are stuck, or must become one fewer, need more than a reheat.
            is_leaner = candidate.weights is None and math.isfinite(candidate.most_routes)
            is_afresh = is_leaner or candidate.stalls > 0
            is_lenient = is_afresh and candidate.stalls % 3 != 2 and iterations >= LENIENT_RUN
            return self._annealer.improve(
                candidate, iterations, 1.2 if is_afresh else heat, seeds, seconds, is_lenient
            )

        with self.budget.timing() as count:
            results = self._crew.map(improve, field)
            count(sum(max(result.iterations, 1) for result in results))
        self._strictness = min(2 * self._strictness, 1e6)
        leader = min(results, key=lambda result: result.cost, default=None)
        if leader is not None and leader.cost < (self.best.cost if self.best else math.inf):
            self.best = leader
            self._on_best(leader)
        resting = [old for old in self._seen if not any(old is entrant for entrant in field)]
        self._seen = self._ranked(results + resting)[:MOST_REMEMBERED]
        return self._ranked(results)

    def _ranked(self, field: list[Candidate]) -> list[Candidate]:
        """Best first, and each layout once for each number of routes."""
        distinct: dict[tuple[int, int], Candidate] = {}
        for candidate in sorted(field, key=lambda candidate: candidate.score(self._strictness)):
            distinct.setdefault((candidate.layout.key, len(candidate.tours.depots)), candidate)
        return list(distinct.values())
