"""The node that the tree grows from, with the rows that the master problem always has."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations import counting
from hybrid_lrp.formulations.columns.master import SavedMaster, SiteRange
from hybrid_lrp.formulations.columns.node import TreeNode
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.variables import (
    LegVariables,
    MasterRow,
    OriginalVariables,
    Term,
)
from hybrid_lrp.instances.arrays import Floats, with_tolerance
from hybrid_lrp.instances.solver.legs import Leg

FEW_CUSTOMERS = 30  # for which the simplex method is quick


def root_node(
    network: PricingNetwork, variables: OriginalVariables, prices: Floats, scale: float
) -> TreeNode:
    """`prices` guess what each customer adds to the cost, and `scale` guesses the whole."""
    tiers = network.instance.facilities, network.instance.sources
    lower = np.concatenate([tier.forced_open for tier in tiers]).astype(float)
    upper = np.concatenate([~tier.forced_closed for tier in tiers]).astype(float)
    rows = standing_rows(network, variables)

    # Low penalties keep the first duals near the guess. They rise if they have to.
    cost = np.full(variables.fixed_count, scale)
    cost[: variables.site_count] = network.site_cost
    cost[variables.unserved] = 2 * prices + 2 * scale / len(prices)
    own = np.arange(variables.fixed_count)[:, None]
    columns = variables.columns(cost, own, np.ones(own.shape))
    saved = SavedMaster(tuple(rows), columns, prices, amounts=np.zeros(0))
    return TreeNode(0.0, SiteRange(lower, upper), saved, precise=len(prices) <= FEW_CUSTOMERS)


def standing_rows(network: PricingNetwork, variables: OriginalVariables) -> list[MasterRow]:
    """The first rows are the customers', in order."""
    rows = [*_delivery_rows(network, variables)]
    if network.trunk is not None:
        rows += _trunk_rows(network, variables, network.trunk)
    return rows


def _delivery_rows(network: PricingNetwork, variables: OriginalVariables) -> Iterator[MasterRow]:
    leg, on = network.delivery, variables.delivery
    for customer in range(len(leg.demand)):
        hosted = on.open[leg.hosts == customer]
        yield variables.exactly(
            1, (1, on.visits[:, customer]), (1, hosted), (1, variables.unserved[customer])
        )
    for facility in np.flatnonzero(network.facility_room < network.total_demand).tolist():
        room = network.facility_room[facility]
        full = (-float(room > 0), on.open[facility])
        yield variables.at_most(0, *_load(network, variables, facility), full)
    amount, stops = counting.routed_demand(network.instance)
    yield from _fleet_rows(variables, leg, on, amount, stops)
    yield from _site_rows(variables, leg, on, counting.fewest_facilities(network.instance))


def _load(network: PricingNetwork, variables: OriginalVariables, facility: int) -> list[Term]:
    """A facility's load, as a part of its room."""
    room, on = network.facility_room[facility] or network.total_demand, variables.delivery
    return [
        # A demand beyond the room is never priced in, and would only spoil the LP's scale.
        (np.minimum(network.delivery.demand / room, 2.0), on.visits[facility]),
        (min(network.host_demand[facility] / room, 2.0), on.open[facility]),
    ]


def _trunk_rows(
    network: PricingNetwork, variables: OriginalVariables, leg: Leg
) -> Iterator[MasterRow]:
    on, loads = variables.trunk, variables.trunk_loads
    for facility, is_open in enumerate(variables.delivery.open):
        visits = on.visits[:, facility]
        yield variables.exactly(0, (1, visits), (-1, is_open), (1, variables.unsupplied[facility]))
        if network.facility_room[facility] > 0:
            brought = (-1, loads[:, facility])
            yield variables.at_most(0, *_load(network, variables, facility), brought)
    for source, room in enumerate(network.source_room):
        capacity = with_tolerance(leg.depots.capacity[source])
        if 0 < room < network.total_demand:
            shipped = (np.minimum(network.facility_room / room, 1e6), loads[source])
            yield variables.at_most(0, shipped, (-1, on.open[source]))
        if network.instance.settings.reserve_capacity and 0 < capacity < leg.depot_demand.sum():
            reserved = (np.minimum(leg.depot_demand / capacity, 2.0), on.visits[source])
            yield variables.at_most(0, reserved, (-1, on.open[source]))
    stops = counting.fewest_facilities(network.instance)
    yield from _fleet_rows(variables, leg, on, network.total_demand, stops)
    fewest = counting.fewest_sites(leg.depots, network.total_demand, stops > 0)
    yield from _site_rows(variables, leg, on, fewest)


def _fleet_rows(
    variables: OriginalVariables, leg: Leg, on: LegVariables, amount: float, stops: int
) -> Iterator[MasterRow]:
    most = len(leg.demand)
    fewest = counting.fewest_routes(leg.fleet, amount, stops, most)
    yield variables.at_least(fewest, (1, on.routes))
    for vehicle in np.flatnonzero(leg.fleet.count < most):
        yield variables.at_most(leg.fleet.count[vehicle], (1, on.routes[:, vehicle]))
    for depot in np.flatnonzero(leg.depots.max_routes < most):
        allowed = (-leg.depots.max_routes[depot], on.open[depot])
        yield variables.at_most(0, (1, on.routes[depot]), allowed)


def _site_rows(
    variables: OriginalVariables, leg: Leg, on: LegVariables, fewest: float
) -> Iterator[MasterRow]:
    yield variables.at_least(fewest, (1, on.open))
    if leg.max_open < len(leg.depots):
        yield variables.at_most(leg.max_open, (1, on.open))
