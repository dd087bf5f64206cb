"""`auto`: search and bound side by side, and the exact model where that is quick.

All share one `run.best`, so the bound and the exact model begin from the search's plans, and
everything stops once the gap is closed.
"""

import math
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

from hybrid_lrp.formulations.bounds import improve_bound
from hybrid_lrp.formulations.infeasibility import shortfall_reason
from hybrid_lrp.formulations.models.size import is_tiny, model_size
from hybrid_lrp.instances.features import can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.stages import share_of, stage_until
from hybrid_lrp.methods.table import find_method

# A tiny model gets the first try, as it needs no compile.
FIRST_TRY_SHARE, FIRST_TRY_NODES = 0.25, 500
FIRST_TRY_PATIENCE = 0.7  # seconds; if it has no plan by then, the search takes over
# Variables and constraints of a routed model that are worth building for each second left.
MODEL_SIZE_PER_SECOND, MOST_SECONDS_COUNTED = 1_000, 300
# Past so many pairs of facility and customer, the bound soon has nothing left to try.
MOST_PAIRS_SIDE_BY_SIDE = 200_000
# The longest that the bound waits for a first plan: beside the search, and taking turns with it.
HEAD_START_SHARE, HEAD_START_SECONDS, SEEKING_SHARE = 0.4, 5.0, 0.5
# A large flow problem is searched briefly before a long bound, if that is within these seconds.
PREVIEW_SHARE, PREVIEW_SECONDS = 0.03, (2.0, 6.0)
SWITCH_SECONDS = 2e-4


def solve(instance: Instance, run: Run, parameters: Any) -> Outcome:
    is_timed = math.isfinite(run.time_limit)
    pairs = len(instance.facilities) * len(instance.customers)
    outcome = _first_try(instance, run, needs_plan=True)
    if not outcome.infeasible and not (run.best.plan and run.should_stop()):
        if run.iterations is not None:
            outcome = _repeatably(instance, run)
        elif run.workers > 1 and (pairs <= MOST_PAIRS_SIDE_BY_SIDE or not is_timed):
            outcome = _side_by_side(instance, run)
        else:
            in_turns = _routes_in_turns if instance.is_routed else _flows_in_turns
            outcome = in_turns(instance, run, is_large=pairs > MOST_PAIRS_SIDE_BY_SIDE)
    return _explained(instance, run, outcome)


def prove(instance: Instance, run: Run) -> Outcome:
    """The best bound in the time, for `bound` and `check`."""
    outcome = _first_try(instance, run)
    if outcome.infeasible or run.should_stop():
        return outcome
    if not instance.is_routed and run.best.plan is None:
        _run("search", instance, share_of(run, 0.1))  # these bounds aim their steps at a known cost
    return _explained(instance, run, _improve_bound(instance, run))


def _first_try(instance: Instance, run: Run, needs_plan: bool = False) -> Outcome:
    if run.should_stop() or not is_tiny(instance):
        return Outcome()
    if run.iterations is not None:
        return _run("exact", instance, run.stage(iterations=FIRST_TRY_NODES))
    trying = share_of(run, FIRST_TRY_SHARE)

    def is_late() -> bool:
        return needs_plan and run.best.plan is None and trying.elapsed > FIRST_TRY_PATIENCE

    return _run("exact", instance, stage_until(trying, math.inf, is_late))


def _repeatably(instance: Instance, run: Run) -> Outcome:
    found = _run("search", instance, run.stage(0.7 * run.time_left))
    return _joined(found, improve_bound(instance, run, exact=False))


def _side_by_side(instance: Instance, run: Run) -> Outcome:
    both = run.stage()
    head_start = share_of(both, HEAD_START_SHARE).stage(HEAD_START_SECONDS)

    def bound() -> Outcome:
        outcome = Outcome(infeasible=True)  # an error stops the search too
        try:
            _wait_for_a_plan(head_start)
            with clock.in_background() if run.can_spare_loading else nullcontext():
                outcome = _improve_bound(instance, both.stage(workers=1))
        finally:
            if outcome.infeasible:
                both.stop()
        return outcome

    with _quick_thread_switches(), ThreadPoolExecutor(1) as thread:
        bounding = thread.submit(bound)
        try:
            found = _run("search", instance, both.stage(workers=run.workers - 1))
            if found.infeasible:
                return found
            head_start.stop()  # the search may have ended without a plan
            return _joined(found, bounding.result())
        finally:
            both.stop()


def _wait_for_a_plan(run: Run) -> None:
    """The search starts up in Python, where a busy second thread would slow it many times over."""
    while math.isinf(run.best.cost) and not run.should_stop():
        time.sleep(0.01)


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """After each short kernel the search waits for the interpreter: by default for 5 ms."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(min(before, SWITCH_SECONDS))
    try:
        yield
    finally:
        if before > SWITCH_SECONDS:  # or another solve has set it, and will put it back
            sys.setswitchinterval(before)


def _routes_in_turns(instance: Instance, run: Run, is_large: bool) -> Outcome:
    """A plan, then a bound, then a better plan in whatever time the bound leaves."""
    with clock.loading():
        from hybrid_lrp.methods.routed_search import Parameters, RoutedSearch, resume, seek_any_plan

    search, parameters = RoutedSearch(instance, run), Parameters()
    sought = seek_any_plan(search, share_of(run, SEEKING_SHARE))
    if sought.infeasible:
        return sought
    search.preview(run, parameters)
    # On a large instance, one long search does better than two short ones.
    if not is_large and (run.best.plan is not None or search.first is None):
        search.solve(share_of(run, 0.1), parameters)
    is_brief = is_large or run.best.plan is None
    proven = _improve_bound(instance, share_of(run, 0.25 if is_brief else 0.45))
    if proven.infeasible or (run.best.plan and run.should_stop()):
        return proven
    start = run.start if is_large else run.best.plan
    return _joined(resume(search, run.stage(start=start), parameters), proven)


def _flows_in_turns(instance: Instance, run: Run, is_large: bool) -> Outcome:
    """The same for a flow problem, whose bound may take all the time once there is a plan."""
    with clock.loading():
        from hybrid_lrp.heuristics.flows.start import first_feasible

    if run.best.plan is None:
        first_feasible(instance, run)
    if not is_large:
        _run("search", instance, share_of(run, 0.35))
    elif PREVIEW_SHARE * run.time_left >= PREVIEW_SECONDS[0]:
        _run("search", instance, run.stage(min(PREVIEW_SHARE * run.time_left, PREVIEW_SECONDS[1])))
    share = 0.25 if is_large else 0.45 if run.best.plan is None else 1.0
    proven = _improve_bound(instance, share_of(run, share))
    if proven.infeasible or (run.best.plan and run.should_stop()):
        return proven
    return _joined(_run("search", instance, run.stage(start=run.best.plan)), proven)


def _improve_bound(instance: Instance, run: Run) -> Outcome:
    outcome = improve_bound(instance, run, exact=not instance.is_routed)
    if not instance.is_routed or outcome.infeasible or run.should_stop():
        return outcome
    # Column generation has ended, but gives no plans: the exact model may settle the rest.
    affordable = MODEL_SIZE_PER_SECOND * min(run.time_left, MOST_SECONDS_COUNTED)
    fits = is_tiny(instance) or model_size(instance) <= affordable
    return _run("exact", instance, run.stage(start=run.best.plan)) if fits else outcome


def _run(name: str, instance: Instance, run: Run) -> Outcome:
    method = find_method(name, instance.problem)
    if not can_solve(instance, method.keeps):
        return Outcome()
    outcome = method.solve(instance, run, method.parameters())
    outcome.details.pop("stopped", None)  # why one part stopped is not why the whole did
    return outcome


def _joined(found: Outcome, proven: Outcome) -> Outcome:
    """The bound's own plans, if any, are in `run.best`. A plan refutes a claim that none exists."""
    return replace(proven, plan=found.plan) if proven.infeasible else found


def _explained(instance: Instance, run: Run, outcome: Outcome) -> Outcome:
    if outcome.infeasible and outcome.reason is None and run.best.plan is None:
        return replace(outcome, reason=shortfall_reason(instance, run))
    return outcome
