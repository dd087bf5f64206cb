"""Warnings on coordinates that are in range, but probably not where the places are."""

from collections.abc import Mapping

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.building.raw import RawTable, in_file
from hybrid_lrp.instances.distances import ComputedDistances, great_circle_km
from hybrid_lrp.instances.errors import listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import TIERS

# Next to nobody lives beyond these latitudes.
_INHABITED = (-60, 80)
# No land lies this near to latitude and longitude 0.
_OPEN_SEA_KM = 500


def warn_of_swapped_degrees(instance: Instance, raw: Mapping[str, RawTable], file: str) -> None:
    points = points_of(instance, ("lon", "lat"))
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return
    # An actual point, since the median of two far groups lies in neither.
    centre = points[np.argmin(_km(points, np.quantile(points, 0.5, axis=0, method="lower")))]
    if not _inhabited(points[:, 1]).any() and _inhabited(points[:, 0]).all():
        cause = f"latitudes near {centre[1]:.1f} are polar; the columns lat and lon look swapped"
        warn(in_file(file, cause))
    reach = max(200.0, 5 * np.quantile(_km(points, centre), 0.4, method="lower"))
    for tier, name in TIERS.items():
        table = instance.tier(tier)
        own = np.column_stack([table.lon, table.lat])
        away = _km(own, centre)
        rows = np.flatnonzero((away > reach) & (10 * _km(own[:, ::-1], centre) < away))
        if len(rows):
            row = int(rows[0])
            others = f" So do those of {listed(table.id[rows[1:]])}." if len(rows) > 1 else ""
            warn(
                f"{raw[name].where(row)}: at ({table.lat[row]:g}, {table.lon[row]:g}) it is "
                f"{away[row]:,.0f} km from the places near ({centre[1]:g}, {centre[0]:g}); "
                f"the columns lat and lon look swapped.{others}"
            )


def warn_of_zero_degrees(instance: Instance, raw: Mapping[str, RawTable]) -> None:
    """Geocoders give (0, 0) for an address that they cannot find."""
    points = points_of(instance, ("lon", "lat"))
    others = points[np.abs(points).sum(axis=1) > 0]
    if not len(others):
        return
    if _km(others, np.zeros(2)).min() < max(_OPEN_SEA_KM, _km(others, others[0]).max()):
        return
    for tier, name in TIERS.items():
        table = instance.tier(tier)
        if ids := listed(table.id[(table.lat == 0) & (table.lon == 0)]):
            warn(f"{raw[name].where()}: lat and lon are both 0, which is at sea, for {ids}")


def _km(points: Floats, centre: Floats) -> Floats:
    return great_circle_km(points[:, 0], points[:, 1], centre[0], centre[1])


def _inhabited(degrees: Floats) -> np.ndarray:
    return (degrees > _INHABITED[0]) & (degrees < _INHABITED[1])


def warn_of_degrees_on_a_plane(instance: Instance, plane: ComputedDistances, file: str) -> None:
    if not np.isnan(points_of(instance, ("lon", "lat"))).any() and len(plane.points):
        warn(in_file(file, "places have both x y and lat lon; distances are measured on x y"))
        return
    points = plane.points
    if len(points) < 3 or plane.factor != 1:
        return
    size, spread = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    is_small_and_remote = 0 < 8 * spread < size.max() <= 180 and size.min() <= 90
    if is_small_and_remote and np.mean(points != points.round(2)) > 0.5:
        cause = "x and y look like degrees; if they are, name the columns lon and lat to get km"
        warn(in_file(file, cause))
