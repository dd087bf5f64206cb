"""`search` for the flow problems: walks over open sets, taking turns with HiGHS on cores."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from hybrid_lrp.formulations.bounds.flows import LAGRANGIAN_KEEPS
from hybrid_lrp.heuristics.flows import start
from hybrid_lrp.heuristics.flows.transport import Stopped
from hybrid_lrp.instances.features import FORMAT_1, require_kept
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.flow_search.worker import FlowWorker, Parameters, SharedFlowSearch

# The cores keep `FORMAT_1`. The pricers must know a feature too, and so must the relaxation, whose
# bound is reported and from whose arrays the cores are built.
KEEPS = FORMAT_1 & start.KEEPS & LAGRANGIAN_KEEPS

# Each further worker needs arrays over all lanes; together they stay within this many.
MOST_LANES_IN_ALL = 40_000_000


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    """`run.iterations` limits the open sets that each worker prices."""
    require_kept(instance, KEEPS, "method search")  # whoever calls it, for it reports bounds
    try:
        shared = SharedFlowSearch(instance, run, parameters)
    except Stopped:
        return Outcome(run.start)
    first = FlowWorker(shared, shared.pricer, 0)
    with suppress(Stopped):
        first.begin()
    first.share()
    # One worker solves a small problem whole before a second could help.
    further = 0 if shared.run.should_stop() or first.cores.is_whole else run.workers - 1
    further = min(further, MOST_LANES_IN_ALL // max(shared.location.cost.size, 1))
    workers = [first, *(FlowWorker(shared, shared.pricer.fork(), k + 1) for k in range(further))]
    _search_together(workers, shared.run)

    best = min((worker.pricer for worker in workers), key=lambda pricer: pricer.best_cost)
    plan = best.best_plan()
    if plan is not None:
        run.found(best.best_cost, plan)
    details: dict[str, Any] = {
        "sets_priced": sum(worker.tabu.priced for worker in workers),
        "cores": sum(worker.cores.tried for worker in workers),
    }
    if any(worker.cores.exhausted for worker in workers):
        details["stopped"] = "nothing left to try"
    elif not run.should_stop():
        details["stopped"] = "iterations"
    return Outcome(plan, details=details)


def _search_together(workers: list[FlowWorker], run: Run) -> None:
    together = len(workers) > 1

    def search(worker: FlowWorker) -> None:
        try:
            worker.search(together)
        except BaseException:
            run.stop()
            raise

    with ThreadPoolExecutor(len(workers)) as pool:
        others = [pool.submit(search, worker) for worker in workers[1:]]
        search(workers[0])
        for other in others:
            other.result()
