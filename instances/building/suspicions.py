"""Warnings on instances that can be solved, but are probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.cells import is_blank
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, in_file
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.distances import ComputedDistances, ListedDistances, great_circle_km
from hybrid_lrp.instances.errors import listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import TABLES, TIERS

DISTANCE_SETTINGS = ("distance_factor", "trunk_distance_factor", "distance_rounding")
# Next to nobody lives beyond these latitudes.
_INHABITED = (-60, 80)


def warn_of_unused(raw: RawInstance, named: Mapping[str, RawTable], problem: str) -> None:
    cause = f"not used in a {problem} problem"
    for table in named.values():
        if problem not in TABLES[table.name].used_by:
            if len(table) and raw.is_new(*table.columns):
                warn(f"{table.where()}: {cause}")
            continue
        for name, cells in table.columns.items():
            is_unused = problem not in column_spec(table.name, name).problems
            if is_unused and raw.is_new(name) and not all(map(is_blank, cells)):
                warn(f"{table.where(column=name)}: {cause}")


def warn_of_likely_mistakes(
    raw: RawInstance, named: Mapping[str, RawTable], instance: Instance
) -> None:
    if raw.is_new("lat", "lon"):
        _warn_of_swapped_degrees(instance, named, raw.file)
    if isinstance(instance.distances, ListedDistances):
        _warn_of_overridden_settings(instance, raw)
        if raw.is_new("distance"):
            _warn_of_single_stops(instance, instance.distances, named["distances"])
    elif not instance.distances.geographic and raw.is_new("x", "y"):
        _warn_of_degrees_on_a_plane(instance, instance.distances, raw.file)


def _warn_of_swapped_degrees(instance: Instance, raw: Mapping[str, RawTable], file: str) -> None:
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


def _km(points: Floats, centre: Floats) -> Floats:
    return great_circle_km(points[:, 0], points[:, 1], centre[0], centre[1])


def _inhabited(degrees: Floats) -> np.ndarray:
    return (degrees > _INHABITED[0]) & (degrees < _INHABITED[1])


def _warn_of_degrees_on_a_plane(instance: Instance, plane: ComputedDistances, file: str) -> None:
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


def _warn_of_overridden_settings(instance: Instance, raw: RawInstance) -> None:
    for name in DISTANCE_SETTINGS:
        if raw.is_new(name) and not SETTINGS[name].is_blank(getattr(instance.settings, name)):
            cause = "not used, since the distances table is taken as it stands"
            warn(in_file(raw.file, f"table settings, setting {name}: {cause}"))


def _warn_of_single_stops(instance: Instance, lanes: ListedDistances, raw: RawTable) -> None:
    if not instance.is_routed or len(instance.customers) < 2:
        return
    between_customers = (
        np.minimum(lanes.origins, lanes.destinations) >= instance.places("customer")[0]
    )
    if not np.isfinite(lanes.lengths[between_customers]).any():
        warn(
            f"{raw.where()}: has no distances between customers, so every route will have one stop"
        )
