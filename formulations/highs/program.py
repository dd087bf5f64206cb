"""A linear or mixed-integer program on arrays, and what solving one gives."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from hybrid_lrp.instances.arrays import Floats

# "stopped": by time, a node limit or a request. "failed": HiGHS gave up, or its process died.
Status = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]


def spread(values: Any, size: int, dtype: Any = np.float64) -> Any:
    """A new array of `size` entries, from an array or from one number for all."""
    return np.array(np.broadcast_to(values, size), dtype=dtype)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x + offset`, with `row_lower <= matrix @ x <= row_upper`.

    `matrix` is anything that scipy makes a sparse array of. One number may stand for a whole
    array of bounds, and one flag for `integer`.
    """

    cost: Any
    matrix: Any
    row_lower: Any = -math.inf
    row_upper: Any = math.inf
    lower: Any = 0.0
    upper: Any = math.inf
    integer: Any = False
    offset: float = 0.0

    def __post_init__(self) -> None:
        matrix = sparse.csr_array(self.matrix, dtype=np.float64)
        matrix.sum_duplicates()
        rows, columns = matrix.shape
        arrays = {"matrix": matrix, "integer": spread(self.integer, columns, bool)}
        arrays |= {n: spread(getattr(self, n), rows) for n in ("row_lower", "row_upper")}
        arrays |= {n: spread(getattr(self, n), columns) for n in ("cost", "lower", "upper")}
        if not (np.isfinite(arrays["cost"]).all() and np.isfinite(matrix.data).all()):
            raise ValueError("a program's costs and coefficients must be finite")
        for name, array in arrays.items():
            object.__setattr__(self, name, array)

    @property
    def is_mip(self) -> bool:
        return bool(self.integer.any())

    def value(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def rounded(self, values: Floats) -> Floats:
        """`values` within their bounds, and whole where they must be: 0.9999991 becomes 1."""
        values = np.clip(values, self.lower, self.upper)
        return np.where(self.integer, np.round(values), values)

    def relaxed(self) -> "Program":
        return replace(self, integer=False)

    def fixed(self, values: Floats) -> "Program":
        """The LP that is left when the integer columns take these values."""
        whole = self.rounded(values)
        lower, upper = (np.where(self.integer, whole, side) for side in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, integer=False)

    def with_rows(self, matrix: Any, lower: Any = -math.inf, upper: Any = math.inf) -> "Program":
        rows = sparse.csr_array(matrix)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.concatenate([self.row_lower, spread(lower, rows.shape[0])]),
            row_upper=np.concatenate([self.row_upper, spread(upper, rows.shape[0])]),
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """How a solve ended, with the best point and bound that it reached."""

    status: Status
    values: Floats | None = None  # None without a feasible point; integer columns are whole
    objective: float = math.inf
    bound: float = -math.inf  # on this program's optimum; infinity if it is infeasible
    nodes: int = 0
    # Of an LP solved to the end: reduced_costs = cost - matrix.T @ duals.
    duals: Floats | None = None
    reduced_costs: Floats | None = None
