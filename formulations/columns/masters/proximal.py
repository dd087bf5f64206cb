"""The master, solved roughly by the method of multipliers.

Each solve keeps the duals near a centre, which spares column generation its usual swings, and it
takes milliseconds where the simplex method takes tenths of a second.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.columns.features import Columns, Features, Row
from hybrid_lrp.formulations.columns.masters.base import Master, Saved, SiteRange, padded
from hybrid_lrp.formulations.columns.masters.proximal_kernels import Problem, descend
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.random import random_state

PASSES = 60
SLACK = 0.1  # a lazy row with this much, and no dual, is dropped


class ProximalMaster(Master):
    """`worth` is about what one unit of each feature costs. It sets how fast each dual moves."""

    def __init__(self, features: Features, saved: Saved, worth: Floats) -> None:
        self._worth, self._random = worth, random_state(0)
        super().__init__(features, saved)
        self.centre = padded(saved.duals, len(self.rows))
        self.amounts = padded(saved.amounts, len(self.columns))

    def save(self) -> Saved:
        return Saved(tuple(self.rows), self.columns, self.centre, self.amounts)

    def set_rows(self, rows: list[Row]) -> None:
        super().set_rows(rows)
        self._entries = self.entries(self.columns)
        steps = self._worth[self.matrix.indices] / np.maximum(self.matrix.data**2, 1e-12)
        steps = np.minimum.reduceat(np.append(steps, np.inf), self.matrix.indptr[:-1])
        self._step = np.where(np.diff(self.matrix.indptr) > 0, steps, 0.0)

    def values(self) -> Floats:
        """Of each feature."""
        return self.amounts @ self.columns.features

    def add_columns(self, columns: Columns) -> None:
        self.columns = Columns.joined([self.columns, columns])
        self._entries = sparse.vstack([self._entries, self.entries(columns)], format="csr")
        self.amounts = padded(self.amounts, len(self.columns))

    def renew_rows(self, rows: Sequence[Row]) -> None:
        """Add those of the rows that are new, and drop the lazy ones that do nothing."""
        kept = ~self.lazy | (self.centre > 0) | (self.amounts @ self._entries < self.least + SLACK)
        old = list(compress(self.rows, kept))
        known = {row.identity for row in old if row.lazy}
        self.set_rows(old + [row for row in rows if not row.lazy or row.identity not in known])
        self.centre = padded(self.centre[kept], len(self.rows))

    def drop_dear_columns(self, most: int) -> None:
        """Keep the columns in use, and `most` others of least reduced cost."""
        reduced = self.columns.cost - self._entries @ self.centre
        reduced[self.amounts > 0] = reduced[: self.features.fixed_count] = -np.inf
        wanted = most + np.isneginf(reduced).sum()
        if len(reduced) > wanted:
            self.keep_columns(np.sort(np.argpartition(reduced, wanted)[:wanted]))

    def keep_columns(self, kept: Ints) -> None:
        self.columns, self._entries = self.columns.take(kept), self._entries[kept]
        self.amounts = self.amounts[kept]

    def solve(self, sites: SiteRange, pace: float) -> Floats:
        """Duals near the centre, the nearer the lower `pace` is. `amounts` follows."""
        lower, upper = np.zeros(len(self.columns)), np.full(len(self.columns), np.inf)
        upper[: self.features.fixed_count] = 0.0  # no artificial feature is needed here
        lower[: len(sites.lower)], upper[: len(sites.upper)] = sites
        entries, step = self._entries, pace * self._step
        self.amounts = np.clip(self.amounts, lower, upper)
        duals = self.centre + step * (self.least - self.amounts @ entries)
        least_dual = np.where(self.equal, -np.inf, 0.0)
        starts, rows = entries.indptr.astype(np.int32), entries.indices.astype(np.int32)
        problem = Problem(
            starts, rows, entries.data, self.columns.cost, lower, upper, step, least_dual
        )
        descend(problem, self.amounts, duals, PASSES, self._random)
        return np.maximum(duals, least_dual)
