"""The part of a routed leg that does not depend on how routes are written: who serves whom.

With y_ds `assigned`, z_d a depot's opening, and w_s = 1 for a customer, or a facility's opening
on the trunk:

    Σ_d y_ds = w_s                          each stop has one depot        (3.1)   [2], [11]
    y_ds ≤ z_d,  y_d,host = z_d             which is open                  (3.7)   [3], [12]
    routes from d ≤ R_d z_d                 a depot's routes                       [8], [16]
    routes of type v ≤ K_v                  a type's routes                (3.3)   [7], [15]

Numbers in (round) brackets are Banthao's (2014), and in [square] ones Angarita's (2022).
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.terms import by_id, total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import with_tolerance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.reach import largest_load, may_assign


class LegBlock:
    """Builds a leg on `block`. A subclass adds the routes. Only the trunk has `stop_open`."""

    def __init__(
        self, block: Any, leg: Leg, depot_open: Any, total_load: float, stop_open: Any = None
    ) -> None:
        self.block, self.leg, self.depot_open, self.stop_open = block, leg, depot_open, stop_open
        hosting = leg.hosts >= 0
        self.host = dict(zip(leg.depots.id[hosting], leg.stop_ids[leg.hosts[hosting]], strict=True))
        self.largest_load = min(total_load, largest_load(leg))
        pairs = terms.id_pairs(leg.depots.id, leg.stop_ids, may_assign(leg))
        block.assigned = pyo.Var(pairs, domain=pyo.Binary)
        self.depots_of = terms.grouped(block.assigned, 1)

    def trips(self) -> Iterator[Trip]:
        """The routes that the variables' values stand for."""
        raise NotImplementedError

    def costs(self) -> tuple[Any, Any]:
        """The vehicles' fixed costs, and their travel."""
        raise NotImplementedError

    def _set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        raise NotImplementedError

    def set_plan(self, plan: Plan, loads: Mapping[str, float]) -> None:
        """`loads` are the stops', where those are variables."""
        leg, trips = self.leg, self.leg.trips(plan.routes)
        pairs = [(leg.depots.id[t.depot], leg.stop_ids[s]) for t in trips for s in t.stops]
        pairs += [(depot, self.host[depot]) for depot in plan.facilities if depot in self.host]
        terms.assign(self.block.assigned, dict.fromkeys(pairs, 1))
        self._set_trips(trips, loads)

    def assigned(self, depot: str, stop: str | None) -> Any:
        return terms.entry(self.block.assigned, (depot, stop))

    def _add_served(self, equation: str) -> None:
        @self.block.Constraint(list(self.leg.stop_ids), doc=equation)
        def served(_: Any, s: str) -> Any:
            return total(self.depots_of[s]) == (1 if self.stop_open is None else self.stop_open[s])

    def _add_assignment(self) -> None:
        block = self.block
        self._add_served("(3.1), [2], [11] for open centres only")

        @block.Constraint(block.assigned.index_set(), doc="(3.7), [3], [12]")
        def assigned_to_open(_: Any, d: str, s: str) -> Any:
            return block.assigned[d, s] <= self.depot_open[d]

        @block.Constraint(list(self.host), doc="(3.1): an open depot serves its host")
        def hosted(_: Any, d: str) -> Any:
            return self.depot_open[d] == self.assigned(d, self.host[d])

    def _count_routes(self, starts: Any) -> None:
        """`starts` is indexed by vehicle type and depot first, and is 1 once for each route."""
        block, leg, stops = self.block, self.leg, len(self.leg.stop_ids)
        most = by_id(leg.depots.id, np.minimum(leg.depots.max_routes, stops))
        count, starting = by_id(leg.fleet.id, leg.fleet.count), terms.grouped(starts, 0, 1)
        block.routes = pyo.Expression(
            list(count), list(most), rule=lambda _, v, d: total(starting[v, d])
        )

        @block.Constraint([d for d in most if most[d] < stops], doc="[8], [16]")
        def max_routes(_: Any, d: str) -> Any:
            return total(block.routes[v, d] for v in count) <= most[d] * self.depot_open[d]

        @block.Constraint([v for v in count if count[v] < stops], doc="(3.3), [7], [15]")
        def vehicle_count(_: Any, v: str) -> Any:
            return total(block.routes[v, d] for d in most) <= count[v]

    def enough_routes(self, load: float) -> Any:
        """The inequality that there are at least as many routes as the largest vehicles need."""
        fleet, stops = self.leg.fleet, len(self.leg.stop_ids)
        sizes = np.repeat(fleet.capacity, np.minimum(fleet.count, stops).astype(np.int64))
        room = with_tolerance(np.cumsum(np.sort(sizes)[::-1]))
        return total(self.block.routes.values()) >= int(load > 0) + int(np.sum(room < load))
