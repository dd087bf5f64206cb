"""Loading a method's libraries and kernels ahead, so that its first run is timed like the rest."""

import functools
import importlib

from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.solve import solve
from hybrid_lrp.studies.entrants import BOUND, Entrant, MethodLike

MOST_SECONDS = 5.0
# These may hand programs to HiGHS in a process of its own, which takes a moment to start.
USING_HIGHS = ("auto", "exact", "search", "hybrid", BOUND)


def warm_up(entrant: Entrant, problem: str) -> None:
    router = entrant.options(problem).router  # this imports the method, or the user's file
    _solve_tiny(problem, _no_plan, None)
    if entrant.is_built_in:
        _solve_tiny(problem, entrant.method, router)


def _no_plan(instance: Instance, time_limit: float, seed: int) -> None:
    """Loads what `solve` needs around any method. A user's own must not see an extra call."""


@functools.cache
def _solve_tiny(problem: str, method: MethodLike, router: str | None) -> None:
    tiny = generate(problem, customers=4, facilities=2)
    if method == BOUND:
        bound(tiny, MOST_SECONDS, workers=1)
    else:
        result = solve(tiny, method, MOST_SECONDS, iterations=1, workers=1, router=router)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
    if method in USING_HIGHS:
        start_highs()


def start_highs() -> None:
    from hybrid_lrp.formulations.highs.processes import call_in_worker

    call_in_worker(_load_pyomo, (), Run(), lambda _: None)


def _load_pyomo(*_: object) -> None:
    importlib.import_module("hybrid_lrp.formulations.exact.solver")
