"""The LP rung: relaxations of the whole problem, from the quickest to the tightest."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.bounds.flows.instant import ROUNDING
from hybrid_lrp.formulations.bounds.flows.location import location_of
from hybrid_lrp.formulations.cores.location import LocationCore
from hybrid_lrp.formulations.cores.schedule import Detail, ScheduleCore, lane_limits
from hybrid_lrp.formulations.highs import Program, solve_program
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.runtime.run import Run
from hybrid_lrp.instances.stock import StockNetwork
from hybrid_lrp.instances.views import FlowView

# On more lanes than this the Lagrangian bound, which is about as good, is much quicker.
MOST_LOCATION_LANES = 20_000
# The most amounts, by day, product and lane, for each relaxation of multi-criteria.
MOST_AMOUNTS: dict[Detail, int] = {"loose": 1_000_000, "rates": 300_000, "trips": 150_000}
# On fewer amounts than this the tightest is quick enough to be the only one.
FEW_AMOUNTS = 3_000


def climb_linear(view: FlowView, run: Run) -> None:
    for program in _programs(view):
        solution = solve_program(program.relaxed(), run)
        if solution.duals is None:
            return
        run.proved(dual_bound(program, solution.duals), "lp")
        if run.should_stop():
            return


def dual_bound(program: Program, duals: Floats) -> float:
    """What any `duals` prove about a program whose columns all have limits, however inexact."""
    side = np.where(duals > 0, program.row_lower, program.row_upper)
    duals, side = (np.where(np.isfinite(side), values, 0.0) for values in (duals, side))
    reduced = program.cost - program.matrix.T @ duals
    terms = np.append(duals * side, reduced * np.where(reduced > 0, program.lower, program.upper))
    return float(program.offset + terms.sum() - ROUNDING * np.abs(terms).sum())


def _programs(view: FlowView) -> Iterator[Program]:
    if isinstance(view, StockNetwork):
        if np.prod(view.shape) <= 4 * MOST_AMOUNTS["loose"]:
            limits = lane_limits(view)
            amounts = np.count_nonzero(limits)
            has_fuel = view.weights[2] > 0 and len(view.vehicle_cost) > 0
            for detail, most in MOST_AMOUNTS.items():
                is_tightest = detail == ("trips" if has_fuel else "rates")
                if amounts <= most and (is_tightest or amounts > FEW_AMOUNTS):
                    yield ScheduleCore(view, limits, detail=detail).program
                if is_tightest:
                    return
    elif len(view.facilities) * len(view.demand) <= MOST_LOCATION_LANES:
        location = location_of(view)
        usable = np.ones(len(location.sources) + len(location.facilities), bool)
        yield LocationCore(location, usable, *np.nonzero(np.isfinite(location.cost))).program
