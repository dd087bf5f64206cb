"""The bounds of `two-stage`, `siting` and `multi-criteria`, from the quickest to the strongest."""

import math

from hybrid_lrp.formulations.cores.facility_location import joins_days, location_of
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.instances.solver.stock import is_too_large

# Those of `lagrangian` and `linear`. They stand here so that reading them loads no numba or HiGHS.
LAGRANGIAN_KEEPS = FORMAT_1
LP_KEEPS = FORMAT_1

MOST_STEPS = 3_000
SECONDS_FOR_ALL_DAYS = 60  # in less, the relaxation of every day does not pass the quick one


def improve_bound(instance: Instance, run: Run) -> Outcome:
    """Report the bounds `lagrangian` and `lp` to `run`, until it stops."""
    if run.should_stop() or is_too_large(instance):
        return Outcome()
    with clock.loading():
        from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
        from hybrid_lrp.formulations.bounds.flows.linear import lp_bound

    view = flow_view(instance)
    if can_bound(instance, LAGRANGIAN_KEEPS) and not run.should_stop():
        lagrangian = Lagrangian(location_of(view, quick=True))
        lagrangian.ascend(run, MOST_STEPS)
        if lagrangian.proves_infeasible:
            return Outcome(infeasible=True)
        if (
            joins_days(view)
            and SECONDS_FOR_ALL_DAYS < run.time_left < math.inf
            and not run.should_stop()
        ):
            Lagrangian(location_of(view)).ascend(run, MOST_STEPS)
    if can_bound(instance, LP_KEEPS) and not run.should_stop():
        lp_bound(view, run)
    return Outcome()
