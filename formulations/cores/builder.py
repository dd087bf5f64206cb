"""Assemble a `Program` from whole blocks of columns and rows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.highs.program import Program, spread
from hybrid_lrp.instances.arrays import Bools, Ints
from hybrid_lrp.instances.solver.site_choice import SiteChoice

# Rows of a block, columns, and coefficients; the three broadcast against each other.
Term = tuple[Any, Any, Any]


class ProgramBuilder:
    def __init__(self) -> None:
        self._columns: list[tuple[Any, ...]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._entries: list[tuple[Any, ...]] = []
        self._column_count = self._row_count = 0

    def columns(self, cost: Any, upper: Any, lower: Any = 0.0, integer: bool = False) -> Ints:
        """A column for each cost; gives their positions, in the shape of `cost`."""
        shape, first = np.shape(cost), self._column_count
        self._columns.append(tuple(map(np.ravel, np.broadcast_arrays(cost, lower, upper, integer))))
        self._column_count += math.prod(shape)
        return np.arange(first, self._column_count).reshape(shape)

    def rows(
        self,
        count: int,
        *terms: Term,
        lower: Any = -math.inf,
        upper: Any = math.inf,
        tie: bool = False,
    ) -> None:
        """A `tie` holds one lane to its site or vehicle. There are many, and few of them bind."""
        for term in terms:
            rows, columns, values = map(np.ravel, np.broadcast_arrays(*term))
            self._entries.append((rows + self._row_count, columns, values))
        self._rows.append((spread(lower, count), spread(upper, count), spread(tie, count, bool)))
        self._row_count += count

    def limit(self, columns: Ints, gates: Ints, factor: Any = 1.0) -> None:
        """Keep each column within `factor` times its gate."""
        each = np.arange(columns.size).reshape(columns.shape)
        self.rows(columns.size, (each, columns, 1.0), (each, gates, -factor), upper=0.0, tie=True)

    def sites(self, sites: SiteChoice, usable: Bools, needed: float) -> Ints:
        """A binary for each site, with the rules on their number, and capacity for `needed`."""
        upper = (usable | sites.forced_open) & ~sites.forced_closed
        opened = self.columns(sites.opening_cost, upper, sites.forced_open, integer=True)
        self.rows(1, (0, opened, 1.0), lower=sites.fewest_for(needed), upper=sites.max_open)
        if needed > 0 and len(sites):
            self.rows(1, (0, opened, np.minimum(sites.capacity, needed)), lower=needed)
        return opened

    def ties(self) -> Bools:
        return np.concatenate([rows[2] for rows in self._rows])

    def program(self) -> Program:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        shape = self._row_count, self._column_count
        matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        row_lower, row_upper, _ = map(np.concatenate, zip(*self._rows, strict=True))
        return Program(cost, matrix, row_lower, row_upper, lower, upper, integer)


def with_only(program: Program, rows: Ints) -> Program:
    sides = {"row_lower": program.row_lower[rows], "row_upper": program.row_upper[rows]}
    return replace(program, matrix=program.matrix[rows], **sides)
