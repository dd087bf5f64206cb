"""Delivery tours for a siting plan, whatever method made it."""

from dataclasses import replace

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.results.result import Result
from hybrid_lrp.solving.interrupts import stop_on_interrupt
from hybrid_lrp.solving.options import Options

SHARE_OF_TIME = 0.1
FEWEST_SECONDS, MOST_SECONDS = 0.1, 2.0


def seconds_for_tours(instance: Instance, options: Options) -> float:
    """The time to keep back from a method that makes no tours itself."""
    if not _has_tours(instance) or options.method.router is not None:
        return 0.0
    return min(SHARE_OF_TIME * options.time_limit, MOST_SECONDS)


def with_tours(result: Result, run: Run) -> Result:
    """The result with its tours. Ctrl-C may cost the tours, but not the plan."""
    instance, plan, tours = result.instance, result.plan, result.tours
    if instance is None or plan is None or not _has_tours(instance):
        return result
    touring = _touring_run(run, is_hurried=result.stopped == "interrupted")
    with stop_on_interrupt(touring) as interrupted:
        with clock.loading():
            from hybrid_lrp.heuristics.papers.siting.tours import delivery_tours, tour_details

        if tours is None:
            tours = delivery_tours(instance, plan, touring)
        if tours is not None:
            details = {**result.details, "tours": tour_details(instance, plan, tuple(tours))}
            result = replace(result, tours=tours, details=details)
    return replace(result, stopped="interrupted") if interrupted.is_set() else result


def _touring_run(run: Run, is_hurried: bool) -> Run:
    """With no seconds the quick first tours stand, and no router is loaded or compiled."""
    seconds = 0.0 if is_hurried else max(FEWEST_SECONDS, run.time_left)
    if run.iterations is None:
        seconds = min(seconds, MOST_SECONDS)
    return Run(seconds, run.iterations, run.seed, run.workers, router=run.router)


def _has_tours(instance: Instance) -> bool:
    if instance.problem != "siting":
        return False
    with clock.loading():
        from hybrid_lrp.heuristics.papers.siting.tour_costs import has_customer_lanes

    return has_customer_lanes(instance)
