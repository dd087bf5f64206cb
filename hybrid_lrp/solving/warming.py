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
from hybrid_lrp.instances.solver.kernel_cache import users_folder, writable_folder
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.table import TABLE, find_method

Part = Callable[[], None]

CUSTOMERS = 40  # enough for most of the ways of a large instance


@contextmanager
def compiling_ahead(instance: Instance, method: str, run: Run) -> Iterator[None]:
    """If the block has to compile, other processes do the kernels that it will need later."""
    helping, first_call = Run(), threading.Lock()

    def help_quietly(parts: Sequence[Part]) -> None:
        with suppress(WorkerDied, OSError):  # this process then compiles them itself
            run_parts(parts, run.workers, helping)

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
    parts: list[Part] = []
    is_routing = method == "hybrid" or (method in ("auto", "search") and instance.is_routed)
    if is_routing:
        parts.append(partial(_route, router))
    if method == "auto":
        parts.append(partial(_bound, instance.problem))
    return parts


def every_part(problems: Sequence[str]) -> list[Part]:
    """All that the methods of these problems compile. The longest comes first."""
    has_routes = any(problem in (*ROUTED, "siting") for problem in problems)
    parts: list[Part] = [partial(_route, one) for one in ("search", "ant-colony") if has_routes]
    parts += [partial(_bound, problem) for problem in problems]
    for row in TABLE:
        if row.name not in ("auto", "exact", "hybrid"):  # these have no kernels of their own
            parts += [partial(_solve, row.name, one) for one in row.problems if one in problems]
    return parts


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


def _bound(problem: str) -> None:
    improve_bound(generate(problem, customers=CUSTOMERS), Run(iterations=100), exact=False)


def _solve(name: str, problem: str) -> None:
    method = find_method(name, problem)
    run = Run(iterations=2, router=method.router or "search")
    method.solve(generate(problem, customers=CUSTOMERS), run, method.parameters())
