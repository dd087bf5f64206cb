"""The one repair step, for tight cases on which a method ends without a feasible plan.

A method that has used it says so with `details["repaired"]`.
"""

from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.features import can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run


def repair(instance: Instance, run: Run, open_facilities: Ints | None = None) -> Plan | None:
    """The first feasible plan that our own search meets, or None if it meets none in `run`.

    On a routed problem it tries `open_facilities`, the method's own choice, first. It steps aside
    for a feature that the search does not keep.
    """
    # Both searches load numba, of which `radiation` may otherwise have no need.
    if instance.is_routed:
        with clock.loading():
            from hybrid_lrp.heuristics import lrp

        is_kept = can_solve(instance, lrp.KEEPS)
        return lrp.first_feasible(instance, run, open_facilities) if is_kept else None
    with clock.loading():
        from hybrid_lrp.heuristics.flows import start

    return start.repaired_plan(instance, run) if can_solve(instance, start.KEEPS) else None
