"""Column generation by the method of multipliers: quick, and good to about a tenth of a percent.

Each solve keeps the duals near a centre, which spares column generation its usual swings, and it
takes milliseconds where the simplex method takes tenths of a second.
"""

import itertools
import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.columns.cuts import broken_cuts, broken_ties
from hybrid_lrp.formulations.columns.lagrangian import DualBound
from hybrid_lrp.formulations.columns.master import Master, SavedMaster, SiteRange, padded
from hybrid_lrp.formulations.columns.node import ColumnGeneration, TreeContext, TreeNode
from hybrid_lrp.formulations.columns.proximal_kernels import MasterArrays, descend
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.variables import Columns, MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.random import random_state

PASSES = 60
SLACK = 0.1  # a lazy row with this much, and no dual, is dropped
PACE = 1.3  # how far the duals move in a round
PROOF_PACE = 0.25
SHORT_ROUTE = 10  # stops. Longer routes add up the swings of more duals, which must then move less
ROUNDS = 4  # in a batch
BATCHES_BETWEEN_PROOFS = 6
PROOF_BATCHES = 5  # a proof takes about as long as so many
QUICK_PROOF_ROUNDS, MOST_PROOF_ROUNDS = 2, 8
TIE_VIOLATION = 0.02
IDLE = 0.02  # a facility that is less open
SPARE_COLUMNS = 4  # for each customer
# These are parts of a plan's cost.
LEAST_GAIN = 1e-3  # of a batch, for another to follow
PROOF_LOSS = 7e-4  # at which a proof is good enough
CUT_LOSS = 0.05  # above which the solution is too rough to cut


class ProximalMaster(Master):
    """`worth` is about what one unit of each variable costs. It sets how fast each dual moves."""

    def __init__(self, variables: OriginalVariables, saved: SavedMaster, worth: Floats) -> None:
        self._worth, self._random = worth, random_state(0)
        super().__init__(variables, saved)
        self.centre = padded(saved.duals, len(self.rows))
        self.amounts = padded(saved.amounts, len(self.columns))

    def save(self) -> SavedMaster:
        return SavedMaster(tuple(self.rows), self.columns, self.centre, self.amounts)

    def set_rows(self, rows: list[MasterRow]) -> None:
        super().set_rows(rows)
        self._entries = self.entries(self.columns)
        steps = self._worth[self.matrix.indices] / np.maximum(self.matrix.data**2, 1e-12)
        steps = np.minimum.reduceat(np.append(steps, np.inf), self.matrix.indptr[:-1])
        self._step = np.where(np.diff(self.matrix.indptr) > 0, steps, 0.0)

    def values(self) -> Floats:
        """Of each variable."""
        return self.amounts @ self.columns.variables

    def add_columns(self, columns: Columns) -> None:
        self.columns = Columns.joined([self.columns, columns])
        self._entries = sparse.vstack([self._entries, self.entries(columns)], format="csr")
        self.amounts = padded(self.amounts, len(self.columns))

    def renew_rows(self, rows: Sequence[MasterRow]) -> None:
        """Add those of the rows that are new, and drop the lazy ones that do nothing."""
        kept = ~self.lazy | (self.centre > 0) | (self.amounts @ self._entries < self.least + SLACK)
        old = list(compress(self.rows, kept))
        known = {row.identity for row in old if row.lazy}
        self.set_rows(old + [row for row in rows if not row.lazy or row.identity not in known])
        self.centre = padded(self.centre[kept], len(self.rows))

    def drop_dear_columns(self, most: int) -> None:
        """Keep the columns in use, and `most` others of least reduced cost."""
        reduced = self.columns.cost - self._entries @ self.centre
        reduced[self.amounts > 0] = reduced[: self.variables.fixed_count] = -np.inf
        wanted = most + np.isneginf(reduced).sum()
        if len(reduced) > wanted:
            self.keep_columns(np.sort(np.argpartition(reduced, wanted)[:wanted]))

    def keep_columns(self, kept: Ints) -> None:
        self.columns, self._entries = self.columns.take(kept), self._entries[kept]
        self.amounts = self.amounts[kept]

    def solve(self, sites: SiteRange, pace: float) -> Floats:
        """Duals near the centre, the nearer the lower `pace` is. `amounts` follows."""
        lower, upper = np.zeros(len(self.columns)), np.full(len(self.columns), np.inf)
        upper[: self.variables.fixed_count] = 0.0  # no artificial variable is needed here
        lower[: len(sites.lower)], upper[: len(sites.upper)] = sites
        entries, step = self._entries, pace * self._step
        self.amounts = np.clip(self.amounts, lower, upper)
        duals = self.centre + step * (self.least - self.amounts @ entries)
        least_dual = np.where(self.equal, -np.inf, 0.0)
        starts, rows = entries.indptr.astype(np.int32), entries.indices.astype(np.int32)
        problem = MasterArrays(
            starts, rows, entries.data, self.columns.cost, lower, upper, step, least_dual
        )
        descend(problem, self.amounts, duals, PASSES, self._random)
        return np.maximum(duals, least_dual)


def variable_worth(network: PricingNetwork, variables: OriginalVariables, scale: float) -> Floats:
    """About what one unit of each variable costs: a customer's, a route's or a site's share."""
    count = len(network.delivery.demand)
    worth = np.full(variables.count, scale / network.fewest_facilities)
    on = variables.delivery
    worth[on.routes] = scale / count * network.usual_stops
    worth[on.visits] = worth[on.links] = scale / count
    return worth


class ProximalGeneration(ColumnGeneration):
    master: ProximalMaster

    def __init__(self, context: TreeContext, node: TreeNode, worth: Floats) -> None:
        super().__init__(context, node)
        self.master = ProximalMaster(context.variables, node.saved, worth)
        self._close_sites()
        if node.new_rows:
            self.master.renew_rows(node.new_rows)

    def _close_sites(self) -> None:
        """The routes of closed sites can go at once, which the duals would take long to do."""
        variables, master = self.context.variables, self.master
        closed = np.zeros(variables.count)
        for on in (variables.delivery, variables.trunk):
            closed[on.routes[self.node.sites.upper[on.open] == 0]] = 1.0
        master.keep_columns(np.flatnonzero(master.columns.variables @ closed == 0))

    def add_columns(self, columns: Columns) -> None:
        self.master.add_columns(columns)

    def save(self) -> SavedMaster:
        self._drop_dear_columns()
        return self.master.save()

    def raise_bound(self, target: float) -> Floats:
        """Batches of rounds, with new ties and cuts between them, until the gains are small."""
        context, before = self.context, -math.inf
        for batch in itertools.count(1):
            began = context.run.elapsed
            found = [self._round(turn) for turn in range(ROUNDS)][-1]
            values = self.master.values()
            stalled = abs(found.without_loss - before) < LEAST_GAIN * context.scale
            before = found.without_loss
            late = context.run.time_left < PROOF_BATCHES * (context.run.elapsed - began)
            promising = found.without_loss - found.loss / 2 > target
            due = late or promising or batch % BATCHES_BETWEEN_PROOFS == 0
            if stalled or (due and found.value > max(self.node.bound, context.run.best.bound)):
                proven = self._prove(target)
                if (stalled and proven) or self.node.bound >= target:
                    break
            rows = broken_ties(context.variables, values, TIE_VIOLATION)
            if found.loss < CUT_LOSS * context.scale:
                rows += broken_cuts(context.network, context.variables, values)
            self._drop_dear_columns()
            self.master.renew_rows(rows)
        return values

    def _drop_dear_columns(self) -> None:
        self.master.drop_dear_columns(SPARE_COLUMNS * len(self.context.variables.unserved))

    def _duals(self, pace: float) -> Floats:
        """The pace follows the bound, where that shows the scale to have been too low."""
        pace *= max(1, self.node.bound / self.context.scale)
        pace *= np.clip(SHORT_ROUTE / self.context.network.usual_stops, 0.3, 1) ** 2
        return self.master.solve(self.node.sites, pace)

    def _round(self, turn: int) -> DualBound:
        self.context.begin_round()
        self.master.centre = self._duals(PACE)
        # A facility that the master leaves closed is priced only once in a batch.
        facilities = self.context.variables.delivery.open
        resting = (self.master.amounts[facilities] < IDLE) & (facilities % ROUNDS != turn)
        found = self.evaluate(self.master.centre, exact=False, resting=resting)
        self.master.add_columns(found.columns)
        return found

    def _prove(self, target: float) -> bool:
        """Move the duals just enough that no route is too cheap, since that costs much bound.

        False if pricing had to allow more routes, for which the duals are not ready.
        """
        master, amounts, enough = self.master, self.master.amounts, self.tolerance(PROOF_LOSS)
        for exact in (False, True):
            for _ in range(MOST_PROOF_ROUNDS if exact else QUICK_PROOF_ROUNDS):
                self.context.begin_round()
                found = self.evaluate(self._duals(PROOF_PACE), exact)
                master.add_columns(found.columns)
                hopeless = not found.complete or math.isinf(found.loss)
                if hopeless or self.node.bound >= target or found.loss < enough:
                    break
        master.amounts = padded(amounts, len(master.columns))
        return found.complete or not self.context.pricing.delivery.problems.loosen()
