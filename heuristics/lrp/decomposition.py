"""A large plan is improved a few regions at a time, each searched as a small problem."""

import math
from collections.abc import Sequence
from dataclasses import replace

from hybrid_lrp.heuristics.lrp.candidate import Candidate, Trial
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.evolution import MemeticSearch, halve_and_evolve
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.lrp.regions import Region, RegionCutter, merged

MOST_STOPS_SEARCHED_WHOLE = 1_000
REGION = 200  # stops, about
PASSES = 5  # over the whole plan, if that leaves each region enough iterations
FEWEST_PER_STOP, MOST_PER_STOP = 150, 2_000
LAYOUT_SHARE, FIRST_RUN_SHARE = 0.1, 0.1
EARLY_RUN_PER_STOP, FIRST_RUN_PER_STOP = 2, 100
TRIES = 4  # at a first feasible plan, of each kind


def has_regions(problem: RoutedProblem) -> bool:
    """Trunk routes tie distant depots together, so a two-echelon plan is never cut up."""
    return len(problem.all_stops) > MOST_STOPS_SEARCHED_WHOLE and problem.trunk is None


def search_by_regions(search: SearchContext, starts: Sequence[Candidate] = ()) -> Candidate | None:
    with search.workers:
        candidates = _first_plans(search, starts)
        cutter = None
        while search.incumbent and len(search.incumbent.tours.stops) and not search.budget.is_spent:
            cutter = cutter or RegionCutter(search.problem, search.run.seed)
            _improve_regions(search, search.incumbent, cutter)
        if not search.budget.is_spent:  # there is no plan yet to cut up
            MemeticSearch(search, candidates).run()
    return search.incumbent


def _first_plans(search: SearchContext, starts: Sequence[Candidate]) -> list[Candidate]:
    """The starts, and for each worker a short run on a layout from an estimate of the whole."""
    candidates = search.attempt([Trial(start, 0, 0.0) for start in starts])
    effort = LAYOUT_SHARE * min(search.budget.left, MOST_PER_STOP * search.stops)
    proposed = search.proposer.first(search.run.workers, effort) or candidates
    proposed = _run(search, proposed, EARLY_RUN_PER_STOP)
    roomy = proposed[:1]
    for _ in range(TRIES):
        if roomy and not any(math.isfinite(one.cost) for one in proposed + roomy):
            roomy = _run(search, search.proposer.roomier(roomy[0]), EARLY_RUN_PER_STOP)
    # A tight layout gets several runs, as no region could close a depot that the whole can spare.
    for _ in range(TRIES):
        proposed = _run(search, proposed, FIRST_RUN_PER_STOP)
        if any(math.isfinite(candidate.cost) for candidate in proposed):
            break
    return candidates + proposed + roomy


def _run(search: SearchContext, proposed: list[Candidate], per_stop: int) -> list[Candidate]:
    share = FIRST_RUN_SHARE * search.budget.left / search.run.workers
    iterations = min(share, per_stop * search.stops)
    return search.attempt([Trial(replace(c, focus=None), iterations, 1.0) for c in proposed])


def _improve_regions(search: SearchContext, plan: Candidate, cutter: RegionCutter) -> None:
    budget, run = search.budget, search.run
    regions = cutter.cut(plan, 2 * run.workers, REGION)
    per_stop = (budget.iterations + budget.left) / search.stops / PASSES
    per_stop = min(max(per_stop, FEWEST_PER_STOP), MOST_PER_STOP)
    iterations = int(min(per_stop * REGION, 1 + budget.left / len(regions)))

    def solve(region: Region, seeds: Sequence[int]) -> SearchContext:
        part = run.subproblem(iterations=iterations, workers=1, seed=sum(seeds))
        local = SearchContext(region.problem, part, search.tuning)
        if not run.should_stop():
            halve_and_evolve(local, [region.start])
        return local

    solved = search.workers.map(solve, regions)
    routed = sum(local.budget.iterations for local in solved)
    budget.spend(max(0, iterations * len(regions) - routed))
    budget.record(routed)
    # The whole is priced again, so that only a cheaper feasible plan is kept.
    whole = merged(search.problem, plan, regions, [local.incumbent for local in solved])
    search.proposer.note([whole])
    search.attempt([Trial(whole, 0, 0.0)])
