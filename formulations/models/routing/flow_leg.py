"""A routed leg by arcs and commodity flows.

With x_vij a move of vehicle type v (`leave`, `drive` or `back`), x_ij its sum over types, y_ds
`assigned`, z_d a depot's opening, and w_s = 1 for a customer or a facility's opening on the trunk:

    Σ_d y_ds = w_s                          each stop has one depot        (3.1)   [2], [11]
    Σ_i x_is = Σ_d y_ds − [s is hosted]     and one visit                  (3.1)   [4]
    Σ_i x_vis = Σ_j x_vsj                   a vehicle moves on             (3.8)   [5], [13]
    Σ_s x_vds = Σ_s x_vsd                   and comes back                 (3.4)   [5], [13]
    x_ds ≤ y_ds,  x_sd ≤ y_ds ≤ z_d         to the depot of its stops      (3.7)   [9], [17]
    x_ij + x_ji + y_di − y_dj ≤ 1           neighbours share their depot           [9], [17]
    Σ_s q_s y_ds ≤ V_d z_d                  a depot's capacity             (3.5)   [3], [12]
    Σ_s x_ds ≤ R_d z_d,  Σ x_vds ≤ K_v      numbers of routes              (3.3)   [7, 8, 15, 16]

Load, length and duration each flow along the arcs, growing at each step, and are limited on every
arc: (3.2), [10], [18]–[21]. A load that must grow cannot go round a loop, which stands for (3.9),
[6] and [14]. Numbers in (round) brackets are Banthao's (2014), in [square] ones Angarita's (2022).
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hybrid_lrp.formulations.models import base
from hybrid_lrp.formulations.models.base import by_id, total
from hybrid_lrp.formulations.models.routing.arcs import LegVariables, driven
from hybrid_lrp.formulations.models.routing.resource_flow import ResourceFlow
from hybrid_lrp.formulations.models.routing.resources import lanes, resources
from hybrid_lrp.instances.arrays import with_tolerance
from hybrid_lrp.instances.legs import Leg, Trip

# A smaller share of a vehicle could go round a loop within the solver's tolerance.
LIGHT_SHARE = 1e-3


class FlowLeg:
    """Builds the leg on `block`. For the trunk, `stop_open` and `stop_load` are the facilities'."""

    def __init__(
        self,
        block: Any,
        leg: Leg,
        depot_open: Any,
        total_load: float,
        stop_open: Any = None,
        stop_load: Any = None,
    ) -> None:
        self.block, self.leg, self.depot_open, self.stop_open = block, leg, depot_open, stop_open
        distance = leg.matrix()
        allowed = lanes(leg, distance)
        limited = resources(leg, distance, allowed, total_load)
        usable = np.logical_and.reduce([resource.allowed for resource in limited])
        usable &= (leg.fleet.count > 0)[:, None, None]
        self.variables = LegVariables(block, leg, usable, list(leg.fleet.id), range(len(usable)))
        hosting = leg.hosts >= 0
        self.host = dict(zip(leg.depots.id[hosting], leg.stop_ids[leg.hosts[hosting]], strict=True))
        self.largest_load = float(limited[0].limit[leg.fleet.count > 0].max(initial=0.0))
        self._add_visits()
        self._add_continuity()
        self._add_ties()
        self._add_route_counts()
        self.flows = [
            ResourceFlow(self.variables, resource, stop_load if resource.name == "load" else None)
            for resource in limited
        ]
        is_light = leg.demand <= LIGHT_SHARE * self.largest_load
        self.variables.forbid_loops(np.flatnonzero(is_light).tolist(), "(3.9), [6], [14]")

    def _add_visits(self) -> None:
        block, variables = self.block, self.variables
        depots = base.grouped(block.assigned, 1)
        hosted_by = {stop: depot for depot, stop in self.host.items()}

        @block.Constraint(list(variables.stop), doc="(3.1), [2], [11] for open centres only")
        def served(_: Any, s: str) -> Any:
            return total(depots[s]) == (1 if self.stop_open is None else self.stop_open[s])

        @block.Constraint(list(variables.stop), doc="(3.1), [4]")
        def visited(_: Any, s: str) -> Any:
            hosted = variables.assigned(hosted_by[s], s) if s in hosted_by else 0
            return driven(variables.into[variables.stop[s]]) == total(depots[s]) - hosted

        @block.Constraint(list(self.host), doc="(3.1): an open depot serves its host")
        def hosted(_: Any, d: str) -> Any:
            return self.depot_open[d] == variables.assigned(d, self.host[d])

    def _add_continuity(self) -> None:
        block, variables, vehicles = self.block, self.variables, self.leg.fleet.index

        def balanced(vehicle: str, node: int) -> Any:
            sides = variables.into[node], variables.out_of[node]
            ins, outs = ([arc for arc in s if arc.vehicle == vehicles[vehicle]] for s in sides)
            return driven(ins) == driven(outs) if ins or outs else pyo.Constraint.Skip

        @block.Constraint(list(vehicles), list(variables.stop), doc="(3.8), [5], [13]")
        def moves_on(_: Any, v: str, s: str) -> Any:
            return balanced(v, variables.stop[s])

        @block.Constraint(list(vehicles), list(variables.depot), doc="(3.4), [5], [13]")
        def comes_back(_: Any, v: str, d: str) -> Any:
            return balanced(v, variables.depot[d])

    def _add_ties(self) -> None:
        block, variables, ids = self.block, self.variables, self.variables.ids
        stop, depot, pairs = variables.stop, variables.depot, block.assigned.index_set()

        @block.Constraint(pairs, doc="(3.7), [3], [12]")
        def assigned_to_open(_: Any, d: str, s: str) -> Any:
            return block.assigned[d, s] <= self.depot_open[d]

        @block.Constraint(pairs, doc="(3.7), [9], [17]")
        def leaves_own_depot(_: Any, d: str, s: str) -> Any:
            return variables.moves(depot[d], stop[s]) <= block.assigned[d, s]

        @block.Constraint(pairs, doc="(3.7), [9], [17]")
        def back_to_own_depot(_: Any, d: str, s: str) -> Any:
            return variables.moves(stop[s], depot[d]) <= block.assigned[d, s]

        neighbours = {
            (ids[min(i, j)], ids[max(i, j)]): variables.moves(i, j) + variables.moves(j, i)
            for i, j in variables.between
            if variables.kind(i, j) == "drive"
        }
        triples = [(d, a, b) for a, b in neighbours for d in depot if (d, a) in block.assigned]

        @block.Constraint(triples, doc="[9], [17]; the thesis lacks this tie")
        def same_depot(_: Any, d: str, a: str, b: str) -> Any:
            return neighbours[a, b] + block.assigned[d, a] - variables.assigned(d, b) <= 1

    def _add_route_counts(self) -> None:
        block, variables, leg = self.block, self.variables, self.leg
        most = by_id(leg.depots.id, leg.depots.max_routes)
        count, stops = by_id(leg.fleet.id, leg.fleet.count), variables.stop_count
        starts = base.grouped(block.leave, 0)

        @block.Constraint([d for d in most if most[d] < stops], doc="[8], [16]")
        def max_routes(_: Any, d: str) -> Any:
            return driven(variables.out_of[variables.depot[d]]) <= most[d] * self.depot_open[d]

        @block.Constraint([v for v in count if count[v] < stops], doc="(3.3), [7], [15]")
        def vehicle_count(_: Any, v: str) -> Any:
            return total(starts[v]) <= count[v]

    def carried_from(self, depot: str) -> Any:
        """The loads of all the depot's routes."""
        return self.flows[0].on_return(self.variables.depot[depot])

    def enough_routes(self, load: float) -> Any:
        """The inequality that there are at least as many routes as the largest vehicles need."""
        fleet, stops = self.leg.fleet, self.variables.stop_count
        sizes = np.repeat(fleet.capacity, np.minimum(fleet.count, stops).astype(np.int64))
        room = with_tolerance(np.cumsum(np.sort(sizes)[::-1]))
        fewest = int(load > 0) + int(np.sum(room < load))
        return total(self.block.leave.values()) >= fewest

    def set_trips(
        self, trips: Sequence[Trip], open_depots: Sequence[str], loads: Mapping[str, float]
    ) -> None:
        hosted = [(depot, self.host[depot]) for depot in open_depots if depot in self.host]
        self.variables.set_trips(trips, hosted)
        for flow in self.flows:
            flow.set_trips(trips, loads)
