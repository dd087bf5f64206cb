"""Solve an LP or a MIP once, reporting as it goes and ending on time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.formulations.highs.processes import WorkerDied, call_in_worker
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.scaling import ScaledProgram, scale
from hybrid_lrp.formulations.highs.session import load, run_highs
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.run import OPTIMALITY_GAP, Run

# Up to this many coefficients HiGHS keeps its own time limit well enough.
TINY_MIP, TINY_LP = 4_000, 50_000
LARGEST_OPTION = 2**31 - 1

OnIncumbent = Callable[[Floats, float], None]
OnBound = Callable[[float], None]
Offer = Callable[[], Floats | None]


def solve_program(
    program: Program,
    run: Run,
    start: Floats | None = None,
    *,
    node_limit: int | None = None,
    gap: float = 0.0,
    options: Mapping[str, Any] | None = None,
    on_incumbent: OnIncumbent | None = None,
    on_bound: OnBound | None = None,
    isolate: bool | None = None,
    offer: Offer | None = None,
) -> Solution:
    """Solve until done, until the relative `gap` or `node_limit` is reached, or `run` should stop.

    Nothing is reported to the run: only the caller knows whether a bound on this program
    holds for the whole problem. `start` needs every integer column right; HiGHS recomputes the
    others if they do not fit. `on_incumbent(values, objective)` and `on_bound(bound)` hear of each
    improvement, the last included, in the caller's thread. `options` are HiGHS's own.

    HiGHS overruns its time limit on large programs, so all but tiny ones are solved in a process
    that can be killed; `isolate` overrides that choice. In the caller's own process, `offer` is
    asked now and then for a better point that was found elsewhere.
    """
    if run.should_stop():
        return Solution("stopped")
    limits: dict[str, Any] = {"mip_rel_gap": max(gap, OPTIMALITY_GAP / 4)}
    if node_limit is not None:
        limits["mip_max_nodes"] = min(node_limit, LARGEST_OPTION)
    arguments = program, start, limits | dict(options or {})
    progress = _Progress(on_incumbent, on_bound)
    if isolate is None:
        isolate = program.matrix.nnz > (TINY_MIP if program.is_mip else TINY_LP)
    try:
        if isolate:
            final = call_in_worker(_solve, (*arguments, None), run, progress.note)
        else:
            final = _solve(*arguments, offer, run, progress.note)
    except WorkerDied:
        final = Solution("failed")
    return progress.ended(final or Solution("stopped"))


class _Progress:
    """The best point and bound so far, which outlive a killed worker."""

    def __init__(self, on_incumbent: OnIncumbent | None, on_bound: OnBound | None) -> None:
        self.best = Solution("stopped")
        self.on_incumbent, self.on_bound = on_incumbent, on_bound

    def note(self, news: Solution) -> None:
        if news.values is not None and news.objective < self.best.objective:
            self.best = replace(self.best, values=news.values, objective=news.objective)
            if self.on_incumbent:
                self.on_incumbent(news.values, news.objective)
        if self.best.bound < news.bound < math.inf:
            self.best = replace(self.best, bound=news.bound, nodes=news.nodes)
            if self.on_bound:
                self.on_bound(news.bound)

    def ended(self, final: Solution) -> Solution:
        self.note(final)
        if final.status in ("stopped", "failed"):
            return replace(self.best, status=final.status, nodes=max(final.nodes, self.best.nodes))
        return final


def _solve(
    program: Program,
    start: Floats | None,
    options: Mapping[str, Any],
    offer: Offer | None,
    run: Run,
    report: Callable[[Solution], None],
) -> Solution:
    scaled = scale(program)
    defaults = {"mip_abs_gap": 0.0, "random_seed": run.seed % LARGEST_OPTION}
    highs = load(scaled.program, {**defaults, "threads": run.workers, **options})
    if program.is_mip:
        _listen(highs, scaled, run, report)
        if offer is not None:
            _take_offers(highs, scaled, offer)
        if start is not None:
            # With a fractional value HiGHS would solve a restricted MIP, and report its bounds.
            values = program.rounded(start) * scaled.columns
            highs.setSolution(len(values), range(len(values)), values)
    highs.setOptionValue("time_limit", run.time_left)
    return scaled.solution(run_highs(highs, program.is_mip))


def _take_offers(highs: Any, scaled: ScaledProgram, offer: Offer) -> None:
    def asked(event: Any) -> None:
        if (values := offer()) is not None:
            event.data_in.setSolution(values * scaled.columns)

    highs.cbMipUserSolution.subscribe(asked)


def _listen(
    highs: Any, scaled: ScaledProgram, run: Run, report: Callable[[Solution], None]
) -> None:
    best_bound = -math.inf

    def improved(event: Any) -> None:
        report(scaled.solution(Solution("stopped", event.data_out.mip_solution)))

    def polled(event: Any) -> None:
        nonlocal best_bound
        state = event.data_out
        if best_bound < state.mip_dual_bound < math.inf:
            best_bound = state.mip_dual_bound
            report(Solution("stopped", bound=best_bound / scaled.cost, nodes=state.mip_node_count))
        if run.should_stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
