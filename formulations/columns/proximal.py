"""Column generation on the proximal master: quick, and good to about a tenth of a percent."""

import itertools
import math

import numpy as np

from hybrid_lrp.formulations.columns.cuts import broken_cuts, broken_ties
from hybrid_lrp.formulations.columns.features import Columns, Features
from hybrid_lrp.formulations.columns.masters.base import Saved, padded
from hybrid_lrp.formulations.columns.masters.proximal import ProximalMaster
from hybrid_lrp.formulations.columns.network import Network
from hybrid_lrp.formulations.columns.node import Context, Generation, Node
from hybrid_lrp.formulations.pricing.lagrangian import Evaluation
from hybrid_lrp.instances.arrays import Floats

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


def feature_worth(network: Network, features: Features, scale: float) -> Floats:
    """About what one unit of each feature costs: a customer's, a route's or a site's share."""
    count = len(network.delivery.demand)
    worth = np.full(features.count, scale / network.fewest_facilities)
    on = features.delivery
    worth[on.routes] = scale / count * network.usual_stops
    worth[on.visits] = worth[on.links] = scale / count
    return worth


class ProximalGeneration(Generation):
    master: ProximalMaster

    def __init__(self, context: Context, node: Node, worth: Floats) -> None:
        super().__init__(context, node)
        self.master = ProximalMaster(context.features, node.saved, worth)
        self._close_sites()
        if node.new_rows:
            self.master.renew_rows(node.new_rows)

    def _close_sites(self) -> None:
        """The routes of closed sites can go at once, which the duals would take long to do."""
        features, master = self.context.features, self.master
        closed = np.zeros(features.count)
        for on in (features.delivery, features.trunk):
            closed[on.routes[self.node.sites.upper[on.open] == 0]] = 1.0
        master.keep_columns(np.flatnonzero(master.columns.features @ closed == 0))

    def add_columns(self, columns: Columns) -> None:
        self.master.add_columns(columns)

    def save(self) -> Saved:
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
            rows = broken_ties(context.features, values, TIE_VIOLATION)
            if found.loss < CUT_LOSS * context.scale:
                rows += broken_cuts(context.network, context.features, values)
            self._drop_dear_columns()
            self.master.renew_rows(rows)
        return values

    def _drop_dear_columns(self) -> None:
        self.master.drop_dear_columns(SPARE_COLUMNS * len(self.context.features.unserved))

    def _duals(self, pace: float) -> Floats:
        """The pace follows the bound, where that shows the scale to have been too low."""
        pace *= max(1, self.node.bound / self.context.scale)
        pace *= np.clip(SHORT_ROUTE / self.context.network.usual_stops, 0.3, 1) ** 2
        return self.master.solve(self.node.sites, pace)

    def _round(self, turn: int) -> Evaluation:
        self.context.begin_round()
        self.master.centre = self._duals(PACE)
        # A facility that the master leaves closed is priced only once in a batch.
        facilities = self.context.features.delivery.open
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
        return found.complete or not self.context.pricing.delivery.searches.loosen()
