"""Lower bounds for all five problems: an instant one, and a ladder of better ones."""

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run


def instant_bound(instance: Instance) -> float:
    """A cost that no plan can beat, found in a moment at any size and without compiling."""
    if instance.is_routed:
        from hybrid_lrp.formulations.bounds.routed.instant import instant_bound as routed_bound

        return routed_bound(instance)
    from hybrid_lrp.formulations.bounds import flows

    return flows.instant_bound(instance)


def improve_bound(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    """Report ever better bounds to `run`, until it stops or no rung is left.

    `exact=False` leaves the compact model to a caller that solves it itself.
    """
    if instance.is_routed:
        from hybrid_lrp.formulations.bounds.routed.sequence import improve_bound as improve_routed

        return improve_routed(instance, run, exact)
    from hybrid_lrp.formulations.bounds import flows

    return flows.improve_bound(instance, run, exact)
