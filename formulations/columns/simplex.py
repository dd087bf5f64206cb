"""Column generation by the simplex method: precise enough to close a gap, but slow when large."""

import math
from collections.abc import Sequence

import numpy as np

from hybrid_lrp.formulations.columns.cuts import broken_cuts, broken_ties
from hybrid_lrp.formulations.columns.features import Columns, Row
from hybrid_lrp.formulations.columns.masters.base import Saved, padded
from hybrid_lrp.formulations.columns.masters.simplex import Optimum, SimplexMaster
from hybrid_lrp.formulations.columns.node import Context, Generation, Halted, Node
from hybrid_lrp.formulations.pricing.lagrangian import Evaluation
from hybrid_lrp.instances.arrays import Floats

LP_OPTIMUM = 1e4  # roughly, in the LP's own units
SMOOTHING = 0.8  # the weight of the best duals so far in those that are priced (Wentges 1997)
TOLERANCE = 3e-4
LEAST_CUT_GAIN = 1e-3  # of a round of cuts, for another to follow
COLUMNS_PER_ROW = 5


class SimplexGeneration(Generation):
    master: SimplexMaster

    def __init__(self, context: Context, node: Node) -> None:
        super().__init__(context, node)
        self.master = SimplexMaster(context.features, node.saved, context.scale / LP_OPTIMUM)
        self.centre, self.centre_value = node.saved.duals, -math.inf
        self.sites = node.sites
        self.master.set_sites(*self.sites)
        self._add_rows(node.new_rows)

    def add_columns(self, columns: Columns) -> None:
        self.master.add_columns(columns)

    def save(self) -> Saved:
        master = self.master
        return Saved(tuple(master.rows), master.columns, self.centre, np.zeros(0), master.basis())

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
            if cuts := broken_cuts(context.network, context.features, optimum.values):
                before = optimum.cost
                self._add_rows(cuts)
            elif whole and tolerance > 0:
                tolerance = 0.0  # there is nothing to branch on, so this is the last chance
            else:
                return optimum.values
        return None

    def _add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            self.master.add_rows(rows)
        self.centre = padded(self.centre, len(self.master.rows))

    def _tidy(self, optimum: Optimum) -> None:
        """Make the LP smaller without changing its optimum."""
        self.master.drop_dear_columns(optimum, self._most_columns // 2)
        self.centre = self.centre[self.master.drop_slack_rows(optimum)]
        self.centre_value = -math.inf

    @property
    def _most_columns(self) -> int:
        return 200 + COLUMNS_PER_ROW * len(self.master.rows)

    def _converge(self, target: float, tolerance: float) -> Optimum | None:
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

    def _solve(self) -> Optimum | None:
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
            if not (ties := broken_ties(self.context.features, optimum.values, by=1e-5)):
                return optimum
            self._add_rows(ties)

    def _raise_penalties(self, optimum: Optimum) -> bool:
        features = self.context.features
        artificial = optimum.values[features.site_count : features.fixed_count]
        return artificial.max() > 1e-7 and self.master.raise_penalties(8.0)

    def _improving_columns(self, optimum: Optimum, goal: float) -> Columns | None:
        """Routes that lower the LP; None once there are none, or the bound has met the goal."""
        prices = self.master.prices(optimum.duals)

        def improving(found: Evaluation) -> Columns:
            reduced = found.columns.cost - found.columns.features @ prices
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
            if found.complete or not self.context.pricing.delivery.searches.loosen():
                return None

    def _try(self, duals: Floats, exact: bool) -> Evaluation:
        found = self.evaluate(duals, exact)
        if found.value > self.centre_value:
            self.centre, self.centre_value = duals, found.value
        return found
