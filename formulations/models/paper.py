"""The three-index two-echelon MILP of Angarita (2022), with a route for each single vehicle.

Its variables are ours by other names: n and m are `leave`, `drive` and `back` of the blocks
`delivery` and `trunk`, P and L their `assigned`, q their `used`, and F is `trunk.flow`.

Repairs: (11) holds for open centres only, and an open centre is visited even when idle; (7) and
(15) are tied to q, and (8) and (16) to y, which demands of 0 would otherwise escape; the
exponentially many (6) and (14) are replaced by numbered stops; F need not be whole.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.routing.arcs import ArcLeg, driven
from hybrid_lrp.formulations.models.routing.network import RoutedNetwork
from hybrid_lrp.formulations.models.routing.rules import lanes
from hybrid_lrp.formulations.models.terms import total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import Leg, Trip

# The number of each equation in the second echelon and in the first.
EQUATIONS = {
    "served": ("(2)", "(11)"),
    "depot_capacity": ("(3)", "(12)"),
    "visited": ("(4)", "(4), for open centres"),
    "moves_on": ("(5)", "(13)"),
    "no_loop": ("(6)", "(14)"),
    "one_start": ("(7)", "(15)"),
    "one_route": ("(8)", "(16)"),
    "own_depot": ("(9)", "(17)"),
}


class _PaperLeg(ArcLeg):
    """The equations that the two echelons have in common. Vehicles are named `type#number`."""

    def __init__(self, block: Any, leg: Leg, depot_open: Any, load: float, stop_open: Any) -> None:
        super().__init__(block, leg, depot_open, load, stop_open)
        self.numbers = {name: both[leg.name == "trunk"] for name, both in EQUATIONS.items()}
        fleet, numbers = leg.fleet, self.numbers
        counts = np.minimum(fleet.count, len(leg.depots)).astype(np.int64)
        types = np.repeat(np.arange(len(fleet)), counts).tolist()
        self.names = [f"{fleet.id[t]}#{v - types.index(t) + 1}" for v, t in enumerate(types)]
        capacities = np.minimum(fleet.capacity[types], load).tolist()
        self.capacity = dict(zip(self.names, capacities, strict=True))
        allowed = lanes(leg, leg.matrix())
        self._add_moves(np.broadcast_to(allowed, (len(types), *allowed.shape)), self.names, types)
        block.used = pyo.Var(self.names, domain=pyo.Binary)
        self._add_served(numbers["served"])
        self._add_visits(numbers["visited"])
        self._add_continuity(self.names, numbers["moves_on"], numbers["moves_on"])
        self._forbid_loops(range(len(leg.stop_ids)), numbers["no_loop"])
        self._add_routes()

    def leaves(self, vehicle: str, node: int) -> Any:
        number = self.names.index(vehicle)
        return driven(arc for arc in self.out_of[node] if arc.vehicle == number)

    def _add_routes(self) -> None:
        block, stop, depot, numbers = self.block, self.stop, self.depot, self.numbers

        @block.Constraint(self.names, doc=numbers["one_start"])
        def one_start(_: Any, v: str) -> Any:
            return total(self.leaves(v, node) for node in depot.values()) == block.used[v]

        @block.Constraint(list(depot), doc=numbers["one_route"])
        def one_route(_: Any, d: str) -> Any:
            return driven(self.out_of[depot[d]]) <= self.depot_open[d]

        @block.Constraint(list(depot), list(stop), self.names, doc=numbers["own_depot"])
        def own_depot(_: Any, d: str, s: str, v: str) -> Any:
            both = self.leaves(v, depot[d]) + self.leaves(v, stop[s])
            return total([both, -self.assigned(d, s)]) <= 1

    def _set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        """Give each route the next free vehicle of its type."""
        by_vehicle: dict[str, Trip] = {}
        for trip in trips:
            of_type = (v for v, type_ in enumerate(self.types) if type_ == trip.vehicle)
            vehicle = next(v for v in of_type if self.names[v] not in by_vehicle)
            by_vehicle[self.names[vehicle]] = trip._replace(vehicle=vehicle)
        super()._set_trips(list(by_vehicle.values()), loads)
        terms.assign(self.block.used, dict.fromkeys(by_vehicle, 1))
        if self.stop_open is not None:
            flows = {
                (name, self.leg.depots.id[trip.depot], self.ids[stop]): loads[self.ids[stop]]
                for name, trip in by_vehicle.items()
                for stop in trip.stops
            }
            terms.assign(self.block.flow, flows)


class PaperModel(RoutedNetwork):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        delivery, loads = self._add_echelon(self.delivery, self.legs[0], self.facility_open, None)
        trunk, _ = self._add_echelon(self.trunk, self.legs[1], self.source_open, self.facility_open)
        self._add_delivery_loads(delivery)
        self._add_trunk_flows(trunk, loads)
        self._minimise_costs("(1)")

    def _add_echelon(
        self, block: Any, leg: Leg, is_open: Any, stop_open: Any
    ) -> tuple[_PaperLeg, dict[str, Any]]:
        """The echelon, and what each of its depots must have room for."""
        echelon = _PaperLeg(block, leg, is_open, self.total_demand, stop_open)
        self.leg_blocks.append(echelon)
        loads, equation = self._assigned_demand(block, leg), echelon.numbers["depot_capacity"]
        self._limit_depots(block, is_open, loads, self._usable_capacity(leg), equation)
        return echelon, loads

    def _add_delivery_loads(self, echelon: _PaperLeg) -> None:
        demand = self.instance.customers.demand.tolist()

        @self.delivery.Constraint(echelon.names, doc="(10)")
        def vehicle_capacity(_: Any, w: str) -> Any:
            load = total(amount * echelon.leaves(w, c) for c, amount in enumerate(demand))
            return load <= echelon.capacity[w] * self.delivery.used[w]

    def _add_trunk_flows(self, echelon: _PaperLeg, loads: dict[str, Any]) -> None:
        block, capacity = self.trunk, echelon.capacity
        stop, depot = echelon.stop, echelon.depot
        index = list(product(echelon.names, depot, stop))
        block.flow = pyo.Var(index, bounds=lambda _, v, d, r: (0, capacity[v]))
        by_vehicle, by_centre = terms.grouped(block.flow, 0), terms.grouped(block.flow, 2)

        @block.Constraint(list(stop), doc="(18)")
        def balance(_: Any, r: str) -> Any:
            return total(by_centre[r]) == loads[r]

        @block.Constraint(index, doc="(19)")
        def flow_from_start(_: Any, v: str, d: str, r: str) -> Any:
            return block.flow[v, d, r] <= capacity[v] * echelon.leaves(v, depot[d])

        @block.Constraint(index, doc="(20)")
        def flow_to_stop(_: Any, v: str, d: str, r: str) -> Any:
            return block.flow[v, d, r] <= capacity[v] * echelon.leaves(v, stop[r])

        @block.Constraint(echelon.names, doc="(21)")
        def vehicle_capacity(_: Any, v: str) -> Any:
            return total(by_vehicle[v]) <= capacity[v] * block.used[v]
