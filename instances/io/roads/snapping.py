"""Each place to its nearest junction."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.distances import great_circle_km
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.roads.network import RoadNetwork
from hybrid_lrp.instances.io.roads.projection import in_degrees, is_degrees
from hybrid_lrp.instances.schema import TIERS

FAR_METRES = 1_000


class Snapped(NamedTuple):
    """For each place."""

    points: Floats
    junctions: Ints
    offsets: Floats  # straight metres to the junction
    geographic: bool


def snap(instance: Instance, roads: RoadNetwork) -> Snapped:
    spherical, planar = points_of(instance, ("lon", "lat")), points_of(instance, ("x", "y"))
    if not np.isnan(spherical).any():
        degrees = in_degrees(roads.junctions, roads.crs, roads.file)
        junctions = _nearest(_on_sphere(degrees), _on_sphere(spherical))
        offsets = 1000 * great_circle_km(*spherical.T, *degrees[junctions].T)
        snapped = Snapped(spherical, junctions, offsets, geographic=True)
    elif not np.isnan(planar).any() and not is_degrees(roads.crs):
        junctions = _nearest(roads.junctions, planar)
        offsets = np.hypot(*(planar - roads.junctions[junctions]).T)
        snapped = Snapped(planar, junctions, offsets, geographic=False)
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
