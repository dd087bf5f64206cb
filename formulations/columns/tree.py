"""Best-first search: always work on the node of least bound, since that is the bound of all."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from hybrid_lrp.formulations.columns.branching import Branching, Disjunction
from hybrid_lrp.formulations.columns.lagrangian import Pricing
from hybrid_lrp.formulations.columns.master import SiteRange
from hybrid_lrp.formulations.columns.node import ColumnGeneration, Halted, TreeContext, TreeNode
from hybrid_lrp.formulations.columns.proximal import ProximalGeneration, variable_worth
from hybrid_lrp.formulations.columns.root import root_node
from hybrid_lrp.formulations.columns.simplex import SimplexGeneration
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.variables import OriginalVariables
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import OPTIMALITY_GAP, Run

NAME = "column-generation"
LEAD = 0.005  # a node that is this far ahead of the next is put aside
NEARLY_CLOSED = 0.002  # a gap that only the simplex method can close
MOST_CUSTOMERS_CLOSED = 120
MOST_NODES, MOST_BYTES = 50_000, 600_000_000  # waiting


class BranchAndPrice:
    """`prices` guess each customer's cost, and `rounds` limits the solves of the master."""

    def __init__(
        self, instance: Instance, run: Run, prices: Floats, rounds: float = math.inf
    ) -> None:
        self.run, self.rounds_left, self.rounding = run, rounds, Rounding.of(instance)
        self.network = PricingNetwork(instance)
        self.variables = OriginalVariables(self.network)
        prices = np.where(np.isfinite(prices), prices, 0.0)
        scale = max(run.best.bound, prices.sum()) or self.network.ceiling / 100
        pricing = Pricing(self.network, self.variables)
        branching = Branching(self.variables, self.network.facility_room)
        self.context = TreeContext(
            self.network, self.variables, pricing, branching, run, scale, self._begin_round
        )
        self._worth = variable_worth(self.network, self.variables, scale)
        self.waiting: list[tuple[float, int, TreeNode]] = []
        self.current: TreeNode | None = None
        self.floor = math.inf  # the least bound of the nodes that are done with
        self.nodes = self._saved_since = 0
        self._serial = itertools.count()
        self._plan_used: Plan | None = None
        self._queue(root_node(self.network, self.variables, prices, scale))

    @property
    def bound(self) -> float:
        """It is not clipped to the best cost known, so that a plan can refute it."""
        current = self.current.bound if self.current else math.inf
        return self.rounding.safe(min(current, self._next_bound, self.floor))

    @property
    def infeasible(self) -> bool:
        return self.bound >= self.network.ceiling and math.isinf(self.run.best.cost)

    @property
    def _next_bound(self) -> float:
        return self.waiting[0][0] if self.waiting else math.inf

    @property
    def _cutoff(self) -> float:
        """A node of this bound needs no more work."""
        cost = self.run.best.cost
        close_enough = cost * (1 - OPTIMALITY_GAP / 2)
        if self.rounding.whole:
            close_enough = min(close_enough, cost * (1 + 1e-9) - 0.999)
        return min(close_enough, self.network.ceiling * 1.001, self.floor)

    def search(self) -> bool:
        """Raise the bound until told to stop. True if it could rise no further."""
        try:
            while 0 < len(self.waiting) < MOST_NODES:
                self.current = heapq.heappop(self.waiting)[2]
                self._work_on(self.current)
                self.current = None
        except Halted:
            return False
        finally:
            self._report()
        return not self.waiting

    def _report(self) -> None:
        if not self.infeasible:
            self.run.proved(self.bound, NAME)

    def _begin_round(self) -> None:
        self._report()
        self.rounds_left -= 1
        if self.rounds_left < 0 or self.run.should_stop():
            raise Halted

    def _queue(self, node: TreeNode) -> None:
        heapq.heappush(self.waiting, (node.bound, -next(self._serial), node))

    def _finish(self, node: TreeNode) -> None:
        self.floor = min(self.floor, node.bound)

    def _work_on(self, node: TreeNode) -> None:
        if node.bound >= self._cutoff:
            return self._finish(node)
        self.nodes += 1
        ahead = max(self._next_bound, node.bound) * (1 + LEAD) + 1e-3 * LEAD * self.context.scale
        generation = self._generation(node)
        values = generation.raise_bound(min(ahead, self._cutoff))
        if values is None or node.bound >= self._cutoff:
            return self._finish(node)
        split = self.context.branching.choose(values, node.precise)
        later = replace(node, saved=generation.save(), new_rows=())
        self._free_memory(later.saved.size)
        if node.bound >= ahead or (split and not node.precise and self._is_in_force(later, split)):
            self._queue(later)
        elif split is not None:
            for child in self._split(later, split):
                self._queue(child)
        elif not node.precise and not self.network.is_large:
            self._queue(replace(later, precise=True))
        else:
            self._finish(node)

    def _free_memory(self, node_size: int) -> None:
        """Now and then, strip the nodes that are least likely to be needed."""
        most = max(2, MOST_BYTES // 2 // node_size)
        self._saved_since += 1
        if self._saved_since >= most:
            self._saved_since = 0
            for *_, node in sorted(self.waiting)[most:]:
                if len(node.saved.columns) > self.variables.fixed_count:
                    node.saved = node.saved.bare(self.variables)

    def _generation(self, node: TreeNode) -> ColumnGeneration:
        """The node's master, with the routes of the best plan if that is new."""
        if len(self.network.delivery.demand) <= MOST_CUSTOMERS_CLOSED:
            node.precise |= node.bound > self._cutoff * (1 - NEARLY_CLOSED)
        generation: ColumnGeneration
        if node.precise:
            generation = SimplexGeneration(self.context, node)
        else:
            generation = ProximalGeneration(self.context, node, self._worth)
        plan = self.run.best.plan
        if plan is not None and plan is not self._plan_used:
            self._plan_used = plan
            trips = self.network.delivery.trips(plan.routes)
            generation.add_columns(self.context.pricing.delivery.columns_of(trips))
        return generation

    def _is_in_force(self, node: TreeNode, split: Disjunction) -> bool:
        """Whether the node has a side of the split as a row, which a rough master still breaks."""
        sides = {row.identity for row in split.rows(self.variables)}
        return any(row.identity in sides for row in node.saved.rows if not row.equal)

    def _split(self, node: TreeNode, split: Disjunction) -> list[TreeNode]:
        site = split.variables[0]
        if len(split.variables) > 1 or site >= self.variables.site_count:
            return [replace(node, new_rows=(row,)) for row in split.rows(self.variables)]
        children = []
        for choice in (0.0, 1.0):
            lower, upper = node.sites.lower.copy(), node.sites.upper.copy()
            if lower[site] <= choice <= upper[site]:
                lower[site] = upper[site] = choice
                children.append(replace(node, sites=SiteRange(lower, upper)))
        return children
