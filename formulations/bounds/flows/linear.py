"""The LP bound, one each round: rows that tie lanes to sites are added as they are broken."""

import math
from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.bounds.flows.instant import ROUNDING
from hybrid_lrp.formulations.cores.builder import with_only
from hybrid_lrp.formulations.cores.facility_location import location_of
from hybrid_lrp.formulations.cores.location import LocationCore
from hybrid_lrp.formulations.cores.schedule import ScheduleCore, lane_limits
from hybrid_lrp.formulations.highs.linear import LinearProgram
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.scaling import scale
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.flows import FlowView
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import StockNetwork

# On more lanes than this the Lagrangian bound, which is about as good, is much quicker.
MOST_LOCATION_LANES = 20_000
# For multi-criteria, the most amounts by day, product and lane: with a fuel rate, and with trips.
MOST_AMOUNTS, MOST_AMOUNTS_WITH_TRIPS = 500_000, 100_000
UNTIMED_SHARE = 0.1  # of those sizes, where no time limit would end a long solve
BROKEN_BY = 1e-6


def lp_bound(view: FlowView, run: Run) -> None:
    for core in _relaxations(view, 1.0 if math.isfinite(run.time_limit) else UNTIMED_SHARE):
        _tighten(core.program, core.ties, run)
        if run.should_stop():
            return


def dual_bound(program: Program, duals: Floats) -> float:
    """What any `duals` prove about a program whose columns all have limits, however inexact."""
    side = np.where(duals > 0, program.row_lower, program.row_upper)
    duals, side = (np.where(np.isfinite(side), values, 0.0) for values in (duals, side))
    reduced = program.cost - program.matrix.T @ duals
    terms = np.append(duals * side, reduced * np.where(reduced > 0, program.lower, program.upper))
    return float(program.offset + terms.sum() - ROUNDING * np.abs(terms).sum())


def _tighten(program: Program, ties: Bools, run: Run) -> None:
    scaled = scale(program.relaxed())
    whole, rows, left_out = scaled.program, np.flatnonzero(~ties), ties.copy()
    lp = LinearProgram(with_only(whole, rows))
    while (solution := lp.solve(run)).duals is not None:
        run.proved(dual_bound(with_only(whole, rows), solution.duals) / scaled.cost, "lp")
        if solution.values is None:
            return
        excess = whole.matrix @ solution.values - whole.row_upper
        broken = np.flatnonzero(left_out & (excess > BROKEN_BY))
        if not len(broken):
            return
        lp.add_rows(whole.matrix[broken], upper=whole.row_upper[broken])
        rows, left_out[broken] = np.append(rows, broken), False


def _relaxations(view: FlowView, share: float) -> Iterator[LocationCore | ScheduleCore]:
    if isinstance(view, StockNetwork):
        if math.prod(view.shape) > 4 * MOST_AMOUNTS:
            return
        limits = lane_limits(view)
        if np.count_nonzero(limits) <= share * MOST_AMOUNTS:
            yield ScheduleCore(view, limits, trips=False)
        if view.has_fuel and np.count_nonzero(limits) <= share * MOST_AMOUNTS_WITH_TRIPS:
            yield ScheduleCore(view, limits)
    elif len(view.facilities) * len(view.demand) <= share * MOST_LOCATION_LANES:
        location = location_of(view)
        usable = np.ones(len(location.sources) + len(location.facilities), bool)
        yield LocationCore(location, usable, *np.nonzero(np.isfinite(location.cost)))
