"""Siting: the problem of Danchuk, Bakulich and Svatko (2019), as single-source location.

    minimise    Σ F_f z_f + Σ b_c (t_f + d_fc + h_f) y_fc + Σ L_c u_c     transport work is (6)
    subject to  Σ_f y_fc + u_c = 1            served whole, or lost       (5)
                Σ_c b_c y_fc ≤ a_f z_f        a facility's capacity       (7), (8)
                y_fc ≤ z_f

z is `facility_open`, y `assigned` and u `lost`; t_f prices the trunk from the nearest source. The
paper states no MILP: the numbers are those of the quantities that each line uses.
"""

from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import base, terms
from hybrid_lrp.formulations.models.terms import by_id, grouped, total, weighted
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Bools, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan
from hybrid_lrp.instances.solver.flows import Siting, siting
from hybrid_lrp.instances.solver.site_choice import delivery_distances


class SitingModel(base.PlanModel):
    has_many_columns = True

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        network = siting(instance)
        facilities, customers = network.facilities, network.customer_ids
        lanes = np.isfinite(network.assignment_cost) & ~facilities.forced_closed[:, None]
        lanes &= network.demand <= with_tolerance(facilities.capacity[:, None])
        may_be_lost = np.isfinite(network.lost_sale_cost)
        self._choose_facilities()
        self.assigned = pyo.Var(terms.id_pairs(facilities.ids, customers, lanes), domain=pyo.Binary)
        self.lost = pyo.Var(list(customers[may_be_lost]), domain=pyo.Binary)
        self._add_rules(network, lanes, float(network.demand[~may_be_lost].sum()))
        lost_sales = weighted(network.lost_sale_cost[may_be_lost], self.lost)
        costs = {"opening": self._opening_cost(), **self._serving_costs(network, lanes)}
        self._minimise(costs | {"lost_sales": lost_sales}, "(6), with opening and lost sales")

    def _add_rules(self, network: Siting, lanes: Bools, required: float) -> None:
        facilities, is_open = network.facilities, self.facility_open
        room = np.minimum(facilities.capacity, lanes @ network.demand)
        capacity, demand = by_id(facilities.ids, room), by_id(network.customer_ids, network.demand)
        sent, received = grouped(self.assigned, 0), grouped(self.assigned, 1)

        @self.Constraint(list(demand), doc="(5): each demand is served whole, or lost")
        def served(_: Any, c: str) -> Any:
            return total(received[c]) + terms.entry(self.lost, c) == 1

        can_fill = facilities.capacity < lanes @ network.demand

        @self.Constraint(list(facilities.ids[can_fill]), doc="(7) and (8), as an inequality")
        def facility_capacity(_: Any, f: str) -> Any:
            return total(demand[y.index()[1]] * y for y in sent[f]) <= capacity[f] * is_open[f]

        @self.Constraint(self.assigned.index_set(), doc="(8): only an open facility serves")
        def assigned_to_open(_: Any, f: str, c: str) -> Any:
            return self.assigned[f, c] <= is_open[f]

        sites = self.instance.facilities
        base.require_enough_sites(self.implied, "facility", is_open, sites, room, required)

    def _serving_costs(self, network: Siting, lanes: Bools) -> dict[str, Any]:
        settings, (facility, customer) = self.instance.settings, np.nonzero(lanes)
        per_unit = {
            "handling": self.instance.facilities.handling_cost[facility],
            "trunk": settings.trunk_unit_cost * network.trunk_distance[facility],
            "delivery": settings.delivery_unit_cost * delivery_distances(self.instance)[lanes],
        }
        demand = network.demand[customer]
        return {name: weighted(rate * demand, self.assigned) for name, rate in per_unit.items()}

    def _read_plan(self) -> Plan:
        demand = by_id(self.instance.customers.id, self.instance.customers.demand)
        return Plan(
            facilities=terms.chosen(self.facility_open),
            unserved=terms.chosen(self.lost),
            flows=[Flow("delivery", f, c, demand[c]) for f, c in terms.chosen(self.assigned)],
        )

    def _write_plan(self, plan: Plan) -> None:
        terms.assign(self.assigned, {(flow.from_, flow.to): 1 for flow in plan.flows})
        terms.assign(self.lost, dict.fromkeys(plan.unserved, 1))
