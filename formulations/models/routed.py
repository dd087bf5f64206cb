"""Location-routing with emergency referral (Banthao 2014) and two-echelon (Angarita 2022).

    minimise  opening + handling + Σ fixed_v x_vds + Σ rate_v d_ij x_vij + Σ c e_s d_ds y_ds

`routing.flow_leg` has the constraints of a leg. `location-routing` is the block `delivery`.
`two-echelon` adds the block `trunk`, whose stops are the open facilities and whose demands are
their loads.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from hybrid_lrp.formulations.models import base
from hybrid_lrp.formulations.models.base import by_id
from hybrid_lrp.formulations.models.routing.flow_leg import FlowLeg
from hybrid_lrp.formulations.models.routing.network import RoutedNetwork
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.legs import Leg
from hybrid_lrp.instances.plan import Plan


class RoutedModel(RoutedNetwork):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.flow_legs: list[FlowLeg] = []
        loads = self._add_delivery(self.legs[0])
        if instance.problem == "two-echelon":
            self._add_trunk(self.legs[1], loads)
        self.leg_variables = [leg.variables for leg in self.flow_legs]
        self._minimise_costs("the thesis's objective, [1]")

    def _add_delivery(self, leg: Leg) -> dict[str, Any]:
        """Add the block, and give each facility's load."""
        block, is_open, implied = self.delivery, self.facility_open, self.implied
        routes = FlowLeg(block, leg, is_open, self.total_demand)
        self.flow_legs.append(routes)
        loads = self._assigned_demand(block, leg)
        hosted = np.append(leg.demand, 0.0)[leg.hosts]
        room = np.minimum(self._usable_capacity(leg), hosted + _most_carried(routes))
        if len(self.legs) > 1:  # one trunk vehicle brings a facility's whole load
            fleet = self.legs[1].fleet
            room = np.minimum(room, fleet.capacity[fleet.count > 0].max(initial=0.0))
        self._limit_depots(block, is_open, loads, room, "(3.5), [3]")
        at_host = by_id(leg.depots.id, hosted)

        @block.Constraint(list(loads), doc="[18]: the routes carry the load, but for the host's")
        def depot_load(_: Any, d: str) -> Any:
            return routes.carried_from(d) + at_host[d] * is_open[d] == loads[d]

        base.require_enough_sites(implied, "facility", is_open, leg.depots, room, self.total_demand)
        most_hosted = np.sort(hosted[~leg.depots.forced_closed])[::-1][: leg.max_open].sum()
        riding = self.total_demand * (1 - 1e-12) - most_hosted
        implied.delivery_routes = pyo.Constraint(expr=routes.enough_routes(riding))
        return loads

    def _add_trunk(self, leg: Leg, loads: dict[str, Any]) -> None:
        block, is_open, demand = self.trunk, self.source_open, self.total_demand
        routes = FlowLeg(block, leg, is_open, demand, self.facility_open, loads)
        self.flow_legs.append(routes)
        room = np.minimum(np.minimum(leg.depots.capacity, demand), _most_carried(routes))
        if self.instance.settings.reserve_capacity:
            reserved, capacity = self._assigned_demand(block, leg), self._usable_capacity(leg)
            self._limit_depots(block, is_open, reserved, capacity, "[12]")
        else:
            carried = {source: routes.carried_from(source) for source in leg.depots.id}
            self._limit_depots(block, is_open, carried, room, "[12], on loads")
        base.require_enough_sites(self.implied, "source", is_open, leg.depots, room, demand)
        self.implied.trunk_routes = pyo.Constraint(expr=routes.enough_routes(demand))

    def _write_plan(self, plan: Plan) -> None:
        delivery, *trunk = self.flow_legs
        delivery.set_trips(delivery.leg.trips(plan.routes), plan.facilities, {})
        for routes in trunk:
            routes.set_trips(routes.leg.trips(plan.routes), (), self._facility_loads())


def _most_carried(routes: FlowLeg) -> Floats:
    """Per depot, by all the routes that may start there."""
    leg = routes.leg
    count = np.minimum(leg.depots.max_routes, min(len(leg.stop_ids), leg.fleet.count.sum()))
    return count * routes.largest_load
