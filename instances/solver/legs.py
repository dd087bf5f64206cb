"""A routed leg as solvers see it: depots, stops and a fleet.

Delivery (facilities to customers) and trunk (sources to facilities) have the same shape, so one
model, one kernel and one set of routers serve both. The checker does not use this view.

Here an instance's features are lowered to a few primitives: loads, times, and the cost of each
allowed pair of a depot and a stop. A rule that can be put in these terms needs no more of a solver
than a word in its `KEEPS`.
"""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints, Texts, scaled, with_tolerance
from hybrid_lrp.instances.distances import Distances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Route
from hybrid_lrp.instances.schema import Sites, Vehicles


class Trip(NamedTuple):
    """A route by positions in its `Leg`."""

    vehicle: int
    depot: int
    stops: Sequence[int]


def _by(*axes: str, blank: float | None = None) -> Any:
    """Declare an array over `depots`, `stops` or both, which `Leg.take` then cuts to size.

    One with a `blank` value may be left out, by a leg that has no such rule.
    """
    default: Any = MISSING if blank is None else None
    return field(default=default, metadata={"axes": axes, "blank": blank})


@dataclass(frozen=True, eq=False, kw_only=True)
class Leg:
    """One multi-depot location-routing problem."""

    name: str  # "delivery" or "trunk"
    depots: Sites
    fleet: Vehicles
    min_open: int
    max_open: int
    distances: Distances
    hosts: Ints  # per depot: the stop that it serves without a trip while open, or -1
    stop_ids: Texts = _by("stops")
    demand: Floats = _by("stops", blank=0)  # what it puts on a vehicle
    depot_demand: Floats = _by("stops", blank=0)  # what it takes of its depot's capacity
    service_time: Floats = _by("stops", blank=0)
    # Handling and emergencies; infinity where the depot may not serve the stop.
    assignment_cost: Floats = _by("depots", "stops", blank=0)
    depot_places: Ints = _by("depots")
    stop_places: Ints = _by("stops")
    features: frozenset[str] = frozenset()  # its instance's, for a solver that sees only the leg

    def __post_init__(self) -> None:
        sizes = {"depots": len(self.depots), "stops": len(self.stop_ids)}
        for one in fields(self):
            if getattr(self, one.name) is None:
                shape = [sizes[axis] for axis in one.metadata["axes"]]
                object.__setattr__(self, one.name, np.full(shape, float(one.metadata["blank"])))

    def at_hosts(self, per_stop: Floats) -> Floats:
        """Per depot: its host's value, or 0."""
        return np.append(per_stop, 0.0)[self.hosts]

    def take(self, depots: Ints, stops: Ints) -> "Leg":
        """The leg of just these depots and stops. A depot whose host is left out has none."""
        chosen = {"depots": depots, "stops": stops}
        arrays: dict[str, Any] = {
            one.name: getattr(self, one.name)[np.ix_(*(chosen[axis] for axis in axes))]
            for one in fields(self)
            if (axes := one.metadata.get("axes"))
        }
        position = np.full(len(self.stop_ids) + 1, -1)  # the last entry answers for "no host"
        position[stops] = np.arange(len(stops))
        hosts, most = position[self.hosts[depots]], min(self.max_open, len(depots))
        return replace(self, depots=self.depots.take(depots), hosts=hosts, max_open=most, **arrays)

    @cached_property
    def outbound(self) -> Floats:
        """[depot, stop]: the distance from the depot to the stop."""
        return self.distances.between(self.depot_places[:, None], self.stop_places, self.name)

    @cached_property
    def inbound(self) -> Floats:
        """[depot, stop]: the distance from the stop back to the depot."""
        return self.distances.between(self.stop_places, self.depot_places[:, None], self.name)

    @property
    def places(self) -> Ints:
        """The place of each node: the stops first, then the depots."""
        return np.concatenate([self.stop_places, self.depot_places])

    def matrix(self) -> Floats:
        """Distances between all nodes, in a new array: depot `d` is node `len(stop_ids) + d`."""
        places = self.places
        matrix = np.empty((len(places), len(places)))
        for first in range(0, len(places), 256):  # in strips, to keep temporaries small
            strip = places[first : first + 256, None]
            matrix[first : first + 256] = self.distances.between(strip, places, self.name)
        return matrix

    def route(self, trip: Trip) -> Route:
        stops = self.stop_ids[np.asarray(trip.stops, dtype=np.int64)]
        return Route(self.name, self.fleet.id[trip.vehicle], self.depots.id[trip.depot], [*stops])

    def trips(self, routes: Sequence[Route]) -> list[Trip]:
        """Those of a checked plan's routes that run on this leg."""
        stop = {id_: position for position, id_ in enumerate(self.stop_ids)}
        vehicle, depot = self.fleet.index, self.depots.index
        return [
            Trip(vehicle[route.vehicle], depot[route.start], [stop[id_] for id_ in route.stops])
            for route in routes
            if route.leg == self.name
        ]


def delivery_leg(instance: Instance) -> Leg:
    """Facilities to customers: the whole of a location-routing instance."""
    settings, facilities, customers = instance.settings, instance.facilities, instance.customers
    cost = facilities.handling_cost[:, None] * customers.demand
    # Only emergencies and the service distance go by the straight lane.
    straight = np.flatnonzero(
        (customers.emergencies > 0) | np.isfinite(settings.max_service_distance)
    )
    homes, places = instance.places("facility")[:, None], instance.places("customer")
    for first in range(0, len(straight), 256):  # in strips, to keep temporaries small
        strip = straight[first : first + 256]
        direct = instance.distances.between(homes, places[strip])
        trips = customers.emergencies[strip]
        emergency = np.where(trips > 0, scaled(settings.emergency_cost * trips, direct), 0.0)
        is_too_far = direct > with_tolerance(settings.max_service_distance)
        cost[:, strip] += np.where(is_too_far, np.inf, emergency)
    return Leg(
        name="delivery",
        depots=facilities,
        fleet=instance.fleet("delivery"),
        min_open=int(settings.min_facilities),
        max_open=int(min(settings.max_facilities, len(facilities))),
        hosts=instance.hosts,
        stop_ids=customers.id,
        demand=customers.demand,
        depot_demand=customers.demand,
        service_time=customers.service_time,
        assignment_cost=cost,
        distances=instance.distances,
        depot_places=instance.places("facility"),
        stop_places=instance.places("customer"),
        features=instance.features,
    )


def trunk_leg(instance: Instance, open_facilities: Ints, loads: Floats) -> Leg:
    """Sources to the given facilities, whose `loads` are in the same order."""
    sources, facilities = instance.sources, instance.facilities
    reserved = facilities.capacity[open_facilities]
    return Leg(
        name="trunk",
        depots=sources,
        fleet=instance.fleet("trunk"),
        min_open=0,
        max_open=int(min(instance.settings.max_sources, len(sources))),
        hosts=np.full(len(sources), -1),
        stop_ids=facilities.id[open_facilities],
        demand=loads,
        depot_demand=reserved if instance.settings.reserve_capacity else loads,
        service_time=facilities.service_time[open_facilities],
        distances=instance.distances,
        depot_places=instance.places("source"),
        stop_places=instance.places("facility")[open_facilities],
        features=instance.features,
    )
