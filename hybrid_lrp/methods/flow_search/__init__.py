"""`search` for the flow problems: walks over open sets, taking turns with HiGHS on cores."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from hybrid_lrp.formulations.bounds.flows import LAGRANGIAN_KEEPS
from hybrid_lrp.formulations.infeasibility import shortfall_reason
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
SECONDS_FOR_A_REASON = 3.0  # after a proof of infeasibility; or as long as the proof took


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    """`run.iterations` limits the open sets that each worker prices."""
    require_kept(instance, KEEPS, "method search")  # whoever calls it, for it reports bounds
    try:
        shared = SharedFlowSearch(instance, run, parameters)
    except Stopped:
        nothing_done = {"sets_priced": 0, "cores": 0, "stopped": "time limit"}
        return Outcome(run.best.plan or run.start, details=nothing_done)
    workers = [FlowWorker(shared, shared.pricer, 0)]
    with suppress(Stopped):
        workers[0].begin()
    workers[0].share()
    # One worker solves a small problem whole before a second could help.
    is_alone = shared.run.should_stop() or workers[0].cores.is_whole or workers[0].is_done
    further = 0 if is_alone else run.workers - 1
    further = min(further, MOST_LANES_IN_ALL // max(shared.location.cost.size, 1))
    workers += [FlowWorker(shared, shared.pricer.fork(), k + 1) for k in range(further)]
    _search_together(workers, shared.run)

    shared.exchange(min((worker.pricer for worker in workers), key=lambda p: p.best_cost))
    details: dict[str, Any] = {
        "sets_priced": sum(worker.tabu.priced for worker in workers),
        "cores": sum(worker.cores.tried for worker in workers),
    }
    if shared.plan is None and any(worker.proves_infeasible for worker in workers):
        reason = shortfall_reason(instance, run.stage(max(SECONDS_FOR_A_REASON, run.elapsed)))
        return Outcome(infeasible=True, reason=reason, details=details)
    if any(worker.is_done for worker in workers):
        details["stopped"] = "nothing left to try"
    elif not shared.run.should_stop():
        details["stopped"] = "iterations"
    elif shared.run.time_left == 0:
        details["stopped"] = "time limit"
    return Outcome(shared.plan, details=details)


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
