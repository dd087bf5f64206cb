"""What the search over sites needs of a problem. Sites are numbered through all its tiers."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from hybrid_lrp.heuristics.flows.estimates import Market
from hybrid_lrp.heuristics.flows.transport import Transport
from hybrid_lrp.instances.arrays import Bools
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.flows import Assignment, Shipments
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice
from hybrid_lrp.instances.solver.stock import Schedule

Solution = TypeVar("Solution", Shipments, Assignment, Schedule)
Viewed = TypeVar("Viewed", contravariant=True)


class SolutionView(Protocol[Viewed]):
    def cost(self, solution: Viewed, /) -> float: ...

    def plan(self, solution: Viewed, /) -> Plan: ...


class Pricer(ABC, Generic[Solution]):
    """Prices open sets, and remembers the best feasible solution that it has met."""

    # How many sets are worth refining after a walk: none, if `price` gives a set's best cost.
    refinements = 0

    def __init__(
        self,
        view: SolutionView[Solution],
        tiers: Sequence[SiteChoice],
        most_load: float,
        needed: float,
    ) -> None:
        """Each tier must open the capacity `needed`, and no site can use more than `most_load`."""
        self.view: SolutionView[Solution] = view
        self.tiers = [replace(t, capacity=np.minimum(t.capacity, most_load)) for t in tiers]
        ends = np.cumsum([len(tier) for tier in tiers]).tolist()
        self.spans = [slice(end - len(tier), end) for tier, end in zip(tiers, ends, strict=True)]
        self.opening_cost = np.concatenate([tier.opening_cost for tier in tiers])
        self.needed = needed
        self.most_load = most_load
        self.best: Solution | None = None
        self.best_cost = math.inf

    @abstractmethod
    def price(self, is_open: Bools, run: Run) -> tuple[float, float]:
        """The demand that a set leaves short, and its cost or an estimate of it."""

    @abstractmethod
    def keep(self) -> None:
        """The set last priced is the one whose neighbours come next."""

    @abstractmethod
    def markets(self, is_open: Bools, run: Run) -> list[Market]:
        """One for each tier, at the set last priced."""

    @abstractmethod
    def solution_of(self, plan: Plan) -> Solution: ...

    def refine(self, is_open: Bools, rng: np.random.Generator, run: Run) -> None:
        """Look harder for a good solution on this set."""
        self.price(is_open, run)

    def seek_any(self, is_open: Bools, effort: int, rng: np.random.Generator, run: Run) -> None:
        """Look for a feasible solution on this set, whatever it costs."""
        self.refine(is_open, rng, run)

    def only_set(self) -> Bools | None:
        """The one set that could have a solution, where there is nothing to choose."""
        sets = [s for tier in self.tiers if (s := tier.only_set(self.needed)) is not None]
        return np.concatenate(sets) if len(sets) == len(self.tiers) else None

    def fork(self) -> Self:
        """A copy for another thread."""
        return copy.copy(self)

    def sites_of(self, solution: Solution) -> Bools:
        return solution.open_facilities

    def allows(self, is_open: Bools) -> bool:
        return all(t.allows(is_open[span]) for t, span in zip(self.tiers, self.spans, strict=True))

    def offer(self, solution: Solution, cost: float) -> None:
        if cost < self.best_cost and self.allows(self.sites_of(solution)):
            self.best, self.best_cost = solution, cost

    def best_plan(self) -> Plan | None:
        return None if self.best is None else self.view.plan(self.best)


class TransportPricer(Pricer[Solution]):
    """A pricer on one transportation problem, whose senders are the sites."""

    _transport: Transport

    def keep(self) -> None:
        self._transport.keep()

    def fork(self) -> Self:
        twin = super().fork()
        twin._transport = self._transport.fork()
        return twin
