"""The distances table of an instance, by shortest paths on a road map."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.suspicions import DISTANCE_SETTINGS
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.errors import InputError, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.roads.network import RoadNetwork, read_roads
from hybrid_lrp.instances.io.roads.snapping import Snapped, snap

# More would not fit in a file that can be read again.
MOST_LANES = 5_000_000
# Siting needs distances between customers only for its tours, so they are left out past this.
MOST_CUSTOMERS_WITH_TOURS = 1_000
_PATH_LENGTHS_AT_ONCE = 10_000_000

_TRUNK, _DELIVERY = [("source", "facility")], [("facility", "customer")]
_TRUNK_ROUTES = [*_TRUNK, ("facility", "source"), ("facility", "facility")]
_DELIVERY_ROUTES = [*_DELIVERY, ("customer", "facility"), ("customer", "customer")]
_LEGS = {
    "two-stage": _TRUNK + _DELIVERY,
    "siting": _TRUNK + _DELIVERY_ROUTES,
    "multi-criteria": [*_TRUNK, *_DELIVERY, ("source", "customer"), ("facility", "facility")],
    "location-routing": _DELIVERY_ROUTES,
    "two-echelon": _TRUNK_ROUTES + _DELIVERY_ROUTES,
}


def with_road_distances(instance: Instance, path: Path) -> tuple[Instance, str]:
    """The instance on road distances, and their unit: km on lat and lon, and metres on x and y."""
    origins, ends = _needed_lanes(instance)
    roads = read_roads(path)
    snapped = snap(instance, roads)
    metres = _metres(roads, snapped, origins, ends).round(3)
    lengths = (metres / 1000).round(6) if snapped.geographic else metres
    if isinstance(instance.distances, ListedDistances):
        warn(f"the distances table is replaced by the distances on {path}")
    for name in DISTANCE_SETTINGS:
        if not SETTINGS[name].is_blank(getattr(instance.settings, name)):
            warn(f"setting {name}: is dropped, since road distances are taken as they stand")
    settings = replace(instance.settings, **{n: SETTINGS[n].blank for n in DISTANCE_SETTINGS})
    distances = ListedDistances(len(snapped.points), origins, ends, lengths)
    unit = "km" if snapped.geographic else "metres"
    return replace(instance, settings=settings, distances=distances), unit


def _needed_lanes(instance: Instance) -> tuple[Ints, Ints]:
    """Each pair of places that the problem may use, in the order of their origins."""
    legs = _LEGS[instance.problem]
    if instance.problem == "siting" and len(instance.customers) > MOST_CUSTOMERS_WITH_TOURS:
        legs = _TRUNK + _DELIVERY
    blocks = [(instance.places(start), instance.places(end)) for start, end in legs]
    if (count := sum(len(origins) * len(ends) for origins, ends in blocks)) > MOST_LANES:
        raise InputError(
            f"road distances would take {count:,} lanes, and the limit is {MOST_LANES:,}; "
            "keep the coordinates, and allow for detours with distance_factor"
        )
    places = len(instance.sources) + len(instance.facilities) + len(instance.customers)
    keys = np.concatenate([(origins[:, None] * places + ends).ravel() for origins, ends in blocks])
    origins, ends = np.divmod(np.unique(keys), places)
    return origins[origins != ends], ends[origins != ends]


def _metres(roads: RoadNetwork, snapped: Snapped, origins: Ints, ends: Ints) -> Floats:
    """Straight to the nearest junction, along the streets, and straight from the last junction."""
    starts, start_of_lane = np.unique(snapped.junctions[origins], return_inverse=True)
    metres = snapped.offsets[origins] + snapped.offsets[ends]
    batch = max(1, _PATH_LENGTHS_AT_ONCE // len(roads.junctions))
    for first in range(0, len(starts), batch):
        paths = dijkstra(roads.metres, indices=starts[first : first + batch])
        lanes = np.flatnonzero((start_of_lane >= first) & (start_of_lane < first + batch))
        metres[lanes] += paths[start_of_lane[lanes] - first, snapped.junctions[ends[lanes]]]
    metres[(snapped.points[origins] == snapped.points[ends]).all(axis=1)] = 0
    return metres
