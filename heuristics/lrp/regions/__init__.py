"""A large plan is improved a few regions at a time, each as a small problem with its own race."""

import math
from collections.abc import Sequence
from dataclasses import replace

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.problem import Problem
from hybrid_lrp.heuristics.lrp.race import race
from hybrid_lrp.heuristics.lrp.race.evolution import Evolution
from hybrid_lrp.heuristics.lrp.race.track import Track
from hybrid_lrp.heuristics.lrp.regions.carving import Carver
from hybrid_lrp.heuristics.lrp.regions.region import Region, merged

MOST_STOPS_RACED_WHOLE = 1_000
REGION = 200  # stops, about
PASSES = 5  # over the whole plan, if that leaves each region enough iterations
FEWEST_PER_STOP, MOST_PER_STOP = 150, 2_000
LAYOUT_SHARE, FIRST_RUN_SHARE = 0.1, 0.1
EARLY_RUN_PER_STOP, FIRST_RUN_PER_STOP = 2, 100
TRIES = 4  # at a first feasible plan, of each kind


def has_regions(problem: Problem) -> bool:
    """Trunk routes tie distant depots together, so a two-echelon plan is never cut up."""
    return len(problem.all_stops) > MOST_STOPS_RACED_WHOLE and problem.trunk is None


def race_by_regions(track: Track, starts: Sequence[Candidate] = ()) -> Candidate | None:
    with track.crew:
        entrants = _first_plans(track, starts)
        carver = None
        while track.best and len(track.best.tours.stops) and not track.budget.is_spent:
            carver = carver or Carver(track.problem, track.run.seed)
            _improve_regions(track, track.best, carver)
        if not track.budget.is_spent:  # there is no plan yet to cut up
            Evolution(track, entrants).run()
    return track.best


def _first_plans(track: Track, starts: Sequence[Candidate]) -> list[Candidate]:
    """The starts, and for each worker a short run on a layout from an estimate of the whole."""
    entrants = track.attempt([Trial(start, 0, 0.0) for start in starts])
    effort = LAYOUT_SHARE * min(track.budget.left, MOST_PER_STOP * track.stops)
    field = track.scout.first(track.run.workers, effort)
    field = _run(track, field, EARLY_RUN_PER_STOP)
    roomy = field[:1]
    for _ in range(TRIES):
        if roomy and not track.best:
            roomy = _run(track, track.scout.roomier(roomy[0]), EARLY_RUN_PER_STOP)
    # A tight layout gets several runs, as no region could close a depot that the whole can spare.
    for _ in range(TRIES):
        field = _run(track, field, FIRST_RUN_PER_STOP)
        if any(math.isfinite(entrant.cost) for entrant in field):
            break
    return entrants + field + roomy


def _run(track: Track, field: list[Candidate], per_stop: int) -> list[Candidate]:
    share = FIRST_RUN_SHARE * track.budget.left / track.run.workers
    iterations = min(share, per_stop * track.stops)
    return track.attempt([Trial(replace(c, focus=None), iterations, 1.0) for c in field])


def _improve_regions(track: Track, plan: Candidate, carver: Carver) -> None:
    budget, run = track.budget, track.run
    regions = carver.carve(plan, 2 * run.workers, REGION)
    per_stop = (budget.iterations + budget.left) / track.stops / PASSES
    per_stop = min(max(per_stop, FEWEST_PER_STOP), MOST_PER_STOP)
    iterations = int(min(per_stop * REGION, 1 + budget.left / len(regions)))

    def solve(region: Region, seeds: Sequence[int]) -> Track:
        part = run.subproblem(iterations=iterations, workers=1, seed=sum(seeds))
        local = Track(region.problem, part, track.tuning)
        if not run.should_stop():
            race(local, [region.start])
        return local

    solved = track.crew.map(solve, regions)
    routed = sum(local.budget.iterations for local in solved)
    budget.spend(max(0, iterations * len(regions) - routed))
    budget.record(routed)
    # The whole is priced again, so that only a cheaper feasible plan is kept.
    whole = merged(track.problem, plan, regions, [local.best for local in solved])
    track.scout.note([whole])
    track.attempt([Trial(whole, 0, 0.0)])
