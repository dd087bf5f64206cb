"""`search` for the flow problems: walks over open sets, taking turns with HiGHS on cores."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from hybrid_lrp.heuristics.flows.transport import Stopped
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.flow_search.parameters import Parameters
from hybrid_lrp.methods.flow_search.searcher import Searcher, Team

KEEPS = FORMAT_1

__all__ = ["Parameters", "solve"]

# Each further worker needs arrays over all lanes; together they stay within this many.
MOST_LANES_IN_ALL = 40_000_000


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    """`run.iterations` limits the open sets that each worker prices."""
    try:
        team = Team(instance, run, parameters)
    except Stopped:
        return Outcome(run.start)
    first = Searcher(team, team.pricer, 0)
    with suppress(Stopped):
        first.begin()
    first.share()
    # One worker solves a small problem whole before a second could help.
    helpers = 0 if team.run.should_stop() or first.cores.is_whole else run.workers - 1
    helpers = min(helpers, MOST_LANES_IN_ALL // max(team.location.cost.size, 1))
    searchers = [first, *(Searcher(team, team.pricer.fork(), k + 1) for k in range(helpers))]
    _search_together(searchers, team.run)

    best = min((searcher.pricer for searcher in searchers), key=lambda pricer: pricer.best_cost)
    plan = best.best_plan()
    if plan is not None:
        run.found(best.best_cost, plan)
    details: dict[str, Any] = {
        "sets_priced": sum(searcher.walker.priced for searcher in searchers),
        "cores": sum(searcher.cores.tried for searcher in searchers),
    }
    if any(searcher.cores.exhausted for searcher in searchers):
        details["stopped"] = "nothing left to try"
    elif not run.should_stop():
        details["stopped"] = "iterations"
    return Outcome(plan, details=details)


def _search_together(searchers: list[Searcher], run: Run) -> None:
    together = len(searchers) > 1

    def search(searcher: Searcher) -> None:
        try:
            searcher.search(together)
        except BaseException:
            run.stop()
            raise

    with ThreadPoolExecutor(len(searchers)) as pool:
        others = [pool.submit(search, searcher) for searcher in searchers[1:]]
        search(searchers[0])
        for other in others:
            other.result()
