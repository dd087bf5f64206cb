"""Two-stage location: models (1)–(7) of Serhieiev and Us (2023), repaired.

    minimise    Σ P_s v_s + Σ M_f z_f + Σ c_sf x_sf + Σ (c_fk + h_f) y_fk        (1)
    subject to  Σ_k y_fk ≤ s_f z_f            a facility's capacity              (2)
                Σ_f x_sf ≤ r_s v_s            a source's capacity                (3)
                Σ_s x_sf = Σ_k y_fk           what enters a facility leaves it   (4)
                Σ v_s ≤ N,  Σ z_f ≤ L         the numbers of open sites          (5), (6)
                Σ_f y_fk = d_k                a customer's demand                (7)

v is `source_open`, z `facility_open`, x `trunk` and y `delivery`.
"""

from collections import Counter
from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import base, terms
from hybrid_lrp.formulations.models.terms import by_id, grouped, total, weighted
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan
from hybrid_lrp.instances.solver.flows import TwoStage, two_stage


class TwoStageModel(base.PlanModel):
    tolerance = base.FLOWS_TOLERANCE

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        network = two_stage(instance)
        self._choose_sources("(5)")
        self._choose_facilities("(6)")
        facilities = network.facilities
        lanes = np.isfinite(network.delivery_cost) & (network.demand > 0)
        lanes &= ~facilities.forced_closed[:, None]
        # No larger than can be used: a capacity of 999999999 would let a site be "0.000001 open".
        room = np.minimum(facilities.capacity, lanes @ network.demand)
        self._add_delivery(network, lanes, room)
        trunk_cost = self._add_trunk(network, room)
        handling = np.broadcast_to(network.handling_cost[:, None], lanes.shape)
        costs = {
            "opening": self._opening_cost(),
            "handling": weighted(handling[lanes], self.delivery),
            "trunk": trunk_cost,
            "delivery": weighted(network.delivery_cost[lanes], self.delivery),
        }
        self._minimise(costs, "(1)")

    def _add_delivery(self, network: TwoStage, lanes: Any, room: Any) -> None:
        facilities, is_open = network.facilities.ids, self.facility_open
        demand, capacity = by_id(network.customer_ids, network.demand), by_id(facilities, room)
        self.delivery = pyo.Var(
            terms.id_pairs(facilities, network.customer_ids, lanes),
            bounds=lambda _, f, c: (0, min(demand[c], capacity[f])),
        )
        sent, received = grouped(self.delivery, 0), grouped(self.delivery, 1)

        @self.Constraint(list(facilities), doc="(2), summed over customers")
        def facility_capacity(_: Any, f: str) -> Any:
            return total(sent[f]) <= capacity[f] * is_open[f]

        @self.Constraint([c for c in demand if demand[c] > 0], doc="(7), as an equality")
        def served(_: Any, c: str) -> Any:
            return total(received[c]) == demand[c]

        @self.Constraint(self.delivery.index_set(), doc="(2), lane by lane")
        def delivery_from_open(_: Any, f: str, c: str) -> Any:
            return self.delivery[f, c] <= self.delivery[f, c].ub * is_open[f]

        sites, needed = self.instance.facilities, float(network.demand.sum())
        base.require_enough_sites(self.implied, "facility", is_open, sites, room, needed)

    def _add_trunk(self, network: TwoStage, room: Any) -> Any:
        sources, facilities, is_open = network.sources, network.facilities.ids, self.source_open
        lanes = np.isfinite(network.trunk_cost) & ~sources.forced_closed[:, None] & (room > 0)
        needed = float(network.demand.sum())
        supply = np.minimum(sources.capacity, np.minimum(lanes @ room, needed))
        capacity, intake = by_id(sources.ids, supply), by_id(facilities, room)
        self.trunk = pyo.Var(
            terms.id_pairs(sources.ids, facilities, lanes),
            bounds=lambda _, s, f: (0, min(capacity[s], intake[f])),
        )
        if not network.has_trunk:
            return 0
        sent, received = grouped(self.trunk, 0), grouped(self.trunk, 1)
        delivered = grouped(self.delivery, 0)

        @self.Constraint(list(sources.ids), doc="(3), tied to the source's opening")
        def source_capacity(_: Any, s: str) -> Any:
            return total(sent[s]) <= capacity[s] * is_open[s]

        @self.Constraint(self.trunk.index_set(), doc="(3), lane by lane")
        def trunk_from_open(_: Any, s: str, f: str) -> Any:
            return self.trunk[s, f] <= self.trunk[s, f].ub * is_open[s]

        @self.Constraint(list(facilities), doc="(4), for each facility")
        def balance(_: Any, f: str) -> Any:
            return total(received[f]) == total(delivered[f])

        sites = self.instance.sources
        base.require_enough_sites(self.implied, "source", is_open, sites, supply, needed)
        return weighted(network.trunk_cost[lanes], self.trunk)

    def _read_plan(self) -> Plan:
        sources, facilities = terms.chosen(self.source_open), terms.chosen(self.facility_open)
        shipping, working = set(sources), set(facilities)
        trunk, delivery = terms.amounts(self.trunk).items(), terms.amounts(self.delivery).items()
        flows = [Flow("trunk", s, f, x) for (s, f), x in trunk if s in shipping and f in working]
        flows += [Flow("delivery", f, c, y) for (f, c), y in delivery if f in working]
        return Plan(sources=sources, facilities=facilities, flows=flows)

    def _write_plan(self, plan: Plan) -> None:
        shipped: dict[str, Any] = {"trunk": Counter(), "delivery": Counter()}
        for flow in plan.flows:
            shipped[flow.leg][flow.from_, flow.to] += flow.amount
        terms.assign(self.trunk, shipped["trunk"])
        terms.assign(self.delivery, shipped["delivery"])
