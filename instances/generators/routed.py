"""Generators of `location-routing` and `two-echelon`."""

import math
from typing import Any

import numpy as np

from hybrid_lrp.instances.generators.draft import MOST_DEMAND, DraftInstance, numbered

TRUNK_COST_PER_KM = 2.0
SPEED_KM_PER_HOUR = 40.0
LONGEST_STOP_HOURS = 0.3
# Roads are this much longer than the straight line.
LEAST_DETOUR, MOST_DETOUR = 1.1, 1.5

Vehicle = dict[str, Any]


def fill_location_routing(draft: DraftInstance) -> None:
    _add_customers(draft)
    _finish(draft, _add_delivery_leg(draft))


def fill_two_echelon(draft: DraftInstance) -> None:
    _add_customers(draft)
    if draft.has("paper-rules"):
        _finish(draft, _add_single_route_legs(draft))
    else:
        _finish(draft, _add_delivery_leg(draft) + _add_trunk_leg(draft))


def _add_customers(draft: DraftInstance) -> None:
    options, rng, customers = draft.options, draft.rng, draft.tables["customers"]
    customers["demand"] = draft.demand
    if draft.has("emergencies"):
        customers["emergencies"] = rng.integers(0, 10, options.customers)
        draft.settings["emergency_cost"] = 0.1
    if draft.has("hosts"):
        count = min(math.ceil(options.facilities / 2), options.customers)
        hosts = rng.choice(options.customers, count, replace=False)
        draft.points["facilities"][:count] = draft.points["customers"][hosts]
        ids = [customers["id"][host] for host in hosts]
        draft.tables["facilities"]["host"] = ids + [None] * (options.facilities - count)


def _add_delivery_leg(draft: DraftInstance) -> list[Vehicle]:
    needed, total = draft.usual_open, draft.demand.sum()
    # About ten stops a route, and fewer where that would leave a facility a single route.
    capacity = float(np.clip(10 * math.ceil(total / needed / 20), 2 * MOST_DEMAND, 150))
    cost_per_km = 1.5 * 2 * total / capacity  # out and back, and more for the stops between
    draft.add_sites("facilities", needed, draft.share_of_demand(needed), cost_per_km)
    fleet = [_vehicle("van", "delivery", capacity, 30, 1.0)]
    if draft.has("mixed-fleet"):
        few = math.ceil(total / capacity / 4)
        fleet.append(_vehicle("pickup", "delivery", capacity / 2, 10, 0.7) | {"count": few})
        fleet.append(_vehicle("lorry", "delivery", capacity * 2, 50, 1.3) | {"count": few})
    if draft.has("route-limits"):
        limits = _route_limits(draft)
        fleet = [vehicle | limits for vehicle in fleet]
    return fleet


def _route_limits(draft: DraftInstance) -> Vehicle:
    """Limits within which the nearest facility reaches each customer, and has room for it."""
    from scipy.spatial import KDTree

    facilities = draft.tables["facilities"]
    distance, nearest = KDTree(draft.points["facilities"]).query(draft.points["customers"])
    loads = np.bincount(nearest, draft.demand, draft.options.facilities)
    facilities["capacity"] = np.maximum(facilities["capacity"], loads)
    stops = draft.rng.uniform(0.1, LONGEST_STOP_HOURS, draft.options.customers)
    draft.tables["customers"]["service_time"] = stops.round(2)
    detour = MOST_DETOUR if draft.has("asymmetric") else 1.0
    longest = math.ceil(max(1.15 * 2 * detour * np.max(distance), 60))
    hours = math.ceil(10 * (longest / SPEED_KM_PER_HOUR + 2 * LONGEST_STOP_HOURS)) / 10
    return {"max_distance": longest, "max_duration": hours, "speed": SPEED_KM_PER_HOUR}


def _add_trunk_leg(draft: DraftInstance) -> list[Vehicle]:
    largest = draft.tables["facilities"]["capacity"].max()
    needed = math.ceil(draft.options.sources / 2)
    # The slack of one facility lets the sources hold all facilities whole.
    least = draft.demand.sum() / needed + (largest if needed > 1 else 0)
    draft.add_sites("sources", needed, least, TRUNK_COST_PER_KM * draft.usual_open)
    fleet = [_vehicle("truck", "trunk", math.ceil(1.5 * largest), 100, TRUNK_COST_PER_KM)]
    if draft.has("mixed-fleet"):
        trailer = _vehicle("trailer", "trunk", 3 * largest, 150, 1.3 * TRUNK_COST_PER_KM)
        fleet.append(trailer | {"count": math.ceil(draft.usual_open / 4)})
    return fleet


def _add_single_route_legs(draft: DraftInstance) -> list[Vehicle]:
    """Angarita's rules: one route a site, each vehicle its own type, and reserved capacity."""
    options = draft.options
    facilities, sources = math.ceil(options.facilities / 2), math.ceil(options.sources / 3)
    load = draft.share_of_demand(facilities)
    largest = draft.add_sites("facilities", facilities, load, 3 * facilities).max()
    per_source = math.ceil(facilities / sources)
    draft.add_sites("sources", sources, per_source * largest, 3 * TRUNK_COST_PER_KM * sources)
    draft.settings["reserve_capacity"] = True
    draft.tables["facilities"]["max_routes"] = [1] * options.facilities
    draft.tables["sources"]["max_routes"] = [1] * options.sources

    fleet = []
    for prefix, leg, count, needed, least, cost_per_km in (
        ("W", "delivery", options.vehicles[0], facilities, load, 1.0),
        ("V", "trunk", options.vehicles[1], sources, per_source * load, TRUNK_COST_PER_KM),
    ):
        capacities = draft.capacities(count, needed, least)
        costs = draft.price(capacities, 40 * cost_per_km)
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


def _finish(draft: DraftInstance, fleet: list[Vehicle]) -> None:
    columns = dict.fromkeys(name for vehicle in fleet for name in vehicle)
    draft.tables["vehicles"] = {name: [row.get(name) for row in fleet] for name in columns}
    if draft.has("asymmetric"):
        draft.tables["distances"] = _one_way_distances(draft)


def _one_way_distances(draft: DraftInstance) -> dict[str, Any]:
    """A lane each way between all places, each with a detour of its own."""
    ids = np.array([id_ for name in draft.points for id_ in draft.tables[name]["id"]], object)
    points = np.concatenate(list(draft.points.values()))
    facilities = draft.tables["facilities"]
    hosted = [
        id_ for id_, host in zip(facilities["id"], facilities.get("host", ()), strict=False) if host
    ]
    has_lanes = ~np.isin(ids, hosted)  # a hosted facility takes its host's
    start, end = np.nonzero(np.outer(has_lanes, has_lanes) & ~np.eye(len(ids), dtype=bool))
    detours = draft.rng.uniform(LEAST_DETOUR, MOST_DETOUR, len(start))
    lengths = np.linalg.norm(points[start] - points[end], axis=1) * detours
    return {"from": ids[start], "to": ids[end], "distance": lengths.round(2)}
