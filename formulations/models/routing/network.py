"""What the routed formulations share: sites, legs, facility loads, costs and plans."""

from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import base, terms
from hybrid_lrp.formulations.models.routing.leg_block import LegBlock
from hybrid_lrp.formulations.models.terms import by_id, total, weighted
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, delivery_leg, trunk_leg
from hybrid_lrp.instances.solver.reach import may_assign


class RoutedNetwork(base.PlanModel):
    """A subclass fills the blocks `delivery` and `trunk`, and lists their `leg_blocks`."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.total_demand = float(instance.customers.demand.sum())
        self.leg_blocks: list[LegBlock] = []
        self._choose_facilities()
        self.delivery = pyo.Block()
        self.legs = [delivery_leg(instance)]
        if instance.problem == "two-echelon":
            self._choose_sources()
            self.trunk = pyo.Block()
            candidates = np.flatnonzero(~instance.facilities.forced_closed)
            # The loads are variables here, so the leg holds none.
            self.legs.append(trunk_leg(instance, candidates, np.zeros(len(candidates))))

    def _assigned_demand(self, block: Any, leg: Leg) -> dict[str, Any]:
        """For each depot, what its stops take of its capacity."""
        demand, stops = by_id(leg.stop_ids, leg.depot_demand), terms.grouped(block.assigned, 0)
        return {d: total(demand[y.index()[1]] * y for y in stops[d]) for d in leg.depots.id}

    def _limit_depots(
        self, block: Any, is_open: Any, loads: dict[str, Any], room: Floats, equation: str
    ) -> None:
        capacity = dict(zip(loads, room.tolist(), strict=True))

        @block.Constraint(list(loads), doc=equation)
        def depot_capacity(_: Any, d: str) -> Any:
            return loads[d] <= capacity[d] * is_open[d]

    @staticmethod
    def _usable_capacity(leg: Leg) -> Floats:
        """No larger than can be used, or a depot of 999999999 could be "0.000001 open"."""
        return np.minimum(leg.depots.capacity, may_assign(leg) @ leg.depot_demand)

    def _minimise_costs(self, equation: str) -> None:
        instance, assigned = self.instance, self.delivery.assigned
        facility, customer = np.nonzero(may_assign(self.legs[0]))
        calls = instance.settings.emergency_cost * instance.customers.emergencies[customer]
        direct = np.where(calls > 0, self.legs[0].outbound[facility, customer], 0.0)
        handling = instance.facilities.handling_cost[facility] * instance.customers.demand[customer]
        legs = {routes.leg.name: routes.costs() for routes in self.leg_blocks}
        costs = {
            "opening": self._opening_cost(),
            "handling": weighted(handling, assigned),
            "vehicles": sum(fixed for fixed, _ in legs.values()),
            "emergency": weighted(calls * direct, assigned),
        }
        self._minimise(costs | {name: travel for name, (_, travel) in legs.items()}, equation)

    def _read_plan(self) -> Plan:
        return Plan(
            sources=terms.chosen(self.source_open) if len(self.legs) > 1 else (),
            facilities=terms.chosen(self.facility_open),
            routes=[each.leg.route(trip) for each in self.leg_blocks for trip in each.trips()],
        )

    def _write_plan(self, plan: Plan) -> None:
        delivery, *trunk = self.leg_blocks
        delivery.set_plan(plan, {})
        for routes in trunk:
            routes.set_plan(plan, self._facility_loads())

    def _facility_loads(self) -> dict[str, float]:
        """At the present values of `delivery.assigned`."""
        demand = by_id(self.instance.customers.id, self.instance.customers.demand)
        loads = dict.fromkeys(self.facility_open, 0.0)
        for facility, customer in terms.chosen(self.delivery.assigned):
            loads[facility] += demand[customer]
        return loads
