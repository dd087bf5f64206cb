"""Multi-criteria warehouse location: the model of Izdebski et al. (2018), repaired.

For each product h and day t, with y the `flow`, q the `stock` at the day's start and z
`facility_open`:

    Σ y out of a source ≤ its supply                                             (1)
    Σ y into a customer = its demand                                             (2)
    Σ_h (q + Σ y into a facility) ≤ its capacity · z                             (3)
    q tomorrow = q + Σ y in − Σ y out ≥ 0,   q on day 1 = its stock · z          (4)
    Σ y into a facility ≤ its throughput · z                                     (5)
    Σ y from sources into a facility ≥ its min_inflow · z                        (6)

The objective is the weighted sum of transport (7), handling (8), fuel (9), opening (10), and the
distances to rail (11) and road (12).

Fuel is paid for each lane and day. With u the `first_trip` and n the `more_trips` of type v:

    fuel = Σ_v cost_v · distance · (u_v + 2 n_v)       the last trip does not return
    Σ_v u_v ≤ 1, and ≤ z at each facility of the lane  one type carries the whole load
    load ≤ Σ_v capacity_v (u_v + n_v)
    n_v ≤ N_v u_v                                      N: what the largest load would need
"""

import math
from collections import Counter
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.models import base, terms
from hybrid_lrp.formulations.models.terms import by_id, total, weighted
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan
from hybrid_lrp.instances.schema import CRITERIA
from hybrid_lrp.instances.solver.stock import LEGS, TRIP_TOLERANCE, StockNetwork, stock_network


class Lane(NamedTuple):
    leg: str
    from_: str
    to: str


# The positions in a `Lane` at which a facility stands.
FACILITY_ENDS = {"trunk": (2,), "direct": (), "transfer": (1, 2), "delivery": (1,)}


class MultiCriteriaModel(base.PlanModel):
    tolerance = base.FLOWS_TOLERANCE

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.network = network = stock_network(instance)
        self.days = list(range(1, len(network.demand) + 1))
        self._choose_facilities()
        most, lanes = _most_flow(network), _lanes_of(network)
        day, item, sender, receiver = np.nonzero(most)
        cells = zip(sender.tolist(), receiver.tolist(), item, (day + 1).tolist(), strict=True)
        index = [(*lanes[s, r], network.product_ids[h], t) for s, r, h, t in cells]
        upper = dict(zip(index, most[most > 0].tolist(), strict=True))
        self.flow = pyo.Var(index, bounds=lambda _, *key: (0, upper[key]))
        self._moves = terms.grouped(self.flow, 0, 1, 3, 4), terms.grouped(self.flow, 0, 2, 3, 4)
        self._add_supply_and_demand(network)
        self._add_stock(network, most[:, :, :, : len(network.facilities)].sum(axis=2))
        self._add_openings()
        handling = np.pad(network.handling_cost, ((0, 0), (0, len(network.customer_ids))))
        length = {lane: float(network.distance[cell]) for cell, lane in lanes.items()}
        transport = network.unit_cost[item] * network.distance[sender, receiver]
        criteria = {
            "transport": weighted(transport, self.flow),
            "handling": weighted(handling[item, receiver], self.flow),
            "fuel": _add_trips(self, length),
            "opening": self._opening_cost(),
            "rail": weighted(network.distance_to_rail, self.facility_open),
            "road": weighted(network.distance_to_road, self.facility_open),
        }
        weights = dict(zip(CRITERIA, network.weights.tolist(), strict=True))
        self._minimise(criteria, "(7)–(12), weighted", weights)

    def _sent(self, legs: tuple[str, ...], *place_product_day: Any) -> list[Any]:
        return [y for leg in legs for y in self._moves[0].get((leg, *place_product_day), ())]

    def _received(self, legs: tuple[str, ...], *place_product_day: Any) -> list[Any]:
        return [y for leg in legs for y in self._moves[1].get((leg, *place_product_day), ())]

    def _inflow(self, f: str, h: str, t: int) -> list[Any]:
        return self._received(("trunk", "transfer"), f, h, t)

    def _outflow(self, f: str, h: str, t: int) -> list[Any]:
        return self._sent(("delivery", "transfer"), f, h, t)

    def _cells(self, places: Any, values: Any) -> dict[tuple[str, str, int], float]:
        """An array [day, product, place], or one that holds for every day, by (place, h, t)."""
        products = self.network.product_ids
        values = np.broadcast_to(values, (len(self.days), len(products), len(places)))
        keys = product(places, products, self.days)
        return dict(zip(keys, values.transpose().ravel().tolist(), strict=True))

    def _add_supply_and_demand(self, network: StockNetwork) -> None:
        supply = self._cells(network.source_ids, network.supply)
        demand = self._cells(network.customer_ids, network.demand)

        @self.Constraint([key for key in supply if supply[key]], doc="(1)")
        def within_supply(_: Any, *key: Any) -> Any:
            return total(self._sent(("trunk", "direct"), *key)) <= supply[key]

        @self.Constraint([key for key in demand if demand[key]], doc="(2)")
        def served(_: Any, *key: Any) -> Any:
            return total(self._received(("delivery", "direct"), *key)) == demand[key]

    def _add_stock(self, network: StockNetwork, most_inflow: Any) -> None:
        facilities, is_open = network.facilities.ids, self.facility_open
        most_inflow = np.minimum(most_inflow, network.throughput)
        most_held = network.stock + most_inflow.cumsum(axis=0)
        room = np.minimum(network.facilities.capacity, most_held[-1].sum(axis=0))
        capacity, held = by_id(facilities, room), self._cells(facilities, most_held)
        first, least, most = (
            self._cells(facilities, values)
            for values in (network.stock, network.min_inflow, most_inflow)
        )
        self._first_stock = first
        self.closing_stock = pyo.Var(list(first), bounds=lambda _, *key: (0, held[key]))

        def stock(f: str, h: str, t: int) -> Any:
            return first[f, h, t] * is_open[f] if t == 1 else self.closing_stock[f, h, t - 1]

        @self.Constraint(list(product(facilities, self.days)), doc="(3)")
        def facility_capacity(_: Any, f: str, t: int) -> Any:
            goods = (stock(f, h, t) + total(self._inflow(f, h, t)) for h in network.product_ids)
            return total(goods) <= capacity[f] * is_open[f]

        @self.Constraint(list(first), doc="(4), with stock carried from day to day")
        def balance(_: Any, *key: Any) -> Any:
            change = total(self._inflow(*key)) - total(self._outflow(*key))
            return self.closing_stock[key] == stock(*key) + change

        @self.Constraint(list(first), doc="(5)")
        def throughput(_: Any, *key: Any) -> Any:
            return total(self._inflow(*key)) <= most[key] * is_open[key[0]]

        @self.Constraint([key for key in least if least[key]], doc="(6), if open, from sources")
        def min_inflow(_: Any, *key: Any) -> Any:
            return total(self._received(("trunk",), *key)) >= least[key] * is_open[key[0]]

    def _add_openings(self) -> None:
        """With vehicles, `_add_trips` ties each lane to its facilities through the lane's trips."""
        if len(self.network.vehicle_cost):
            return

        @self.Constraint([key for key in self.flow if key[0] == "delivery"], doc="(4), by lane")
        def delivery_from_open(_: Any, *key: Any) -> Any:
            return self.flow[key] <= self.flow[key].ub * self.facility_open[key[1]]

    def _read_plan(self) -> Plan:
        facilities, driven = terms.chosen(self.facility_open), _driven(self)
        working, flows = set(facilities), []
        for (leg, from_, to, h, t), amount in terms.amounts(self.flow).items():
            lane = Lane(leg, from_, to)
            is_driven = driven is None or (*lane, t) in driven
            if is_driven and all(lane[end] in working for end in FACILITY_ENDS[leg]):
                flows.append(Flow(leg, from_, to, amount, h, t))
        shipping = {flow.from_ for flow in flows if flow.leg in ("trunk", "direct")}
        sources = [source for source in self.network.source_ids if source in shipping]
        return Plan(sources=sources, facilities=facilities, flows=flows)

    def _write_plan(self, plan: Plan) -> None:
        shipped: Any = Counter()
        for flow in plan.flows:
            shipped[flow.leg, flow.from_, flow.to, flow.product, flow.day or 1] += flow.amount
        terms.assign(self.flow, shipped)
        _set_trips(self)
        working, level, closing = set(plan.facilities), 0.0, {}
        for key, first in self._first_stock.items():  # day by day for each facility and product
            level = first * (key[0] in working) if key[2] == 1 else level
            level += sum(y.value for y in self._inflow(*key))
            level = closing[key] = max(0.0, level - sum(y.value for y in self._outflow(*key)))
        terms.assign(self.closing_stock, closing)


def _lanes_of(network: StockNetwork) -> dict[tuple[int, int], Lane]:
    """Each lane, by its [sender, receiver] cell."""
    facilities, sources = network.facilities.ids, len(network.source_ids)
    senders, receivers = [*network.source_ids, *facilities], [*facilities, *network.customer_ids]
    return {
        (s, r): Lane(LEGS[s >= sources][r >= len(facilities)], senders[s], receivers[r])
        for s, r in np.argwhere(np.isfinite(network.distance)).tolist()
    }


def _most_flow(network: StockNetwork) -> Floats:
    """[day, product, sender, receiver]: a limit that some optimal plan keeps, under any weights.

    Supply and capacity may be all but unlimited, so this also uses that no criterion gains from
    goods which nobody needs: only `min_inflow` and the first day's stock bring those about.
    """
    sources, facilities = len(network.source_ids), len(network.facilities)
    room = np.where(network.facilities.forced_closed, 0.0, network.facilities.capacity)
    intake = np.minimum(network.throughput, room)
    to_come = network.demand.sum(axis=2)[::-1].cumsum(axis=0)[::-1]
    days = np.arange(1, len(to_come) + 1)[:, None]
    stock = network.stock.sum(axis=1)
    unwanted = stock + days * network.min_inflow.sum(axis=1)
    existing = stock + network.supply.sum(axis=2).cumsum(axis=0)
    most = np.empty(network.shape)
    most[:, :, :, facilities:] = network.demand[:, :, None, :]
    trunk = np.maximum(to_come[:, :, None], network.min_inflow)
    most[:, :, :sources, :facilities] = np.minimum(trunk, intake)[:, :, None, :]
    transfer = np.minimum(to_come + unwanted, existing)[:, :, None]
    most[:, :, sources:, :facilities] = np.minimum(transfer, intake)[:, :, None, :]
    most[:, :, :sources] = np.minimum(most[:, :, :sources], network.supply[:, :, :, None])
    most[:, :, sources:] = np.minimum(most[:, :, sources:], room[:, None])
    return np.where(np.isfinite(network.distance), most, 0.0)


def _trips(load: float, capacity: float) -> int:
    return max(1, math.ceil(load / capacity - TRIP_TOLERANCE))


def _fleet(model: Any) -> tuple[dict[str, float], dict[str, float]]:
    """The capacity and the cost per distance of each type that can carry anything."""
    fleet = model.instance.vehicles.take(model.instance.vehicles.capacity > 0)
    return by_id(fleet.id, fleet.capacity), by_id(fleet.id, fleet.cost_per_distance)


def _add_trips(model: Any, length: dict[Lane, float]) -> Any:
    """Add the trips, indexed by (leg, from, to, day, vehicle), and give their fuel."""
    capacity, cost = _fleet(model)
    loads = terms.grouped(model.flow, 0, 1, 2, 4) if capacity else {}
    most = {key: sum(y.ub for y in load) for key, load in loads.items()}
    trips = {(*key, v): _trips(most[key], capacity[v]) for key in loads for v in capacity}
    repeated = [key for key, count in trips.items() if count > 1]
    model.first_trip = first = pyo.Var(list(trips), domain=pyo.Binary)
    model.more_trips = more = pyo.Var(
        repeated, domain=pyo.Integers, bounds=lambda _, *key: (0, trips[key] - 1)
    )
    is_driven = {key: total(first[*key, v] for v in capacity) for key in loads}

    @model.Constraint(list(loads), doc="(9): enough trips for the load")
    def carried(_: Any, *key: Any) -> Any:
        room = []
        for v in capacity:
            # The largest load may pass a whole number of trips by the tolerance.
            per_trip = min(most[key], max(capacity[v], most[key] / trips[*key, v]))
            room.append(per_trip * (first[*key, v] + terms.entry(more, (*key, v))))
        return total(loads[key]) <= total(room)

    @model.Constraint(repeated, doc="(9): further trips follow a first")
    def first_before_more(_: Any, *key: Any) -> Any:
        return more[key] <= more[key].ub * first[key]

    ends = [(*key, end) for key in loads for end in FACILITY_ENDS[key[0]] or (0,)]

    @model.Constraint(ends, doc="(9): one vehicle type, between open facilities")
    def one_type(_: Any, *key: Any) -> Any:
        return is_driven[key[:4]] <= (model.facility_open[key[key[4]]] if key[4] else 1)

    @model.Constraint(list(model.flow) if capacity else [], doc="(9), product by product")
    def flow_is_driven(_: Any, *key: Any) -> Any:
        return model.flow[key] <= model.flow[key].ub * is_driven[*key[:3], key[4]]

    rate = {key: cost[key[4]] * length[Lane(*key[:3])] for key in trips}
    return total(rate[k] * first[k] for k in first) + total(2 * rate[k] * more[k] for k in more)


def _driven(model: Any) -> set[tuple[Any, ...]] | None:
    """The (leg, from, to, day) on which a vehicle goes; None in a model without vehicles."""
    return {key[:4] for key in terms.chosen(model.first_trip)} if len(model.first_trip) else None


def _set_trips(model: Any) -> None:
    """Choose the cheapest trips for the present flows."""
    capacity, cost = _fleet(model)
    trips = {}
    for key, flows in terms.grouped(model.flow, 0, 1, 2, 4).items():
        if capacity and (load := sum(y.value for y in flows)) > 0:
            _, v = min(((2 * _trips(load, capacity[v]) - 1) * cost[v], v) for v in capacity)
            trips[*key, v] = _trips(load, capacity[v])
    terms.assign(model.first_trip, dict.fromkeys(trips, 1))
    terms.assign(model.more_trips, {key: count - 1 for key, count in trips.items()})
