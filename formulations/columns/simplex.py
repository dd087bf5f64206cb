"""Column generation by the simplex method: precise enough to close a gap, but slow when large."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.columns.cuts import broken_cuts, broken_ties
from hybrid_lrp.formulations.columns.lagrangian import DualBound
from hybrid_lrp.formulations.columns.master import Master, SavedMaster, padded
from hybrid_lrp.formulations.columns.node import ColumnGeneration, Halted, TreeContext, TreeNode
from hybrid_lrp.formulations.highs.linear import LinearProgram
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.pricing.variables import Columns, MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.run import Run

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
LARGEST_COST = 1e10  # in the LP's units. Bounds are worked out from the true costs
OPTIONS = {"simplex_scale_strategy": 0}
LP_OPTIMUM = 1e4  # roughly, in the LP's own units
SMOOTHING = 0.8  # the weight of the best duals so far in those that are priced (Wentges 1997)
TOLERANCE = 3e-4
LEAST_CUT_GAIN = 1e-3  # of a round of cuts, for another to follow
COLUMNS_PER_ROW = 5


class MasterOptimum(NamedTuple):
    cost: float
    values: Floats  # of each variable
    duals: Floats
    reduced_costs: Floats


class SimplexMaster(Master):
    """Costs and duals are the instance's own outside, and multiples of `unit` inside."""

    def __init__(self, variables: OriginalVariables, saved: SavedMaster, unit: float) -> None:
        super().__init__(variables, saved)
        self.unit = unit
        cost, matrix = self._lp_cost(self.columns.cost), self.entries(self.columns).T
        self._lp = LinearProgram(Program(cost, matrix, self.least, self._most), OPTIONS)
        if saved.basis is not None:
            self._lp.set_basis(saved.basis)
        self._method = DUAL_SIMPLEX

    def basis(self) -> Any:
        return self._lp.basis()

    def _lp_cost(self, cost: Floats) -> Floats:
        return np.minimum(cost / self.unit, LARGEST_COST)

    @property
    def _most(self) -> Floats:
        return np.where(self.equal, self.least, np.inf)

    def set_sites(self, lower: Floats, upper: Floats) -> None:
        self._lp.set_bounds(np.arange(self.variables.site_count), lower, upper)
        self._method = DUAL_SIMPLEX

    def raise_penalties(self, factor: float) -> bool:
        """Make the artificial variables dearer; false if the LP could not tell."""
        artificial = np.arange(self.variables.site_count, self.variables.fixed_count)
        cost = self.columns.cost.copy()
        if cost[artificial].min() >= LARGEST_COST * self.unit:
            return False
        cost[artificial] *= factor
        self.columns = Columns(cost, self.columns.variables)
        self._lp.set_costs(artificial, self._lp_cost(cost[artificial]))
        return True

    def add_rows(self, rows: Sequence[MasterRow]) -> None:
        first = len(self.rows)
        self.set_rows([*self.rows, *rows])
        entries = self.columns.variables @ self.by_variable[:, first:]
        self._lp.add_rows(entries.T, self.least[first:], self._most[first:])
        self._method = DUAL_SIMPLEX

    def add_columns(self, columns: Columns) -> None:
        self.columns = Columns.joined([self.columns, columns])
        self._lp.add_columns(self._lp_cost(columns.cost), self.entries(columns).T)
        self._method = PRIMAL_SIMPLEX

    def drop_slack_rows(self, optimum: MasterOptimum) -> Bools:
        """Drop the lazy rows that the optimum does not touch, and tell which rows stay."""
        kept = ~self.lazy | (self.matrix @ optimum.values < self.least + 1e-5)
        if not kept.all():
            self._lp.delete_rows(np.flatnonzero(~kept))
            self.set_rows(list(compress(self.rows, kept)))
        return kept

    def drop_dear_columns(self, optimum: MasterOptimum, most: int) -> None:
        """Keep the `most` columns of least reduced cost, and any that the basis needs."""
        reduced = optimum.reduced_costs
        if len(reduced) > most:
            dear = reduced > max(np.partition(reduced, most)[most], 1e-5 * self.unit)
            dear[: self.variables.fixed_count] = False
            self._lp.delete_columns(np.flatnonzero(dear))
            self.columns = self.columns.take(np.flatnonzero(~dear))

    def solve(self, run: Run) -> MasterOptimum | None:
        """None if the run stopped first, or if HiGHS failed."""
        self._lp.set_options({"simplex_strategy": self._method})
        found = self._lp.solve(run)
        if found.values is None or found.duals is None or found.reduced_costs is None:
            return None
        duals = np.where(self.equal, found.duals, np.maximum(found.duals, 0.0)) * self.unit
        values = found.values @ self.columns.variables
        return MasterOptimum(
            found.objective * self.unit, values, duals, found.reduced_costs * self.unit
        )


class SimplexGeneration(ColumnGeneration):
    master: SimplexMaster

    def __init__(self, context: TreeContext, node: TreeNode) -> None:
        super().__init__(context, node)
        self.master = SimplexMaster(context.variables, node.saved, context.scale / LP_OPTIMUM)
        self.centre, self.centre_value = node.saved.duals, -math.inf
        self.sites = node.sites
        self.master.set_sites(*self.sites)
        self._add_rows(node.new_rows)

    def add_columns(self, columns: Columns) -> None:
        self.master.add_columns(columns)

    def save(self) -> SavedMaster:
        master = self.master
        return SavedMaster(
            tuple(master.rows), master.columns, self.centre, np.zeros(0), master.basis()
        )

    def raise_bound(self, target: float) -> Floats | None:
        """Columns and cuts in turn, for as long as the cuts pay."""
        context, before, tolerance = self.context, -math.inf, self.tolerance(TOLERANCE)
        while (optimum := self._converge(target, tolerance)) is not None:
            self._tidy(optimum)
            if self.node.bound >= target:
                return optimum.values
            whole = context.branching.choose(optimum.values) is None
            if not whole and optimum.cost - before < LEAST_CUT_GAIN * optimum.cost:
                return optimum.values
            if cuts := broken_cuts(context.network, context.variables, optimum.values):
                before = optimum.cost
                self._add_rows(cuts)
            elif whole and tolerance > 0:
                tolerance = 0.0  # there is nothing to branch on, so this is the last chance
            else:
                return optimum.values
        return None

    def _add_rows(self, rows: Sequence[MasterRow]) -> None:
        if rows:
            self.master.add_rows(rows)
        self.centre = padded(self.centre, len(self.master.rows))

    def _tidy(self, optimum: MasterOptimum) -> None:
        """Make the LP smaller without changing its optimum."""
        self.master.drop_dear_columns(optimum, self._most_columns // 2)
        self.centre = self.centre[self.master.drop_slack_rows(optimum)]
        self.centre_value = -math.inf

    @property
    def _most_columns(self) -> int:
        return 200 + COLUMNS_PER_ROW * len(self.master.rows)

    def _converge(self, target: float, tolerance: float) -> MasterOptimum | None:
        """Raise the bound to `target`, or to within `tolerance` of the LP's optimum."""
        while (optimum := self._solve()) is not None:
            columns = self._improving_columns(optimum, min(target, optimum.cost - tolerance))
            if columns is not None:
                if len(self.master.columns) > self._most_columns:
                    self.master.drop_dear_columns(optimum, self._most_columns * 2 // 3)
                self.master.add_columns(columns)
                continue
            settled_more = self.sites is not self.node.sites
            if self.node.bound >= target or not (settled_more or self._raise_penalties(optimum)):
                return optimum
        return None

    def _solve(self) -> MasterOptimum | None:
        """The LP's optimum, with the ties that it needs."""
        if self.sites is not self.node.sites:
            self.sites = self.node.sites
            self.master.set_sites(*self.sites)
        while True:
            self.context.begin_round()
            optimum = self.master.solve(self.context.run)
            if optimum is None:
                if self.context.run.should_stop():
                    raise Halted
                return None
            if not (ties := broken_ties(self.context.variables, optimum.values, by=1e-5)):
                return optimum
            self._add_rows(ties)

    def _raise_penalties(self, optimum: MasterOptimum) -> bool:
        variables = self.context.variables
        artificial = optimum.values[variables.site_count : variables.fixed_count]
        return artificial.max() > 1e-7 and self.master.raise_penalties(8.0)

    def _improving_columns(self, optimum: MasterOptimum, goal: float) -> Columns | None:
        """Routes that lower the LP; None once there are none, or the bound has met the goal."""
        prices = self.master.prices(optimum.duals)

        def improving(found: DualBound) -> Columns:
            reduced = found.columns.cost - found.columns.variables @ prices
            return found.columns.take(np.flatnonzero(reduced < -2e-7 * self.master.unit))

        if self.centre_value == -math.inf:
            self._try(self.centre, exact=False)
        for weight in (SMOOTHING, SMOOTHING / 2, 0.0):
            if self.node.bound < goal <= self.centre_value:
                self.centre_value = -math.inf  # it was only a guess
                columns = improving(self._try(self.centre, exact=True))
                if len(columns) and self.node.bound < goal:
                    return columns
            if self.node.bound >= goal:
                return None
            duals = weight * self.centre + (1 - weight) * optimum.duals
            if len(columns := improving(self._try(duals, exact=False))):
                return columns
        while True:
            found = self._try(optimum.duals, exact=True)
            if self.node.bound >= goal:
                return None
            if len(columns := improving(found)):
                return columns
            if found.complete or not self.context.pricing.delivery.problems.loosen():
                return None

    def _try(self, duals: Floats, exact: bool) -> DualBound:
        found = self.evaluate(duals, exact)
        if found.value > self.centre_value:
            self.centre, self.centre_value = duals, found.value
        return found
