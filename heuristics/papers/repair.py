"""The one repair step, for tight cases on which a paper's method ends without a feasible plan.

A method that has used it says so with `details["repaired"]`.
"""

from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run


def repair(instance: Instance, run: Run, open_facilities: Ints | None = None) -> Plan | None:
    """The first feasible plan that our own search meets, or None if it meets none in `run`.

    On a routed problem it tries `open_facilities`, the method's own choice, first.
    """
    if instance.is_routed:
        from hybrid_lrp.heuristics import lrp

        return lrp.first_feasible(instance, run, open_facilities)
    from hybrid_lrp.heuristics import flows

    return flows.first_feasible(instance, run)
