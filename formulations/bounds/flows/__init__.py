"""Lower bounds for `two-stage`, `siting` and `multi-criteria`."""

from hybrid_lrp.formulations.bounds.flows.instant import instant_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run

__all__ = ["improve_bound", "instant_bound"]


def improve_bound(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    """Report the rungs `lagrangian`, `lp` and, if `exact`, `mip` to `run`, until it stops."""
    from hybrid_lrp.formulations.bounds.flows import sequence  # loads numba and HiGHS

    return sequence.improve_bound(instance, run, exact)
