"""What the search works on: a `Candidate`, and the `Trial` in which it is improved."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout
from hybrid_lrp.heuristics.routing.state import Tours, no_tours
from hybrid_lrp.instances.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Candidate:
    """A layout with its best routes so far."""

    layout: Layout
    tours: Tours = field(default_factory=no_tours)
    is_borrowed: bool = False  # the tours were made for another layout
    homes: Ints | None = None  # with no tours yet: the depot at which each stop begins
    focus: Ints | None = None  # the stops that the next run works on, if not all
    most_routes: float = math.inf
    cost: float = math.inf  # with these tours; infinity unless they are feasible
    # Where the last run ended, feasible or not: its cost, and the price of the rules it broke.
    last_cost: float = math.inf
    last_penalty: float = 0.0
    weights: Floats | None = None
    iterations: int = 0  # of the last run
    effort: int = 0  # the iterations of all its runs
    is_stalled: bool = False  # the last run found nothing cheaper

    def score(self, strictness: float) -> float:
        """What it promises. A run that ended just short of feasible still shows that."""
        return min(self.cost, self.last_cost + strictness * self.last_penalty)


class Trial(NamedTuple):
    """A run to be made."""

    candidate: Candidate
    iterations: float
    heat: float  # it cools from this multiple of the full temperature
    seconds: float = math.inf  # if finite, the clock ends the run and `iterations` is a forecast
    # Vehicles may stay overloaded at first, so that whole routes can come and go.
    is_lenient: bool = False
