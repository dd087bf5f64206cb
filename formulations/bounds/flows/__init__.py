"""Lower bounds for `two-stage`, `siting` and `multi-criteria`."""

from hybrid_lrp.formulations.bounds.flows.instant import instant_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run

__all__ = ["climb", "instant_bound"]


def climb(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    """Report the rungs `lagrangian`, `lp` and, if `exact`, `mip` to `run`, until it stops."""
    from hybrid_lrp.formulations.bounds.flows import ladder  # loads numba and HiGHS

    return ladder.climb(instance, run, exact)
