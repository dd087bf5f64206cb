"""The race: short runs for many layouts, longer runs for the survivors and their neighbours."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from hybrid_lrp.heuristics.search.routed.annealer import Annealer, Candidate
from hybrid_lrp.heuristics.search.routed.budget import Budget
from hybrid_lrp.heuristics.search.routed.crew import Crew
from hybrid_lrp.heuristics.search.routed.problem import Problem
from hybrid_lrp.heuristics.search.routed.routing.anneal import Tuning
from hybrid_lrp.heuristics.search.routed.scout import Scout
from hybrid_lrp.instances.runtime.run import Run

MOST_LAYOUTS = 400
FINALISTS = 3
TRIAL_RUN = 8_000
FIRST_RUN_PER_STOP = 20
LONGEST_RUN_PER_STOP = 1_000  # past this, several runs do better than one
# Shares of the work: for the heats, for proposing their first field, and within each heat.
HEATS_SHARE, FIRST_PROPOSALS_SHARE, LATER_PROPOSALS_SHARE = 0.55, 0.06, 0.08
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
        self._crew = Crew(run)
        self.scout = Scout(problem, run, self._crew, self.budget)
        self._annealer = Annealer(problem, run, tuning, run.found)
        self._first_run = max(300, FIRST_RUN_PER_STOP * len(problem.all_stops))
        self._strictness = 0.5  # how much a broken rule counts against a candidate

    def run(self, starts: Sequence[Candidate] = (), may_relocate: bool = True) -> None:
        self._may_relocate = may_relocate
        self.scout.note(starts)
        with self._crew:
            self._finish(self._heats([*starts, *(self._first_field() if may_relocate else ())]))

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
                fresh = self.scout.leaner(field, round(LEANER_SHARE * size))
                fresh += self._newcomers(
                    field, int(NEWCOMERS_SHARE * size), LATER_PROPOSALS_SHARE * effort
                )
                field = field[: max(size - len(fresh), 2)] + fresh
        return field

    def _within_reach(self, ranked: list[Candidate], iterations: float) -> list[Candidate]:
        """Those that luck in a run of this length could have put behind the leader."""
        if self.best is None:
            return ranked
        stops = len(self._problem.all_stops)
        luck = 2 * self._problem.stop_cost * math.sqrt(stops) * (stops / max(iterations, 1)) ** 0.3
        limit = ranked[0].score(self._strictness) + luck
        rest = [c for c in ranked[FINALISTS:] if min(c.cost, c.last_cost) <= limit]
        return ranked[:FINALISTS] + rest

    def _finish(self, field: list[Candidate]) -> None:
        """Long runs for the best layouts; several in turn where one would be needlessly long."""
        workers, stops = self._run.workers, len(self._problem.all_stops)
        longest = max(self._first_run, stops * min(LONGEST_RUN_PER_STOP, 50 * stops))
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
                last = [self._leader(field)] * workers
                self._round(last, self.budget.left / workers, FINAL_REHEAT, is_last=True)
                return
            width = workers * min(max(1, runs // 2), -(-6 // workers))
            fresh = self.scout.leaner(field[:2], (width + 1) // 3)
            fresh += self._newcomers(field, width // 5, 0.02 * longest)
            entrants = [
                *itertools.islice(itertools.cycle(field[:FINALISTS]), width - len(fresh)),
                *fresh,
            ]
            field = self._ranked(self._round(entrants, longest, FINAL_REHEAT) + field)

    def _leader(self, field: list[Candidate]) -> Candidate:
        """The cheapest feasible one; of equals the field's, which knows how often it stalled."""
        return min([*field, self.best or field[0]], key=lambda candidate: candidate.cost)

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

        def improve(candidate: Candidate, seeds: Sequence[int]) -> Candidate:
            if self._run.should_stop() and candidate is not field[0]:
                return replace(candidate, iterations=0)
            return self._annealer.improve(
                candidate, iterations, _heat_for(candidate, heat), seeds, seconds
            )

        with self.budget.timing() as count:
            results = self._crew.map(improve, field)
            count(sum(max(result.iterations, 1) for result in results))
        self._strictness = min(2 * self._strictness, 1e6)
        leader = min(results, key=lambda result: result.cost, default=None)
        if leader is not None and leader.cost < (self.best.cost if self.best else math.inf):
            self.best = leader
            self._on_best(leader)
        return self._ranked(results)

    def _ranked(self, field: list[Candidate]) -> list[Candidate]:
        """Best first, and each layout once for each number of routes."""
        distinct: dict[tuple[int, int], Candidate] = {}
        for candidate in sorted(field, key=lambda candidate: candidate.score(self._strictness)):
            distinct.setdefault((candidate.layout.key, len(candidate.tours.depots)), candidate)
        return list(distinct.values())


def _heat_for(candidate: Candidate, heat: float) -> float:
    """More than the round's heat where the routes are stuck, or must become one fewer."""
    if candidate.weights is None and math.isfinite(candidate.most_routes):
        return 1.0
    return heat * 2.0 ** (candidate.stalls % 4)
