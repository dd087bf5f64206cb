"""The rows that the master problem always has."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations import counting
from hybrid_lrp.formulations.columns.features import Features, LegFeatures, Row, Term
from hybrid_lrp.formulations.columns.network import Network
from hybrid_lrp.instances.arrays import with_tolerance
from hybrid_lrp.instances.solver.legs import Leg


def standing_rows(network: Network, features: Features) -> list[Row]:
    """The first rows are the customers', in order."""
    rows = [*_delivery_rows(network, features)]
    if network.trunk is not None:
        rows += _trunk_rows(network, features, network.trunk)
    return rows


def _delivery_rows(network: Network, features: Features) -> Iterator[Row]:
    leg, on = network.delivery, features.delivery
    for customer in range(len(leg.demand)):
        hosted = on.open[leg.hosts == customer]
        yield features.exactly(
            1, (1, on.visits[:, customer]), (1, hosted), (1, features.unserved[customer])
        )
    for facility in np.flatnonzero(network.facility_room < network.total_demand).tolist():
        room = network.facility_room[facility]
        full = (-float(room > 0), on.open[facility])
        yield features.at_most(0, *_load(network, features, facility), full)
    amount, stops = counting.routed_demand(network.instance)
    yield from _fleet_rows(features, leg, on, amount, stops)
    yield from _site_rows(features, leg, on, counting.fewest_facilities(network.instance))


def _load(network: Network, features: Features, facility: int) -> list[Term]:
    """A facility's load, as a part of its room."""
    room, on = network.facility_room[facility] or network.total_demand, features.delivery
    return [
        # A demand beyond the room is never priced in, and would only spoil the LP's scale.
        (np.minimum(network.delivery.demand / room, 2.0), on.visits[facility]),
        (min(network.host_demand[facility] / room, 2.0), on.open[facility]),
    ]


def _trunk_rows(network: Network, features: Features, leg: Leg) -> Iterator[Row]:
    on, loads = features.trunk, features.trunk_loads
    for facility, is_open in enumerate(features.delivery.open):
        visits = on.visits[:, facility]
        yield features.exactly(0, (1, visits), (-1, is_open), (1, features.unsupplied[facility]))
        if network.facility_room[facility] > 0:
            brought = (-1, loads[:, facility])
            yield features.at_most(0, *_load(network, features, facility), brought)
    for source, room in enumerate(network.source_room):
        capacity = with_tolerance(leg.depots.capacity[source])
        if 0 < room < network.total_demand:
            shipped = (np.minimum(network.facility_room / room, 1e6), loads[source])
            yield features.at_most(0, shipped, (-1, on.open[source]))
        if network.instance.settings.reserve_capacity and 0 < capacity < leg.depot_demand.sum():
            reserved = (np.minimum(leg.depot_demand / capacity, 2.0), on.visits[source])
            yield features.at_most(0, reserved, (-1, on.open[source]))
    stops = counting.fewest_facilities(network.instance)
    yield from _fleet_rows(features, leg, on, network.total_demand, stops)
    fewest = counting.fewest_sites(leg.depots, network.total_demand, stops > 0)
    yield from _site_rows(features, leg, on, fewest)


def _fleet_rows(
    features: Features, leg: Leg, on: LegFeatures, amount: float, stops: int
) -> Iterator[Row]:
    most = len(leg.demand)
    fewest = counting.fewest_routes(leg.fleet, amount, stops, most)
    yield features.at_least(fewest, (1, on.routes))
    for vehicle in np.flatnonzero(leg.fleet.count < most):
        yield features.at_most(leg.fleet.count[vehicle], (1, on.routes[:, vehicle]))
    for depot in np.flatnonzero(leg.depots.max_routes < most):
        allowed = (-leg.depots.max_routes[depot], on.open[depot])
        yield features.at_most(0, (1, on.routes[depot]), allowed)


def _site_rows(features: Features, leg: Leg, on: LegFeatures, fewest: float) -> Iterator[Row]:
    yield features.at_least(fewest, (1, on.open))
    if leg.max_open < len(leg.depots):
        yield features.at_most(leg.max_open, (1, on.open))
