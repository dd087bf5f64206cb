"""Generators of `location-routing` and `two-echelon`."""

import math
from typing import Any

import numpy as np

from hybrid_lrp.instances.generators.network import MOST_DEMAND, Network, numbered

TRUNK_COST_PER_KM = 2.0
SPEED_KM_PER_HOUR = 40.0
LONGEST_STOP_HOURS = 0.3
# Roads are this much longer than the straight line.
LEAST_DETOUR, MOST_DETOUR = 1.1, 1.5

Vehicle = dict[str, Any]


def fill_location_routing(network: Network) -> None:
    _add_customers(network)
    _finish(network, _add_delivery_leg(network))


def fill_two_echelon(network: Network) -> None:
    _add_customers(network)
    if network.has("paper-rules"):
        _finish(network, _add_single_route_legs(network))
    else:
        _finish(network, _add_delivery_leg(network) + _add_trunk_leg(network))


def _add_customers(network: Network) -> None:
    recipe, rng, customers = network.recipe, network.rng, network.tables["customers"]
    customers["demand"] = network.demand
    if network.has("emergencies"):
        customers["emergencies"] = rng.integers(0, 10, recipe.customers)
        network.settings["emergency_cost"] = 0.1
    if network.has("hosts"):
        count = min(math.ceil(recipe.facilities / 2), recipe.customers)
        hosts = rng.choice(recipe.customers, count, replace=False)
        network.points["facilities"][:count] = network.points["customers"][hosts]
        ids = [customers["id"][host] for host in hosts]
        network.tables["facilities"]["host"] = ids + [None] * (recipe.facilities - count)


def _add_delivery_leg(network: Network) -> list[Vehicle]:
    needed, total = network.usual_open, network.demand.sum()
    # About ten stops a route, and fewer where that would leave a facility a single route.
    capacity = float(np.clip(10 * math.ceil(total / needed / 20), 2 * MOST_DEMAND, 150))
    cost_per_km = 1.5 * 2 * total / capacity  # out and back, and more for the stops between
    network.add_sites("facilities", needed, network.share_of_demand(needed), cost_per_km)
    fleet = [_vehicle("van", "delivery", capacity, 30, 1.0)]
    if network.has("mixed-fleet"):
        few = math.ceil(total / capacity / 4)
        fleet.append(_vehicle("pickup", "delivery", capacity / 2, 10, 0.7) | {"count": few})
        fleet.append(_vehicle("lorry", "delivery", capacity * 2, 50, 1.3) | {"count": few})
    if network.has("route-limits"):
        limits = _route_limits(network)
        fleet = [vehicle | limits for vehicle in fleet]
    return fleet


def _route_limits(network: Network) -> Vehicle:
    """Limits within which the nearest facility reaches each customer, and has room for it."""
    from scipy.spatial import KDTree

    facilities = network.tables["facilities"]
    distance, nearest = KDTree(network.points["facilities"]).query(network.points["customers"])
    loads = np.bincount(nearest, network.demand, network.recipe.facilities)
    facilities["capacity"] = np.maximum(facilities["capacity"], loads)
    stops = network.rng.uniform(0.1, LONGEST_STOP_HOURS, network.recipe.customers)
    network.tables["customers"]["service_time"] = stops.round(2)
    detour = MOST_DETOUR if network.has("asymmetric") else 1.0
    longest = math.ceil(max(1.15 * 2 * detour * np.max(distance), 60))
    hours = math.ceil(10 * (longest / SPEED_KM_PER_HOUR + 2 * LONGEST_STOP_HOURS)) / 10
    return {"max_distance": longest, "max_duration": hours, "speed": SPEED_KM_PER_HOUR}


def _add_trunk_leg(network: Network) -> list[Vehicle]:
    largest = network.tables["facilities"]["capacity"].max()
    needed = math.ceil(network.recipe.sources / 2)
    # The slack of one facility lets the sources hold all facilities whole.
    least = network.demand.sum() / needed + (largest if needed > 1 else 0)
    network.add_sites("sources", needed, least, TRUNK_COST_PER_KM * network.usual_open)
    fleet = [_vehicle("truck", "trunk", math.ceil(1.5 * largest), 100, TRUNK_COST_PER_KM)]
    if network.has("mixed-fleet"):
        trailer = _vehicle("trailer", "trunk", 3 * largest, 150, 1.3 * TRUNK_COST_PER_KM)
        fleet.append(trailer | {"count": math.ceil(network.usual_open / 4)})
    return fleet


def _add_single_route_legs(network: Network) -> list[Vehicle]:
    """Angarita's rules: one route a site, each vehicle its own type, and reserved capacity."""
    recipe = network.recipe
    facilities, sources = math.ceil(recipe.facilities / 2), math.ceil(recipe.sources / 3)
    load = network.share_of_demand(facilities)
    largest = network.add_sites("facilities", facilities, load, 3 * facilities).max()
    per_source = math.ceil(facilities / sources)
    network.add_sites("sources", sources, per_source * largest, 3 * TRUNK_COST_PER_KM * sources)
    network.settings["reserve_capacity"] = True
    network.tables["facilities"]["max_routes"] = [1] * recipe.facilities
    network.tables["sources"]["max_routes"] = [1] * recipe.sources

    fleet = []
    for prefix, leg, count, needed, least, cost_per_km in (
        ("W", "delivery", recipe.vehicles[0], facilities, load, 1.0),
        ("V", "trunk", recipe.vehicles[1], sources, per_source * load, TRUNK_COST_PER_KM),
    ):
        capacities = network.capacities(count, needed, least)
        costs = network.price(capacities, 40 * cost_per_km)
        fleet += [
            _vehicle(id_, leg, capacity, cost, cost_per_km) | {"count": 1}
            for id_, capacity, cost in zip(numbered(prefix, count), capacities, costs, strict=True)
        ]
    return fleet


def _vehicle(id_: str, leg: str, capacity: float, fixed: float, per_km: float) -> Vehicle:
    return {
        "id": id_,
        "leg": leg,
        "capacity": capacity,
        "fixed_cost": fixed,
        "cost_per_distance": per_km,
    }


def _finish(network: Network, fleet: list[Vehicle]) -> None:
    columns = dict.fromkeys(name for vehicle in fleet for name in vehicle)
    network.tables["vehicles"] = {name: [row.get(name) for row in fleet] for name in columns}
    if network.has("asymmetric"):
        network.tables["distances"] = _one_way_distances(network)


def _one_way_distances(network: Network) -> dict[str, Any]:
    """A lane each way between all places, each with a detour of its own."""
    ids = np.array([id_ for name in network.points for id_ in network.tables[name]["id"]], object)
    points = np.concatenate(list(network.points.values()))
    facilities = network.tables["facilities"]
    hosted = [
        id_ for id_, host in zip(facilities["id"], facilities.get("host", ()), strict=False) if host
    ]
    has_lanes = ~np.isin(ids, hosted)  # a hosted facility takes its host's
    start, end = np.nonzero(np.outer(has_lanes, has_lanes) & ~np.eye(len(ids), dtype=bool))
    detours = network.rng.uniform(LEAST_DETOUR, MOST_DETOUR, len(start))
    lengths = np.linalg.norm(points[start] - points[end], axis=1) * detours
    return {"from": ids[start], "to": ids[end], "distance": lengths.round(2)}
