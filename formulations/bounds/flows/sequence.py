"""The rungs of the flow problems, from the quickest to the strongest."""

from hybrid_lrp.formulations import exact as exact_method
from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.bounds.flows.linear import climb_linear
from hybrid_lrp.formulations.bounds.flows.location import location_of
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.instances.solver.stock import is_too_large

MOST_STEPS = 3_000
# Variables and constraints of the largest exact model that is tried, in all and per second left.
LARGEST_MODEL, MODEL_PER_SECOND = 400_000, 10_000


def improve_bound(instance: Instance, run: Run, exact: bool) -> Outcome:
    if run.should_stop() or is_too_large(instance):
        return Outcome()
    view = flow_view(instance)
    if not run.should_stop():
        Lagrangian(location_of(view)).ascend(run, MOST_STEPS)
    if not run.should_stop():
        climb_linear(view, run)
    if not exact or run.should_stop():
        return Outcome()
    if exact_method.model_size(instance) > min(LARGEST_MODEL, MODEL_PER_SECOND * run.time_left):
        return Outcome()
    return exact_method.solve(instance, run, exact_method.Parameters())
