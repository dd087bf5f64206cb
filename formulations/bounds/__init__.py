"""Lower bounds for all five problems: an instant one, and ever stronger ones that take time.

A bound claims nothing on an instance with a feature that it does not keep, unless that feature
only tightens.
"""

from typing import NamedTuple

from hybrid_lrp.formulations import columns, exact, models
from hybrid_lrp.formulations.bounds import flows, routed
from hybrid_lrp.formulations.bounds.flows import instant as flows_instant
from hybrid_lrp.formulations.bounds.routed import instant as routed_instant
from hybrid_lrp.formulations.models.size import is_tiny, model_size
from hybrid_lrp.instances.features import Features, can_solve
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import MULTI, ROUTED, UNIT_PRICED
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.instances.solver.stock import is_too_large

# Variables and constraints of the largest flow model that is tried, in all and per second left.
LARGEST_MODEL, MODEL_PER_SECOND = 400_000, 10_000


class BoundRow(NamedTuple):
    name: str  # as `bound_method` gives it
    problems: tuple[str, ...]
    keeps: Features
    gives_plans: bool = False  # then it must keep the features that only tighten, too


_FLOWS = (*UNIT_PRICED, *MULTI)

# Each problem's bounds, from the quickest to the strongest.
BOUNDS = (
    BoundRow("instant", ROUTED, routed_instant.KEEPS),
    BoundRow("instant", _FLOWS, flows_instant.KEEPS),
    BoundRow("lagrangian", ROUTED, routed_instant.KEEPS),
    BoundRow("lagrangian", _FLOWS, flows.LAGRANGIAN_KEEPS),
    BoundRow("lp", _FLOWS, flows.LP_KEEPS),
    BoundRow("column-generation", ROUTED, columns.KEEPS),
    *(
        BoundRow("mip", row.problems, row.keeps, gives_plans=True)
        for row in models.FORMULATIONS
        if row.name == models.DEFAULT
    ),
)


def instant_bound(instance: Instance) -> float:
    """A cost that no plan can beat, found in a moment at any size and without compiling."""
    return (routed_instant if instance.is_routed else flows_instant).instant_bound(instance)


def improve_bound(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    """Report ever better bounds to `run`, until it stops or none is left to try.

    `exact=False` leaves the compact model to a caller that solves it itself.
    """
    outcome = (routed if instance.is_routed else flows).improve_bound(instance, run)
    return mip_bound(instance, run) if exact and not outcome.infeasible else outcome


def mip_bound(instance: Instance, run: Run) -> Outcome:
    """The compact model, where it is small enough. It settles what the relaxations leave open."""
    if run.should_stop() or not can_solve(instance, exact.KEEPS):
        return Outcome()
    if instance.is_routed:
        fits = is_tiny(instance)
    else:
        affordable = min(LARGEST_MODEL, MODEL_PER_SECOND * run.time_left)
        fits = not is_too_large(instance) and model_size(instance) <= affordable
    return exact.solve(instance, run, exact.Parameters()) if fits else Outcome()
