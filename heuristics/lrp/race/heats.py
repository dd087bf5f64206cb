"""Short runs for many layouts, then longer runs for the better half and for their neighbours."""

import math
from collections.abc import Sequence

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.race.track import Track

MOST_LAYOUTS = 400
TRIAL_RUN = 8_000
FIRST_RUN_PER_STOP = 20
REHEAT = 0.6  # a run that begins from routes keeps some of them if it starts cooler
# Shares of the work: for the heats, for proposing their first field, and within each heat.
HEATS_SHARE, FIRST_PROPOSALS_SHARE, LATER_PROPOSALS_SHARE = 0.2, 0.03, 0.08
NEWCOMERS_SHARE, LEANER_SHARE = 0.19, 0.3  # of each later field


def run_heats(track: Track, starts: Sequence[Candidate]) -> list[Candidate]:
    """Every entrant, as its last heat left it."""
    track.scout.note(starts)
    field, dropped = [*starts, *_first_field(track)], []
    size = max(len(field), 1)
    heats = max(1, math.ceil(math.log2(size)))
    for number in range(heats):
        effort = track.budget.left / (heats / HEATS_SHARE - number)
        iterations = min(effort / size, _first_run(track) * 2**number)
        results = track.attempt([_trial(entrant, iterations, number) for entrant in field])
        field = _ranked(track, results, strictness=2.0 ** (number + 1))
        if track.budget.is_spent or number + 1 == heats:
            break
        size = math.ceil(size / 2)
        hopeful = _within_reach(track, field, iterations)
        fresh = track.scout.leaner(hopeful, round(LEANER_SHARE * size))
        fresh += track.scout.near(
            hopeful, int(NEWCOMERS_SHARE * size), LATER_PROPOSALS_SHARE * effort
        )
        survivors = hopeful[: max(size - len(fresh), 2)]
        dropped += [entrant for entrant in field if entrant not in survivors]
        field = survivors + fresh
    return field + dropped


def _first_run(track: Track) -> int:
    return max(100, FIRST_RUN_PER_STOP * track.stops)


def _first_field(track: Track) -> list[Candidate]:
    field = track.scout.first(_affordable_field(track), FIRST_PROPOSALS_SHARE * track.budget.left)
    # An early plan. It also loads the kernels, after which less of the field may be affordable.
    iterations = min(TRIAL_RUN, track.budget.left / 20)
    track.attempt([Trial(entrant, iterations, 1.0) for entrant in field[:1]])
    size = _affordable_field(track)
    track.scout.forget(field[size:])
    return field[:size]


def _affordable_field(track: Track) -> int:
    runs = HEATS_SHARE * track.budget.left / _first_run(track)
    return int(min(MOST_LAYOUTS, max(1, runs / math.log2(2 + runs / 3))))


def _trial(entrant: Candidate, iterations: float, heat_number: int) -> Trial:
    """Routes that are stuck, or must become one fewer, need more than a reheat."""
    is_leaner = entrant.weights is None and math.isfinite(entrant.most_routes)
    if is_leaner or entrant.is_stalled:
        return Trial(entrant, iterations, 1.2, is_lenient=True)
    return Trial(entrant, iterations, REHEAT if heat_number else 1.0)


def _ranked(track: Track, field: list[Candidate], strictness: float) -> list[Candidate]:
    """Best first, and each layout once for each number of routes."""

    def promise(entrant: Candidate) -> float:
        head_start = track.tightness(entrant.layout) * track.luck(entrant.effort) / 2
        return entrant.score(strictness) - head_start

    distinct: dict[tuple[int, int], Candidate] = {}
    for entrant in sorted(field, key=promise):
        distinct.setdefault((entrant.layout.key, len(entrant.tours.depots)), entrant)
    return list(distinct.values())


def _within_reach(track: Track, field: list[Candidate], iterations: float) -> list[Candidate]:
    """Those that luck could have put behind the best plan."""
    limit = track.best.cost + 2 * track.luck(iterations) if track.best else math.inf
    return [entrant for entrant in field if min(entrant.cost, entrant.last_cost) <= limit]
