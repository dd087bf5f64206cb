"""Successive halving: short runs for many layouts, then longer ones for the better half."""

import math
from collections.abc import Sequence

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.context import SearchContext

MOST_LAYOUTS = 400
TRIAL_RUN = 8_000
FIRST_RUN_PER_STOP = 20
REHEAT = 0.6  # a run that begins from routes keeps some of them if it starts cooler
# Shares of the work: for all rounds, for the first proposals, and for those within a round.
HALVING_SHARE, FIRST_PROPOSALS_SHARE, LATER_PROPOSALS_SHARE = 0.2, 0.03, 0.08
NEWCOMERS_SHARE, LEANER_SHARE = 0.19, 0.3  # of the candidates in each later round


def successive_halving(search: SearchContext, starts: Sequence[Candidate]) -> list[Candidate]:
    """Every candidate, as its last round left it.

    A start that has a cost is a plan in reserve: it joins only if the first run does not beat it.
    """
    search.proposer.walk_from(starts)
    search.proposer.note([start for start in starts if math.isinf(start.cost)])
    proposed = _first_candidates(search)
    to_beat = search.incumbent.cost if search.incumbent else math.inf
    starts = [start for start in starts if not to_beat < start.cost < math.inf]
    contenders, dropped = [*starts, *proposed], []
    size = max(len(contenders), 1)
    rounds = max(1, math.ceil(math.log2(size)))
    for number in range(rounds):
        effort = search.budget.left / (rounds / HALVING_SHARE - number)
        iterations = min(effort / size, _first_run(search) * 2**number)
        results = search.attempt(
            [_trial(candidate, iterations, number) for candidate in contenders]
        )
        contenders = _ranked(search, results, strictness=2.0 ** (number + 1))
        if search.budget.is_spent or number + 1 == rounds:
            break
        size = math.ceil(size / 2)
        hopeful = _within_reach(search, contenders, iterations)
        fresh = search.proposer.leaner(hopeful, round(LEANER_SHARE * size))
        fresh += search.proposer.near(
            hopeful, int(NEWCOMERS_SHARE * size), LATER_PROPOSALS_SHARE * effort
        )
        survivors = hopeful[: max(size - len(fresh), 2)]
        dropped += [candidate for candidate in contenders if candidate not in survivors]
        contenders = survivors + fresh
    return contenders + dropped


def _first_run(search: SearchContext) -> int:
    return max(100, FIRST_RUN_PER_STOP * search.stops)


def _first_candidates(search: SearchContext) -> list[Candidate]:
    contenders = search.proposer.first(
        _affordable_count(search), FIRST_PROPOSALS_SHARE * search.budget.left
    )
    # An early plan. It also loads the kernels, after which fewer candidates may be affordable.
    iterations = min(TRIAL_RUN, search.budget.left / 20)
    search.attempt([Trial(candidate, iterations, 1.0) for candidate in contenders[:1]])
    size = _affordable_count(search)
    search.proposer.forget(contenders[size:])
    return contenders[:size]


def _affordable_count(search: SearchContext) -> int:
    runs = HALVING_SHARE * search.budget.left / _first_run(search)
    return int(min(MOST_LAYOUTS, max(1, runs / math.log2(2 + runs / 3))))


def _trial(candidate: Candidate, iterations: float, round_number: int) -> Trial:
    """Routes that are stuck, or must become one fewer, need more than a reheat."""
    is_leaner = candidate.weights is None and math.isfinite(candidate.most_routes)
    if is_leaner or candidate.is_stalled:
        return Trial(candidate, iterations, 1.2, is_lenient=True)
    return Trial(candidate, iterations, REHEAT if round_number else 1.0)


def _ranked(
    search: SearchContext, contenders: list[Candidate], strictness: float
) -> list[Candidate]:
    """Best first, and each layout once for each number of routes."""

    def promise(candidate: Candidate) -> float:
        head_start = search.tightness(candidate.layout) * search.noise(candidate.effort) / 2
        return candidate.score(strictness) - head_start

    distinct: dict[tuple[int, int], Candidate] = {}
    for candidate in sorted(contenders, key=promise):
        distinct.setdefault((candidate.layout.key, len(candidate.tours.depots)), candidate)
    return list(distinct.values())


def _within_reach(
    search: SearchContext, contenders: list[Candidate], iterations: float
) -> list[Candidate]:
    """Those that noise could have put behind the best plan."""
    limit = search.incumbent.cost + 2 * search.noise(iterations) if search.incumbent else math.inf
    return [
        candidate for candidate in contenders if min(candidate.cost, candidate.last_cost) <= limit
    ]
