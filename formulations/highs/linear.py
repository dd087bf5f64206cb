"""An LP that stays loaded, so that each solve starts from the last basis."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.highs.program import Program, Solution, spread
from hybrid_lrp.formulations.highs.session import load, packed, require, run_highs, set_options
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver.run import Run

# A callback on every pivot would wait for the GIL, so a long solve goes in slices, each twice
# as long as the last, and looks for a request to stop between them.
SLICE_SECONDS = 1.0


class LinearProgram:
    """The LP relaxation of a program, for column generation and rounds of cuts.

    It runs in the caller's thread and is not scaled. One number may stand for an array of bounds
    or costs. `options` are HiGHS's own, such as `{"simplex_strategy": 4}` for the primal simplex.
    """

    def __init__(self, program: Program, options: Mapping[str, Any] | None = None) -> None:
        self._highs = load(program.relaxed(), {"presolve": "off", **(options or {})})

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

    def set_options(self, options: Mapping[str, Any]) -> None:
        set_options(self._highs, options)

    def add_rows(self, matrix: Any, lower: Any = -math.inf, upper: Any = math.inf) -> Ints:
        """Append the rows of `matrix`, which may leave off the last columns; give their places."""
        rows, first = _canonical(sparse.csr_array, matrix), self.row_count
        count = rows.shape[0]
        sides = spread(lower, count), spread(upper, count)
        require(self._highs.addRows(count, *sides, *packed(rows)), "new rows")
        return np.arange(first, first + count)

    def add_columns(self, cost: Any, matrix: Any, lower: Any = 0.0, upper: Any = math.inf) -> Ints:
        """Append the columns of `matrix`, which may leave off the last rows; give their places."""
        columns, first = _canonical(sparse.csc_array, matrix), self.column_count
        count = columns.shape[1]
        arrays = (spread(values, count) for values in (cost, lower, upper))
        require(self._highs.addCols(count, *arrays, *packed(columns)), "new columns")
        return np.arange(first, first + count)

    def delete_rows(self, rows: Any) -> None:
        """Later rows move up. The basis survives if the deleted rows are slack."""
        require(self._highs.deleteRows(*_chosen(np.unique(rows))), "to delete rows")

    def delete_columns(self, columns: Any) -> None:
        """Later columns move up. The basis survives if the deleted columns are not in it."""
        require(self._highs.deleteCols(*_chosen(np.unique(columns))), "to delete columns")

    def set_bounds(self, columns: Any, lower: Any, upper: Any) -> None:
        require(self._highs.changeColsBounds(*_chosen(columns, lower, upper)), "column bounds")

    def set_costs(self, columns: Any, cost: Any) -> None:
        require(self._highs.changeColsCost(*_chosen(columns, cost)), "costs")

    def basis(self) -> Any:
        """The present basis, for `set_basis` while the rows and columns are as many as now."""
        return self._highs.getBasis()

    def set_basis(self, basis: Any) -> None:
        require(self._highs.setBasis(basis), "the basis")

    def solve(self, run: Run, seconds: float = math.inf) -> Solution:
        """Solve until done, until `seconds` have passed or until the run should stop."""
        budget, restarted = run.stage(seconds), False
        # Without a time limit the clock must not steer, and where a slice ends changes the pivots.
        allowed = SLICE_SECONDS if math.isfinite(budget.time_limit) else math.inf
        while not budget.should_stop():
            # The time limit of an LP counts all solves on this object.
            limit = self._highs.getRunTime() + min(allowed, budget.time_left)
            set_options(self._highs, {"time_limit": limit})
            solution = run_highs(self._highs, is_mip=False)
            if solution.status == "failed" and not restarted:
                self._highs.clearSolver()  # the basis has gone bad numerically
                restarted = True
            elif solution.status != "stopped" or self._highs.getRunTime() < limit:
                return solution
            allowed *= 2
        return Solution("stopped")


def _canonical(form: Any, matrix: Any) -> Any:
    compressed = form(matrix, dtype=np.float64)
    compressed.sum_duplicates()
    return compressed


def _chosen(positions: Any, *arrays: Any) -> tuple[Any, ...]:
    """A count, positions and a value of each array for each, as highspy takes them."""
    chosen = np.atleast_1d(positions).astype(np.int32)
    return len(chosen), chosen, *(spread(values, len(chosen)) for values in arrays)
