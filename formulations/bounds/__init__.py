"""Lower bounds for all five problems: an instant one, and a ladder of better ones."""

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run


def instant_bound(instance: Instance) -> float:
    """A cost that no plan can beat, found in a moment at any size and without compiling."""
    if instance.is_routed:
        from hybrid_lrp.formulations.bounds.routed.instant import instant_bound as routed_bound

        return routed_bound(instance)
    from hybrid_lrp.formulations.bounds import flows

    return flows.instant_bound(instance)


def climb(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    """Report ever better bounds to `run`, until it stops or no rung is left.

    `exact=False` leaves the compact model to a caller that solves it itself.
    """
    if instance.is_routed:
        from hybrid_lrp.formulations.bounds.routed.ladder import climb as climb_routed

        return climb_routed(instance, run, exact)
    from hybrid_lrp.formulations.bounds import flows

    return flows.climb(instance, run, exact)
