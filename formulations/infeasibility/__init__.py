"""Why an instance has no plan, in the user's own ids and numbers."""

from itertools import chain

from hybrid_lrp.formulations.infeasibility import capacity, fleets, reach
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run

KEEPS = FORMAT_1  # for the simple reasons; a shortfall needs the default model


def simple_reason(instance: Instance) -> str | None:
    """A proof of infeasibility by a count, a sum or a distance. None proves nothing."""
    if not can_bound(instance, KEEPS):
        return None
    checks = capacity.site_reasons, capacity.supply_reasons, fleets.reasons, reach.reasons
    return next(chain.from_iterable(check(instance) for check in checks), None)


def shortfall_reason(instance: Instance, run: Run) -> str | None:
    """For an infeasible instance, the least that would have to give; None if time runs out."""
    with clock.loading():
        from hybrid_lrp.formulations.infeasibility.shortfall import least_shortfall

    return least_shortfall(instance, run)
