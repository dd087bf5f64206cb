"""The distances table of an instance, by shortest paths on a road map."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.building.settings import DISTANCE_SETTINGS, SETTINGS
from hybrid_lrp.instances.distances import ListedDistances, great_circle_km
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.roads.maps import RoadNetwork, in_degrees, is_degrees, read_roads
from hybrid_lrp.instances.schema import TIERS

# More would not fit in a file that can be read again.
MOST_LANES = 5_000_000
# Siting needs distances between customers only for its tours, so they are left out past this.
MOST_CUSTOMERS_WITH_TOURS = 1_000
FAR_METRES = 1_000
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


class SnappedPlaces(NamedTuple):
    """Each place, joined to its nearest junction."""

    points: Floats
    junctions: Ints
    offsets: Floats  # straight metres to the junction
    geographic: bool


def with_road_distances(instance: Instance, path: Path) -> tuple[Instance, str]:
    """The instance on road distances, and their unit: km on lat and lon, and metres on x and y."""
    origins, ends = _needed_lanes(instance)
    roads = read_roads(path)
    snapped = _snap(instance, roads)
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


def _metres(roads: RoadNetwork, snapped: SnappedPlaces, origins: Ints, ends: Ints) -> Floats:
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


def _snap(instance: Instance, roads: RoadNetwork) -> SnappedPlaces:
    spherical, planar = points_of(instance, ("lon", "lat")), points_of(instance, ("x", "y"))
    if not np.isnan(spherical).any():
        degrees = in_degrees(roads.junctions, roads.crs, roads.file)
        junctions = _nearest(_on_sphere(degrees), _on_sphere(spherical))
        offsets = 1000 * great_circle_km(*spherical.T, *degrees[junctions].T)
        snapped = SnappedPlaces(spherical, junctions, offsets, geographic=True)
    elif not np.isnan(planar).any() and not is_degrees(roads.crs):
        junctions = _nearest(roads.junctions, planar)
        offsets = np.hypot(*(planar - roads.junctions[junctions]).T)
        snapped = SnappedPlaces(planar, junctions, offsets, geographic=False)
    else:
        lacking = listed(_names(instance)[np.isnan(spherical).any(axis=1)])
        or_planar = "" if is_degrees(roads.crs) else f", or x and y in {roads.crs}"
        raise InputError(f"{roads.file}: every place needs lat and lon{or_planar}; see {lacking}")
    _report_far_places(instance, snapped.offsets, roads)
    return snapped


def _nearest(junctions: Floats, points: Floats) -> Ints:
    return np.asarray(KDTree(junctions).query(points)[1], dtype=np.int64)


def _on_sphere(degrees: Floats) -> Floats:
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _names(instance: Instance) -> np.ndarray:
    return np.array([f"{t} {id_}" for t in TIERS for id_ in instance.tier(t).id], dtype=object)


def _report_far_places(instance: Instance, offsets: Floats, roads: RoadNetwork) -> None:
    names = _names(instance)
    far = [place for place in np.argsort(-offsets) if offsets[place] > FAR_METRES]
    places = listed((f"{names[place]} ({offsets[place] / 1000:,.1f} km)" for place in far), 20)
    if len(far) and len(far) == len(offsets):
        raise InputError(
            f"{roads.file}: every place is off the road map: {places}. Is it the right map, are "
            f"lat and lon swapped, or are x and y not in its coordinates ({roads.crs})?"
        )
    if far:
        warn(f"{roads.file}: off the road map, and joined to it by a straight line: {places}")
