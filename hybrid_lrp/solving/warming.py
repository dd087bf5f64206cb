"""Compiling on several cores: for a first solve, and ahead of any with `hybrid-lrp warm-up`.

numba compiles on one thread, so worker processes each run a *part*: a little work that calls some
kernels. These meet in the cache, whose locks see that each is compiled only once.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from hybrid_lrp.formulations.bounds import improve_bound
from hybrid_lrp.formulations.highs.processes import WorkerDied, call_in_worker
from hybrid_lrp.heuristics.routers import find_router
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.flows import siting
from hybrid_lrp.instances.solver.kernel_cache import users_folder, writable_folder
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.table import TABLE, find_method

Part = Callable[[], None]

CUSTOMERS = 40
# Sizes that reach the kernels of large instances: pricing by areas, and shortlists of lanes.
DIVIDED_CUSTOMERS, SHORTLISTED_SIZE = 260, (1_200, 200)


@contextmanager
def compiling_ahead(instance: Instance, method: str, run: Run) -> Iterator[None]:
    """If the block has to compile, other processes do the kernels that it will need later."""
    helping, first_call = Run(), threading.Lock()

    def help_quietly(parts: Sequence[Part]) -> None:
        with suppress(WorkerDied, OSError):  # this process then compiles them itself
            run_parts(parts, run.workers - 1, helping)

    def on_compile() -> None:
        if first_call.acquire(blocking=False) and writable_folder() == users_folder():
            parts = _needed_later(instance, method, run.router)
            threading.Thread(target=help_quietly, args=[parts], daemon=True).start()

    watchers = clock.compile_watchers if run.workers > 1 else []
    watchers.append(on_compile)
    try:
        yield
    finally:
        watchers.remove(on_compile)
        helping.stop()


def _needed_later(instance: Instance, method: str, router: str) -> list[Part]:
    """A routed method begins by compiling the routing kernel. A `siting` plan ends with tours."""
    wanted: list[tuple[Part, bool]] = [
        (partial(_route, router), instance.problem == "siting"),
        (_propose_layouts, method in ("auto", "search") and instance.is_routed),
        (partial(_bound, instance.problem), method == "auto"),
    ]
    return [part for part, is_wanted in wanted if is_wanted]


def every_part(problems: Sequence[str]) -> list[Part]:
    """All that the methods of these problems compile, the longest first."""
    is_routed = any(problem in ROUTED for problem in problems)
    has_flows = any(problem not in ROUTED for problem in problems)
    wanted: list[tuple[Part, bool]] = [
        (partial(_route, "search"), is_routed or "siting" in problems),
        (_propose_layouts, is_routed),
        *((partial(_bound, problem), True) for problem in problems),
        *(
            (partial(_solve, row.name, problem), problem in problems)
            for row in TABLE
            for problem in row.problems
            if row.name not in ("auto", "exact", "hybrid")  # these have no kernels of their own
        ),
        (partial(_route, "ant-colony"), is_routed or "siting" in problems),
        (partial(_bound, "location-routing", DIVIDED_CUSTOMERS), is_routed),
        (partial(_solve, "search", "two-stage", *SHORTLISTED_SIZE), has_flows),
        (_pack, "siting" in problems),
    ]
    return [part for part, is_wanted in wanted if is_wanted]


def run_parts(parts: Sequence[Part], processes: int, run: Run) -> None:
    def run_one(part: Part) -> None:
        if not run.should_stop():
            call_in_worker(_call, (part,), run, lambda _: None)

    with ThreadPoolExecutor(processes) as threads:
        try:
            list(threads.map(run_one, parts))
        finally:
            run.stop()


def _call(part: Part, *_: Any) -> None:
    part()


def _route(router: str) -> None:
    leg = delivery_leg(generate("location-routing", customers=CUSTOMERS))
    nearest = leg.outbound.argmin(axis=0)
    find_router(router)(leg, np.arange(len(leg.depots)), nearest, Run(iterations=100))


def _propose_layouts() -> None:
    from hybrid_lrp.heuristics.lrp.items import stop_items
    from hybrid_lrp.heuristics.lrp.layouts.proposals import propose
    from hybrid_lrp.heuristics.lrp.problem import problem_of

    problem = problem_of(generate("location-routing", customers=CUSTOMERS))
    propose(problem.sites, stop_items(problem, 1.0), None, {}, 1, 1, [0], lambda: False)


def _pack() -> None:
    from hybrid_lrp.heuristics.flows.packing import packed

    view = siting(generate("siting", customers=CUSTOMERS))
    all_at_first = np.zeros(CUSTOMERS, np.int64)
    packed(view, ~view.facilities.forced_closed, all_at_first, 1, np.random.default_rng(0), Run())


def _bound(problem: str, customers: int = CUSTOMERS) -> None:
    instance = generate(problem, customers=customers, facilities=4)
    improve_bound(instance, Run(iterations=100), exact=False)


def _solve(name: str, problem: str, customers: int = CUSTOMERS, facilities: int = 8) -> None:
    method = find_method(name, problem)
    instance = generate(problem, customers=customers, facilities=facilities)
    method.solve(instance, Run(iterations=3, router=method.router or "search"), method.parameters())
