"""A routed instance as column generation sees it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_lrp.formulations.bounds.routed import counting
from hybrid_lrp.instances.arrays import Floats, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.legs import Leg, delivery_leg, trunk_leg


@dataclass(frozen=True, eq=False)
class Network:
    """Both legs, and the limits that follow from them. Every limit includes its tolerance."""

    instance: Instance

    @cached_property
    def delivery(self) -> Leg:
        fleet = counting.usable_fleet(self.instance, "delivery")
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
    def lanes(self) -> Floats:
        """[from, to] between customers, with no lane from one to itself."""
        places = self.delivery.stop_places
        lanes = np.array(self.instance.distances.between(places[:, None], places))
        np.fill_diagonal(lanes, np.inf)
        return lanes

    @cached_property
    def host_demand(self) -> Floats:
        """For each facility, what it serves without a trip."""
        return np.append(self.delivery.demand, 0.0)[self.delivery.hosts]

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


def _most_carried(leg: Leg) -> Floats:
    """For each depot, the most that its routes can carry together."""
    vehicles = counting.single_vehicles(leg.fleet, len(leg.demand))
    carried = np.append(0.0, np.cumsum(np.sort(vehicles.capacity)[::-1]))
    return carried[np.minimum(leg.depots.max_routes, len(vehicles)).astype(np.int64)]


def _dearest_stop(leg: Leg) -> float:
    fixed, rate = _largest(leg.fleet.fixed_cost), _largest(leg.fleet.cost_per_distance)
    return fixed + 2 * rate * _largest(leg.matrix())


def _largest(values: Floats) -> float:
    return float(values[np.isfinite(values)].max(initial=0.0))
