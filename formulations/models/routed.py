"""Location-routing with emergency referral (Banthao 2014) and two-echelon (Angarita 2022).

    minimise    opening + handling + Σ fixed_v x_vds + Σ rate_v d_ij x_vij + Σ c e_s d_ds y_ds
    subject to  Σ_s q_s y_ds ≤ V_d z_d       a depot's capacity       (3.5)   [3], [12]

`routing.leg_block` and `routing.flow_leg` have the other constraints of a leg, and its symbols.
`location-routing` is the block `delivery`. `two-echelon` adds the block `trunk`, whose stops are
the open facilities and whose demands are their loads.
"""

from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import base, terms
from hybrid_lrp.formulations.models.routing.flow_leg import FlowLeg
from hybrid_lrp.formulations.models.routing.leg_block import LegBlock
from hybrid_lrp.formulations.models.routing.listed_leg import ListedLeg
from hybrid_lrp.formulations.models.routing.network import RoutedNetwork
from hybrid_lrp.formulations.models.terms import by_id, total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import largest_load


class RoutedModel(RoutedNetwork):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        loads = self._add_delivery(self.legs[0])
        if instance.problem == "two-echelon":
            self._add_trunk(self.legs[1], loads)
        self._minimise_costs("the thesis's objective, [1]")

    def _delivery_routes(self, leg: Leg) -> LegBlock:
        block = self.delivery
        routes = FlowLeg(block, leg, self.facility_open, self.total_demand)
        demand, stops = by_id(leg.stop_ids, leg.demand), terms.grouped(block.assigned, 0)

        @block.Constraint(list(leg.depots.id), doc="[18]: routes carry all but the host's demand")
        def depot_load(_: Any, d: str) -> Any:
            riding = [(y.index()[1], y) for y in stops[d] if y.index()[1] != routes.host.get(d)]
            return routes.carried_from(d) == total(demand[s] * y for s, y in riding)

        return routes

    def _add_delivery(self, leg: Leg) -> dict[str, Any]:
        """Add the block, and give each facility's load."""
        block, is_open, implied = self.delivery, self.facility_open, self.implied
        routes = self._delivery_routes(leg)
        self.leg_blocks.append(routes)
        loads = self._assigned_demand(block, leg)
        hosted = leg.at_hosts(leg.demand)
        room = np.minimum(self._usable_capacity(leg), hosted + _most_carried(routes))
        if len(self.legs) > 1:  # one trunk vehicle brings a facility's whole load
            room = np.minimum(room, largest_load(self.legs[1]))
        self._limit_depots(block, is_open, loads, room, "(3.5), [3]")
        base.require_enough_sites(implied, "facility", is_open, leg.depots, room, self.total_demand)
        most_hosted = np.sort(hosted[~leg.depots.forced_closed])[::-1][: leg.max_open].sum()
        riding = self.total_demand * (1 - 1e-12) - most_hosted
        implied.delivery_routes = pyo.Constraint(expr=routes.enough_routes(riding))
        return loads

    def _add_trunk(self, leg: Leg, loads: dict[str, Any]) -> None:
        block, is_open, demand = self.trunk, self.source_open, self.total_demand
        routes = FlowLeg(block, leg, is_open, demand, self.facility_open, loads)
        self.leg_blocks.append(routes)
        room = np.minimum(np.minimum(leg.depots.capacity, demand), _most_carried(routes))
        if self.instance.settings.reserve_capacity:
            reserved, capacity = self._assigned_demand(block, leg), self._usable_capacity(leg)
            self._limit_depots(block, is_open, reserved, capacity, "[12]")
        else:
            carried = {source: routes.carried_from(source) for source in leg.depots.id}
            self._limit_depots(block, is_open, carried, room, "[12], on loads")
        base.require_enough_sites(self.implied, "source", is_open, leg.depots, room, demand)
        self.implied.trunk_routes = pyo.Constraint(expr=routes.enough_routes(demand))


class ListedModel(RoutedModel):
    """The same, with a variable for each delivery route."""

    has_many_columns = True

    def _delivery_routes(self, leg: Leg) -> LegBlock:
        return ListedLeg(self.delivery, leg, self.facility_open, self.total_demand)


def _most_carried(routes: LegBlock) -> Floats:
    """Per depot, by all the routes that may start there."""
    leg = routes.leg
    count = np.minimum(leg.depots.max_routes, min(len(leg.stop_ids), leg.fleet.count.sum()))
    return count * routes.largest_load
