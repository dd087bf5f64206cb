"""A delivery leg with a variable for each possible route: set partitioning.

With r a route from `listing`, and the rest as in `leg_block`:

    Σ_{r from d through s} x_r = y_ds       unless s is the host of d      (3.1)   [4], [9]

A listed route keeps (3.2), (3.4), (3.8) and (3.9) by construction, which makes the LP far tighter
than that of `flow_leg`. There must be few enough routes to list.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.routing.leg_block import LegBlock
from hybrid_lrp.formulations.models.routing.listing import all_routes
from hybrid_lrp.formulations.models.terms import total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.solver.legs import Leg, Trip


class ListedLeg(LegBlock):
    """`route` is indexed by vehicle type, depot and a number whose bits are the stops."""

    def __init__(self, block: Any, leg: Leg, depot_open: Any, total_load: float) -> None:
        super().__init__(block, leg, depot_open, total_load)
        self.listed = {self._index(trip): (trip, length) for trip, length in all_routes(leg)}
        block.route = pyo.Var(list(self.listed), domain=pyo.Binary)
        self._add_assignment()
        self._count_routes(block.route)
        through = defaultdict(list)
        for (trip, _), is_driven in zip(self.listed.values(), block.route.values(), strict=True):
            for stop in trip.stops:
                through[leg.depots.id[trip.depot], leg.stop_ids[stop]].append(is_driven)

        riding = [(d, s) for d, s in block.assigned if self.host.get(d) != s]

        @block.Constraint(riding, doc="(3.1), [4], [9]")
        def visited(_: Any, d: str, s: str) -> Any:
            return total(through[d, s]) == block.assigned[d, s]

    def _index(self, trip: Trip) -> tuple[str, str, int]:
        stops = sum(1 << stop for stop in trip.stops)
        return self.leg.fleet.id[trip.vehicle], self.leg.depots.id[trip.depot], stops

    def costs(self) -> tuple[Any, Any]:
        fixed, rate = self.leg.fleet.fixed_cost.tolist(), self.leg.fleet.cost_per_distance.tolist()
        routes = list(zip(self.listed.values(), self.block.route.values(), strict=True))
        return (
            total(fixed[trip.vehicle] * x for (trip, _), x in routes),
            total(rate[trip.vehicle] * length * x for (trip, length), x in routes),
        )

    def trips(self) -> Iterator[Trip]:
        return (self.listed[index][0] for index in terms.chosen(self.block.route))

    def _set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        terms.assign(self.block.route, dict.fromkeys(map(self._index, trips), 1))
