"""The rungs of the flow problems, from the quickest to the strongest."""

from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.bounds.flows.location import location_of
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run
from hybrid_lrp.instances.views import flow_view


def climb(instance: Instance, run: Run, exact: bool) -> Outcome:
    Lagrangian(location_of(flow_view(instance))).ascend(run, 3_000)
    return Outcome()
