"""Any routed plan, where construction gave none: heuristics and HiGHS take ever longer turns."""

from hybrid_lrp.formulations import exact
from hybrid_lrp.formulations.models.size import is_tiny, model_size
from hybrid_lrp.heuristics.lrp import RoutedSearch
from hybrid_lrp.instances.features import can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.stages import stage_until

FIRST_TURN_SECONDS, GROWTH, SHORTEST_MODEL_SECONDS = 0.6, 1.6, 2.5
MODEL_SIZE_PER_SECOND = 5_000  # of a turn: the largest exact model that gets it
LARGEST_MODEL = 300_000


def seek_any_plan(search: RoutedSearch, run: Run) -> Outcome:
    """Until the search has a plan, the exact model proves that there is none, or the run stops.

    The turns go by the clock, so a run with `iterations` is left to the heuristics.
    """
    first, instance, packing = search.first, search.instance, None
    if first is None or run.iterations is not None:
        return Outcome()
    seconds = FIRST_TURN_SECONDS

    def is_over() -> bool:
        if not first.found and run.best.plan is not None:  # from the exact model
            first.adopt(run.best.plan)
        return bool(first.found) or run.should_stop()

    while not is_over():
        first.persist(run.stage(seconds))
        if not is_over() and (outcome := _solve_exactly(instance, run, seconds)).infeasible:
            return outcome
        turn = run.subproblem(seconds)
        while not is_over() and not turn.should_stop():
            with clock.loading():
                from hybrid_lrp.methods.site_packing import SitePacking
            packing = packing or SitePacking(first.problem, run.seed)
            if (sketch := packing.sketch(run.subproblem(_for_a_model(seconds)))) is None:
                break
            first.follow(sketch)
        seconds *= GROWTH
    return Outcome()


def _for_a_model(seconds: float) -> float:
    """HiGHS begins anew in each turn, so a very short one would be wasted."""
    return max(2 * seconds, SHORTEST_MODEL_SECONDS)


def _solve_exactly(instance: Instance, run: Run, seconds: float) -> Outcome:
    """It stops at its first plan, which it reports to the run."""
    affordable = min(MODEL_SIZE_PER_SECOND * seconds, LARGEST_MODEL)
    if not can_solve(instance, exact.KEEPS):
        return Outcome()
    if not is_tiny(instance) and model_size(instance) > affordable:
        return Outcome()
    turn = stage_until(run, _for_a_model(seconds), lambda: run.best.plan is not None)
    outcome = exact.solve(instance, turn, exact.Parameters())
    return Outcome(infeasible=outcome.infeasible, reason=outcome.reason)
