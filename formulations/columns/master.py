"""The restricted master problem: the rows and the routes met so far."""

from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.pricing.variables import Columns, MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Floats


class SiteRange(NamedTuple):
    """For each facility and then each source: 1 if it must open, and 1 if it may."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class SavedMaster:
    """A master that was put aside, and where its solver stood."""

    rows: tuple[MasterRow, ...]
    columns: Columns  # one for each site and each artificial variable, then the routes
    duals: Floats  # for the first rows
    amounts: Floats  # for the first columns
    basis: Any = None

    @property
    def size(self) -> int:
        """About how many bytes it takes."""
        return 16 * (self.columns.variables.nnz + sum(len(row.variables) + 20 for row in self.rows))

    def bare(self, variables: OriginalVariables) -> "SavedMaster":
        """Without the routes and lazy rows, which can be found again."""
        kept = [not row.lazy for row in self.rows]
        columns = self.columns.take(np.arange(variables.fixed_count))
        duals = padded(self.duals, len(kept))[kept]
        return SavedMaster(tuple(compress(self.rows, kept)), columns, duals, np.zeros(0))


class Master:
    def __init__(self, variables: OriginalVariables, saved: SavedMaster) -> None:
        self.variables, self.columns = variables, saved.columns
        self.set_rows(list(saved.rows))

    def set_rows(self, rows: list[MasterRow]) -> None:
        self.rows, self.matrix = rows, self.variables.matrix(rows)
        self.by_variable = sparse.csr_array(self.matrix.T)
        self.least = np.array([row.least for row in rows], dtype=float)
        self.equal = np.array([row.equal for row in rows])
        self.lazy = np.array([row.lazy for row in rows])

    def prices(self, duals: Floats) -> Floats:
        """What the duals pay for each variable."""
        return self.by_variable @ duals

    def entries(self, columns: Columns) -> Any:
        """[column, row]: the coefficients of these columns."""
        return columns.variables @ self.by_variable


def padded(values: Floats, size: int) -> Floats:
    return np.concatenate([values, np.zeros(size - len(values))])
