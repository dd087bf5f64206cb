"""The master as an LP on HiGHS."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.columns.features import Columns, Features, Row
from hybrid_lrp.formulations.columns.masters.base import Master, Saved
from hybrid_lrp.formulations.highs import LinearProgram, Program
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.run import Run

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
LARGEST_COST = 1e10  # in the LP's units. Bounds are worked out from the true costs
OPTIONS = {"simplex_scale_strategy": 0}


class Optimum(NamedTuple):
    cost: float
    values: Floats  # of each feature
    duals: Floats
    reduced_costs: Floats


class SimplexMaster(Master):
    """Costs and duals are the instance's own outside, and multiples of `unit` inside."""

    def __init__(self, features: Features, saved: Saved, unit: float) -> None:
        super().__init__(features, saved)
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
        self._lp.set_bounds(np.arange(self.features.site_count), lower, upper)
        self._method = DUAL_SIMPLEX

    def raise_penalties(self, factor: float) -> bool:
        """Make the artificial features dearer; false if the LP could not tell."""
        artificial = np.arange(self.features.site_count, self.features.fixed_count)
        cost = self.columns.cost.copy()
        if cost[artificial].min() >= LARGEST_COST * self.unit:
            return False
        cost[artificial] *= factor
        self.columns = Columns(cost, self.columns.features)
        self._lp.set_costs(artificial, self._lp_cost(cost[artificial]))
        return True

    def add_rows(self, rows: Sequence[Row]) -> None:
        first = len(self.rows)
        self.set_rows([*self.rows, *rows])
        entries = self.columns.features @ self.by_feature[:, first:]
        self._lp.add_rows(entries.T, self.least[first:], self._most[first:])
        self._method = DUAL_SIMPLEX

    def add_columns(self, columns: Columns) -> None:
        self.columns = Columns.joined([self.columns, columns])
        self._lp.add_columns(self._lp_cost(columns.cost), self.entries(columns).T)
        self._method = PRIMAL_SIMPLEX

    def drop_slack_rows(self, optimum: Optimum) -> Bools:
        """Drop the lazy rows that the optimum does not touch, and tell which rows stay."""
        kept = ~self.lazy | (self.matrix @ optimum.values < self.least + 1e-5)
        if not kept.all():
            self._lp.delete_rows(np.flatnonzero(~kept))
            self.set_rows(list(compress(self.rows, kept)))
        return kept

    def drop_dear_columns(self, optimum: Optimum, most: int) -> None:
        """Keep the `most` columns of least reduced cost, and any that the basis needs."""
        reduced = optimum.reduced_costs
        if len(reduced) > most:
            dear = reduced > max(np.partition(reduced, most)[most], 1e-5 * self.unit)
            dear[: self.features.fixed_count] = False
            self._lp.delete_columns(np.flatnonzero(dear))
            self.columns = self.columns.take(np.flatnonzero(~dear))

    def solve(self, run: Run) -> Optimum | None:
        """None if the run stopped first, or if HiGHS failed."""
        self._lp.set_options({"simplex_strategy": self._method})
        found = self._lp.solve(run)
        if found.values is None or found.duals is None or found.reduced_costs is None:
            return None
        duals = np.where(self.equal, found.duals, np.maximum(found.duals, 0.0)) * self.unit
        values = found.values @ self.columns.features
        return Optimum(found.objective * self.unit, values, duals, found.reduced_costs * self.unit)
