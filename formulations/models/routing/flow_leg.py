"""A routed leg by arcs and commodity flows.

With x_vij a move of vehicle type v, x_ij its sum over the types, and the rest as in `leg_block`:

    Σ_i x_is = Σ_d y_ds − [s is hosted]     one visit                      (3.1)   [4]
    Σ_i x_vis = Σ_j x_vsj                   a vehicle moves on             (3.8)   [5], [13]
    Σ_s x_vds = Σ_s x_vsd                   and comes back                 (3.4)   [5], [13]
    x_ds ≤ y_ds,  x_sd ≤ y_ds               to the depot of its stops      (3.7)   [9], [17]
    x_ij + x_ji + y_di − y_dj ≤ 1           neighbours share their depot           [9], [17]

Load, length and duration each flow along the arcs (`resource_flow`): (3.2), [10], [18]–[21]. A load
that must grow cannot go round a loop, which stands for (3.9), [6] and [14].
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hybrid_lrp.formulations.models.routing.arcs import ArcLeg
from hybrid_lrp.formulations.models.routing.resource_flow import ResourceFlow
from hybrid_lrp.formulations.models.routing.rules import resources, usable_arcs
from hybrid_lrp.instances.solver.legs import Leg, Trip

# A smaller share of a vehicle could go round a loop within the solver's tolerance.
LIGHT_SHARE = 1e-3


class FlowLeg(ArcLeg):
    """For the trunk, `stop_open` and `stop_load` are the facilities' openings and loads."""

    def __init__(
        self,
        block: Any,
        leg: Leg,
        depot_open: Any,
        total_load: float,
        stop_open: Any = None,
        stop_load: Any = None,
    ) -> None:
        super().__init__(block, leg, depot_open, total_load, stop_open)
        limited, types = resources(leg, total_load), list(leg.fleet.id)
        self._add_moves(usable_arcs(leg, limited), types, range(len(types)))
        self._add_assignment()
        self._add_visits("(3.1), [4]")
        self._add_continuity(types, "(3.8), [5], [13]", "(3.4), [5], [13]")
        self._add_ties()
        self._count_routes(block.leave)
        self.flows = [
            ResourceFlow(self, resource, stop_load if resource.name == "load" else None)
            for resource in limited
        ]
        is_light = leg.demand <= LIGHT_SHARE * self.largest_load
        self._forbid_loops(np.flatnonzero(is_light).tolist(), "(3.9), [6], [14]")

    def _add_ties(self) -> None:
        block, ids, stop, depot = self.block, self.ids, self.stop, self.depot

        @block.Constraint(block.assigned.index_set(), doc="(3.7), [9], [17]")
        def leaves_own_depot(_: Any, d: str, s: str) -> Any:
            return self.moves(depot[d], stop[s]) <= block.assigned[d, s]

        @block.Constraint(block.assigned.index_set(), doc="(3.7), [9], [17]")
        def back_to_own_depot(_: Any, d: str, s: str) -> Any:
            return self.moves(stop[s], depot[d]) <= block.assigned[d, s]

        neighbours = {
            (ids[min(i, j)], ids[max(i, j)]): self.moves(i, j) + self.moves(j, i)
            for i, j in self.between
            if self.kind(i, j) == "drive"
        }
        triples = [(d, a, b) for a, b in neighbours for d in depot if (d, a) in block.assigned]

        @block.Constraint(triples, doc="[9], [17]; the thesis lacks this tie")
        def same_depot(_: Any, d: str, a: str, b: str) -> Any:
            return neighbours[a, b] + block.assigned[d, a] - self.assigned(d, b) <= 1

    def carried_from(self, depot: str) -> Any:
        """The loads of all the depot's routes."""
        return self.flows[0].on_return(self.depot[depot])

    def _set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        super()._set_trips(trips, loads)
        for flow in self.flows:
            flow.set_trips(trips, loads)
