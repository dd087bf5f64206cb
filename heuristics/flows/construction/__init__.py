"""A first solution, built greedily in numpy: it needs no relaxation, no ranking and no compile.

`stars` chooses sites, `filling` sends the goods, and `tiers` and `days` put the two together.
`mending` tops solutions up in the same way.
"""

from typing import Any

from hybrid_lrp.heuristics.flows.construction.days import first_schedule
from hybrid_lrp.heuristics.flows.construction.tiers import first_assignment, first_shipments
from hybrid_lrp.instances.solver.flows import FlowView, Siting, TwoStage
from hybrid_lrp.instances.solver.run import Run


def constructed(view: FlowView, run: Run) -> Any:
    """A solution of the view, or None where the limits are too tight. It may raise `Stopped`."""
    if isinstance(view, TwoStage):
        return first_shipments(view, run)
    return first_assignment(view, run) if isinstance(view, Siting) else first_schedule(view, run)
