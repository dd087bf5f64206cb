"""A routed instance as column generation sees it, and its loads in whole levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations import counting
from hybrid_lrp.formulations.geometry import shortest_from
from hybrid_lrp.instances.arrays import Floats, Ints, with_tolerance
from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Vehicles
from hybrid_lrp.instances.solver.legs import Leg, delivery_leg, trunk_leg

MOST_CUSTOMERS_PAIRED = 800
MOST_CUSTOMERS_ANY_FLEET, MOST_KINDS = 100, 4


@dataclass(frozen=True, eq=False)
class PricingNetwork:
    """Both legs, and the limits that follow from them. Every limit includes its tolerance."""

    instance: Instance

    @cached_property
    def delivery(self) -> Leg:
        fleet = counting.usable_fleet(self.instance, "delivery")
        if len(self.instance.customers) > MOST_CUSTOMERS_ANY_FLEET:
            fleet = _few_kinds(fleet)
        return replace(delivery_leg(self.instance), fleet=fleet)

    @cached_property
    def trunk(self) -> Leg | None:
        """To every facility, each with no load."""
        if self.instance.problem != "two-echelon":
            return None
        count = len(self.instance.facilities)
        leg = trunk_leg(self.instance, np.arange(count), np.zeros(count))
        return replace(leg, fleet=counting.usable_fleet(self.instance, "trunk"))

    @cached_property
    def total_demand(self) -> float:
        return float(self.delivery.demand.sum())

    @cached_property
    def fewest_facilities(self) -> int:
        """That hold the demand, and at least one."""
        return max(1, counting.fewest_to_hold(self.facility_room, self.total_demand))

    @cached_property
    def usual_stops(self) -> float:
        """Of a full route."""
        count, room = len(self.delivery.demand), self.route_room.max(initial=0.0)
        return max(1.0, count * room / self.total_demand) if self.total_demand else count

    @property
    def is_large(self) -> bool:
        """Whether there are too many pairs of customers to keep a number for each."""
        return len(self.delivery.demand) > MOST_CUSTOMERS_PAIRED

    def lanes(self, origins: Any, destinations: Any) -> Floats:
        """Distances between customers; the two index arrays broadcast against each other."""
        places = self.delivery.stop_places
        return np.ascontiguousarray(
            self.delivery.distances.between(places[origins], places[destinations])
        )

    @cached_property
    def ways_home(self) -> Floats:
        """[facility, customer]: no path from the customer to the facility is shorter."""
        return self._shortest(self.delivery.inbound, backwards=True)

    @cached_property
    def round_trips(self) -> Floats:
        """[facility, customer]: no route from the facility through the customer is shorter."""
        return self._shortest(self.delivery.outbound, backwards=False) + self.ways_home

    def _shortest(self, direct: Floats, backwards: bool) -> Floats:
        if not isinstance(self.instance.distances, ComputedDistances):
            if self.is_large:
                return np.broadcast_to(direct.min(axis=1, keepdims=True), direct.shape)
            customers = np.arange(direct.shape[1])
            lanes = self.lanes(customers[:, None], customers)
            direct = shortest_from(direct.T, lanes.T if backwards else lanes).T
        return direct * (1 - 1e-10)

    @cached_property
    def host_demand(self) -> Floats:
        """For each facility, what it serves without a trip."""
        return self.delivery.at_hosts(self.delivery.demand)

    @cached_property
    def site_cost(self) -> Floats:
        """What opening costs, a host's handling included: the facilities, then the sources."""
        facilities = self.instance.facilities
        own = facilities.opening_cost + facilities.handling_cost * self.host_demand
        return np.concatenate([own, self.instance.sources.opening_cost])

    @cached_property
    def source_room(self) -> Floats:
        """The most that each source can ship."""
        assert self.trunk is not None
        capacity = np.minimum(self.trunk.depots.capacity, _most_carried(self.trunk))
        return counting.room(capacity, self.total_demand)

    @cached_property
    def facility_room(self) -> Floats:
        """The most that each facility can serve."""
        capacity = self.instance.facilities.capacity
        capacity = np.minimum(capacity, _most_carried(self.delivery) + self.host_demand)
        if self.trunk is not None:  # one trunk route brings all of it
            capacity = np.minimum(capacity, self.trunk.fleet.capacity.max(initial=0.0))
            capacity = np.minimum(capacity, self.trunk.depots.capacity.max(initial=0.0))
        return counting.room(capacity, self.total_demand)

    @cached_property
    def route_room(self) -> Floats:
        """[facility, vehicle]: the most that a delivery route can carry."""
        left = self.facility_room * (1 + 1e-14) - self.host_demand
        return np.minimum(with_tolerance(self.delivery.fleet.capacity), left[:, None])

    @cached_property
    def ceiling(self) -> float:
        """More than any plan costs."""
        delivery = self.delivery
        dearest = _largest(delivery.assignment_cost) + _dearest_stop(delivery)
        cost = self.site_cost.sum() + len(delivery.demand) * dearest
        if self.trunk is not None:
            cost += len(self.trunk.demand) * _dearest_stop(self.trunk)
        return float(2 * cost) or 1.0


def most_routes(leg: Leg) -> float:
    """No plan has more routes on this leg."""
    at_depots = np.sort(leg.depots.max_routes)[::-1][: leg.max_open].sum()
    return float(min(len(leg.demand), leg.fleet.count.sum(), at_depots))


def _few_kinds(fleet: Vehicles) -> Vehicles:
    """Each kind of vehicle is priced apart, so give similar ones the best rate and limits."""
    best = {
        "cost_per_distance": np.min,
        "speed": np.max,
        "max_distance": np.max,
        "max_duration": np.max,
    }
    values = {name: getattr(fleet, name).copy() for name in best}
    if np.unique(list(values.values()), axis=1).shape[1] <= MOST_KINDS:
        return fleet
    for similar in np.array_split(np.argsort(fleet.cost_per_distance, kind="stable"), MOST_KINDS):
        for name, choose in best.items():
            values[name][similar] = choose(values[name][similar])
    return replace(fleet, **values)


def _most_carried(leg: Leg) -> Floats:
    """For each depot, the most that its routes can carry together."""
    vehicles = counting.single_vehicles(leg.fleet, len(leg.demand))
    carried = np.append(0.0, np.cumsum(np.sort(vehicles.capacity)[::-1]))
    return carried[np.minimum(leg.depots.max_routes, len(vehicles)).astype(np.int64)]


def _dearest_stop(leg: Leg) -> float:
    fixed, rate = _largest(leg.fleet.fixed_cost), _largest(leg.fleet.cost_per_distance)
    if isinstance(leg.distances, ComputedDistances):
        longest = 2 * _largest(leg.distances.between(0, leg.places, leg.name))
    else:
        longest = _largest(leg.distances.lengths)
    return fixed + 2 * rate * longest


def _largest(values: Floats) -> float:
    return float(values[np.isfinite(values)].max(initial=0.0))


class LoadLevels(NamedTuple):
    weight: Ints  # for each customer, at least 1
    room: Ints  # for each capacity; 0 where nothing fits
    total: Ints  # for each of `totals`
    exact: bool  # only what truly fits, fits


def whole_levels(demand: Floats, room: Floats, totals: Floats, most_levels: int) -> LoadLevels:
    """Levels for `demand`, the vehicles' `room` and other `totals`, tolerances included."""
    total, top = demand.sum(), room.max(initial=0.0)
    unit = _common_unit(demand)
    if top <= 0 or room[room >= 0].min() >= total:
        scale, exact = 0.0, total == 0 or top >= total
    elif unit * most_levels >= top:
        # Zero demands take a level each. With finer levels, all of them together take no unit.
        wanted = int((demand == 0).sum()) + 1
        finer = min(wanted, int(unit * most_levels / top))
        scale, exact = finer / unit, finer == wanted
        room = np.floor(room / unit * (1 + 1e-10)) * unit
    else:
        scale, exact = most_levels / top, False
    weight = np.floor(np.minimum(demand * scale * (1 + 1e-10), 4.0 * most_levels)).astype(np.int64)

    def levels(capacity: Floats) -> Ints:
        whole = np.floor(capacity * scale * (1 + 1e-9)).astype(np.int64)
        return np.where(capacity < 0, 0, whole + (weight == 0).sum())

    return LoadLevels(np.maximum(weight, 1), levels(room), levels(totals), exact)


def _common_unit(demand: Floats) -> float:
    """The largest number of a few decimals that divides every demand, or 0."""
    for decimals in range(5):
        scaled = demand * 10.0**decimals
        whole = np.round(scaled)
        if whole.max(initial=0.0) < 2**50 and np.all(np.abs(scaled - whole) <= 1e-13 * scaled):
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0
