"""Bring huge or tiny numbers into the range for which HiGHS's absolute tolerances are made.

Factors are powers of two, so nothing is rounded, and ordinary programs are left as they are.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.instances.arrays import Floats

USUAL_SIZE = 128.0
LARGEST_COST = 1e13
# Shares of the largest coefficient in a row.
ROUNDING_NOISE, SMALLEST_SAFE_SHARE = 1e-14, 1e-7


def _factor(size: Any, least: float, most: float) -> Any:
    """What brings each size outside [least, most] close to the usual one."""
    odd = np.isfinite(size) & (size > 0) & ((size < least) | (size > most))
    return np.exp2(np.round(np.log2(USUAL_SIZE / np.where(odd, size, USUAL_SIZE))))


def _cost_factor(cost: Floats) -> float:
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    # By a low quantile: prohibitive costs, even many, must not drown those that decide.
    factor = _factor(np.quantile(sizes, 0.1), 0.1, 1e5)
    return float(min(factor, np.exp2(np.floor(np.log2(LARGEST_COST / sizes.max())))))


@dataclass(frozen=True, eq=False)
class ScaledProgram:
    """A program in other units: its point is the original's times `columns`."""

    original: Program
    program: Program
    columns: Floats
    rows: Floats
    cost: float

    def point(self, values: Any) -> Floats:
        return self.original.rounded(np.asarray(values) / self.columns)

    def solution(self, found: Solution) -> Solution:
        """A solution of `program`, in the original units."""
        found = replace(found, bound=found.bound / self.cost)
        if found.values is not None:
            values = self.point(found.values)
            found = replace(found, values=values, objective=self.original.value(values))
        if found.duals is not None and found.reduced_costs is not None:
            duals, reduced = found.duals * self.rows, found.reduced_costs * self.columns
            found = replace(found, duals=duals / self.cost, reduced_costs=reduced / self.cost)
        return found


def is_ill_scaled(program: Program) -> bool:
    """Whether a row mixes sizes that no scaling can reconcile. HiGHS may then claim falsely.

    The sizes are its coefficients, or the amounts that they stand for: a schedule's are mostly 1.
    """
    most = np.where(np.isfinite(program.upper), program.upper, 0.0)
    return _mixes_sizes(program.matrix) or _mixes_sizes(program.matrix.multiply(most).tocsr())


def mixes_amounts(program: Program) -> bool:
    """Whether it is ill scaled in its continuous columns, whose small ones HiGHS can lose."""
    return is_ill_scaled(replace(program, matrix=program.matrix.multiply(~program.integer).tocsr()))


def _mixes_sizes(matrix: Any) -> bool:
    sizes = abs(matrix)
    shares = sizes.data / np.repeat(_largest_in_rows(sizes), np.diff(sizes.indptr)).clip(1e-300)
    return bool(((shares > ROUNDING_NOISE) & (shares < SMALLEST_SAFE_SHARE)).any())


def _largest_in_rows(matrix: Any) -> Floats:
    largest, filled = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) > 0
    largest[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
    return largest


def scale(program: Program) -> ScaledProgram:
    extent = np.maximum(np.abs(program.lower), np.abs(program.upper))
    columns = np.where(program.integer, 1.0, _factor(extent, 0.1, 1e5))
    matrix = program.matrix @ sparse.diags_array(1 / columns)
    rows = _factor(_largest_in_rows(matrix), 0.5, 1e5)
    cost = _cost_factor(program.cost / columns)
    scaled = Program(
        cost=program.cost / columns * cost,
        matrix=sparse.diags_array(rows) @ matrix,
        row_lower=program.row_lower * rows,
        row_upper=program.row_upper * rows,
        lower=program.lower * columns,
        upper=program.upper * columns,
        integer=program.integer,
        offset=program.offset * cost,
    )
    return ScaledProgram(program, scaled, columns, rows, cost)
