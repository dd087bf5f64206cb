"""The search over open sites for the flow problems, as far as it needs no HiGHS.

`walk` moves between open sets, `moves` and `estimates` say which are worth pricing, and each
problem has a `Pricer` on the network simplex. `methods.flow_search` adds bounds and cores.
"""

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run


def first_feasible(instance: Instance, run: Run) -> Plan | None:
    """The first feasible plan that the search meets, or None after a limited effort."""
    from hybrid_lrp.heuristics.flows import start  # loads numba

    return start.first_feasible(instance, run)
