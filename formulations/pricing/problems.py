"""From the prices of variables to the graphs and depots that the pricing kernels search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.pricing.areas import Area, Areas
from hybrid_lrp.formulations.pricing.graph import PricingDepot, PricingGraph
from hybrid_lrp.formulations.pricing.graph_kernels import price_lanes
from hybrid_lrp.formulations.pricing.network import PricingNetwork, whole_levels
from hybrid_lrp.formulations.pricing.variables import OriginalVariables
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, scaled, with_tolerance

NEIGHBOURS = 12  # that a route remembers at each customer
FEW_NEIGHBOURS = 4
MOST_STOPS_REMEMBERED = 3_000  # customers times the usual stops of a route
NEAR, FARTHER = 7, 4  # predecessors in quick pricing
MOST_STATES = 60_000  # of a level of load and a customer
FEWEST_LEVELS, MOST_LEVELS = 160, 1_000
MOST_CUSTOMERS_WEIGHED = 30  # up to here, loads that levels cannot express are followed too

DepotLanes = tuple[Floats, Floats, Floats, Floats, Floats]


class VehicleClass(NamedTuple):
    """Vehicles that can share a search, since they differ only in capacity and fixed cost."""

    members: Ints
    rate: float
    speed: float
    max_distance: float
    max_duration: float
    max_load: float

    @property
    def is_limited(self) -> bool:
        return min(self.max_distance, self.max_duration, self.max_load) < np.inf


class PricingProblem(NamedTuple):
    """One facility and class of vehicles. The kernels know customers and vehicles by position."""

    graph: PricingGraph
    depot: PricingDepot
    facility: int
    customers: Ints
    vehicles: Ints


class PricingProblems:
    def __init__(self, network: PricingNetwork, variables: OriginalVariables) -> None:
        self.network, self.on = network, variables.delivery
        demand = network.delivery.demand
        most_levels = int(np.clip(MOST_STATES / len(demand), FEWEST_LEVELS, MOST_LEVELS))
        self.levels = whole_levels(demand, network.route_room, network.facility_room, most_levels)
        stops = network.usual_stops
        is_long = stops > 15 and stops * len(demand) > MOST_STOPS_REMEMBERED
        self.areas = Areas(network, self.levels, FEW_NEIGHBOURS if is_long else NEIGHBOURS)
        self._home_lanes: dict[tuple[int, float], DepotLanes] = {}
        self._keeps_limits, self._random = True, np.random.default_rng(0)
        self._classes = self._vehicle_classes()

    def loosen(self) -> bool:
        """Allow more routes, so that pricing is quicker; false if nothing is left to give up."""
        neighbours = self.areas.neighbour_count
        if neighbours > FEW_NEIGHBOURS:
            neighbours -= FEW_NEIGHBOURS
        elif any(kind.is_limited for kind in self._classes):
            self._keeps_limits = False
        elif neighbours > 2:
            neighbours = 2
        else:
            return False
        self.areas = Areas(self.network, self.levels, neighbours)
        self._classes = self._vehicle_classes()
        return True

    def at_prices(
        self, prices: Floats, usable: Bools, exact: bool
    ) -> Iterator[PricingProblem | None]:
        """If `exact`, they hold every route of negative reduced cost, or one of them is None."""
        leg = self.network.delivery
        lane_price = np.ascontiguousarray(prices[self.on.links.T])
        for_arriving = lane_price.max(axis=1, initial=0.0) if lane_price.size else 0.0
        vehicle_cost = leg.fleet.fixed_cost - prices[self.on.routes]
        is_home = self.areas.undivided or not exact
        for kind in self._classes:
            last_area = None
            for facility in np.flatnonzero(usable).tolist():
                room, cost = self.levels.room[facility], vehicle_cost[facility]
                vehicles = _worth_taking(kind.members, room, cost)
                if len(vehicles) == 0:
                    continue
                room, cost, prize = room[vehicles], cost[vehicles], self._prize(prices, facility)
                area = (
                    self.areas.reach(facility, prize + for_arriving, kind.rate, cost[0], room[-1])
                    if exact
                    else self.areas.home(facility)
                )
                if area is None:
                    yield None
                    area = self.areas.home(facility)
                if area is not last_area:
                    last_area, graph = area, self._graph(area, kind, lane_price)
                lanes = self._depot_lanes(facility, area, kind.rate, is_home)
                depot = PricingDepot(prize[area.customers], *lanes, room, cost)
                yield PricingProblem(graph, depot, facility, area.customers, vehicles)

    def _prize(self, prices: Floats, facility: int) -> Floats:
        leg = self.network.delivery
        prize = prices[self.on.visits[facility]] - leg.assignment_cost[facility]
        if leg.hosts[facility] >= 0:
            prize[leg.hosts[facility]] = -np.inf
        return prize

    def _graph(self, area: Area, kind: VehicleClass, lane_price: Floats) -> PricingGraph:
        leg, customers = self.network.delivery, area.customers
        cost = np.empty(area.length.shape)
        price_lanes(area.length, kind.rate, lane_price, customers, cost)
        return PricingGraph(
            *(self.levels.weight[customers], cost, area.length),
            *(self._predecessors(area), area.flag, area.remembered),
            limited=kind.is_limited,
            service=leg.service_time[customers] * (kind.max_duration < np.inf),
            load=leg.demand[customers] * (kind.max_load < np.inf),
            max_distance=kind.max_distance,
            max_duration=kind.max_duration,
            max_load=kind.max_load,
            speed=kind.speed,
        )

    def _predecessors(self, area: Area) -> Ints:
        """The nearest, and a few farther ones that change from one pricing to the next."""
        count = area.predecessors.shape[1]
        if count <= NEAR + FARTHER:
            return area.predecessors
        farther = self._random.choice(np.arange(NEAR, count), FARTHER, replace=False)
        return area.predecessors.take([*range(NEAR), *farther], axis=1)

    def _depot_lanes(self, facility: int, area: Area, rate: float, is_home: bool) -> DepotLanes:
        """The fields of `PricingDepot` from `start_cost` to `way_home`."""
        if is_home and (facility, rate) in self._home_lanes:
            return self._home_lanes[facility, rate]
        leg, at = self.network.delivery, (facility, area.customers)
        out, back = leg.outbound[at], leg.inbound[at]
        lanes = scaled(rate, out), scaled(rate, back), out, back, self.network.ways_home[at]
        if is_home:
            self._home_lanes[facility, rate] = lanes
        return lanes

    def _vehicle_classes(self) -> list[VehicleClass]:
        leg = self.network.delivery
        fleet, none = leg.fleet, np.full(len(leg.fleet), np.inf)
        weighs = not self.levels.exact and len(leg.demand) <= MOST_CUSTOMERS_WEIGHED
        limits = np.array(
            [fleet.max_distance, fleet.max_duration, fleet.capacity if weighs else none]
        )
        limits = (
            with_tolerance(limits) * (1 + 1e-12) if self._keeps_limits else np.array([none] * 3)
        )
        speed = np.where(np.isfinite(limits[1]), fleet.speed, 1.0)
        keys = np.column_stack([fleet.cost_per_distance, speed, *limits])
        classes, class_of = np.unique(keys, axis=0, return_inverse=True)
        return [
            VehicleClass(np.flatnonzero(class_of == number), *key)
            for number, key in enumerate(classes.tolist())
        ]


def _worth_taking(vehicles: Ints, room: Ints, cost: Floats) -> Ints:
    """Those that no other beats in both room and cost, in ascending order of both."""
    vehicles = vehicles[room[vehicles] > 0]
    if len(vehicles) < 2:
        return vehicles
    vehicles = vehicles[np.lexsort((cost[vehicles], -room[vehicles]))]
    cheapest_larger = np.minimum.accumulate(np.append(np.inf, cost[vehicles[:-1]]))
    return vehicles[cost[vehicles] < cheapest_larger][::-1]
