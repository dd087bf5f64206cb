"""A node of the tree, and what both ways of raising its bound have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.formulations.columns.branching import Branching
from hybrid_lrp.formulations.columns.lagrangian import DualBound, Pricing
from hybrid_lrp.formulations.columns.master import Master, SavedMaster, SiteRange
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.variables import Columns, MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.run import Run


class Halted(Exception):
    """The run has stopped, or its rounds are used up."""


@dataclass(eq=False)
class TreeNode:
    """Some of the plans: none of them costs less than `bound`."""

    bound: float
    sites: SiteRange
    saved: SavedMaster
    new_rows: tuple[MasterRow, ...] = ()  # not in `saved` yet
    precise: bool = False  # whether it takes the simplex method


@dataclass(frozen=True, eq=False)
class TreeContext:
    """What all nodes share."""

    network: PricingNetwork
    variables: OriginalVariables
    pricing: Pricing
    branching: Branching
    run: Run
    scale: float  # about the cost of a plan
    begin_round: Callable[[], None]  # raises `Halted` when it is time to stop


class ColumnGeneration(ABC):
    """Column generation at one node."""

    master: Master

    def __init__(self, context: TreeContext, node: TreeNode) -> None:
        self.context, self.node = context, node

    @abstractmethod
    def add_columns(self, columns: Columns) -> None: ...

    @abstractmethod
    def raise_bound(self, target: float) -> Floats | None:
        """Work until the bound reaches `target` or it is better to branch.

        Gives the value of each variable in the master's solution, or None on a solver's failure.
        """

    @abstractmethod
    def save(self) -> SavedMaster: ...

    def tolerance(self, at_most: float) -> float:
        """How far below the master's optimum a bound may stay: a small part of the gap."""
        cost = self.context.run.best.cost
        gap = math.inf if math.isinf(cost) else cost - self.node.bound
        return min(at_most * max(self.context.scale, self.node.bound), gap / 20)

    def evaluate(self, duals: Floats, exact: bool, resting: Bools | None = None) -> DualBound:
        """Price the duals. If `exact`, the node gains their bound, and perhaps settles sites."""
        context, node = self.context, self.node
        found = context.pricing.evaluate(
            self.master, duals, node.sites, exact, context.run, resting
        )
        if found is None:
            raise Halted
        if exact:
            node.bound = max(node.bound, found.value)
            # The other choice for these sites costs more than the best plan known.
            settled = found.value + np.abs(found.site_costs) > context.run.best.cost * (1 + 1e-9)
            settled &= node.sites.lower < node.sites.upper
            if settled.any():
                node.sites = SiteRange(*np.where(settled, found.site_costs < 0, node.sites))
        return found
