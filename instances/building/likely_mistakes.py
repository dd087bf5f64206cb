"""Warnings on instances that can be solved, but are probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.cells import is_blank, parse_column
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.building.raw import RawInstance, RawTable
from hybrid_lrp.instances.building.settings import DISTANCE_SETTINGS, SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.distances import ComputedDistances, ListedDistances, great_circle_km
from hybrid_lrp.instances.errors import in_file, listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import MULTI, TABLES, TIERS

# Next to nobody lives beyond these latitudes.
_INHABITED = (-60, 80)
# No land lies this near to latitude and longitude 0.
_OPEN_SEA_KM = 500


def warn_of_unused(raw: RawInstance, named: Mapping[str, RawTable], problem: str) -> None:
    cause = f"not used in a {problem} problem"
    for table in named.values():
        if problem not in TABLES[table.name].used_by:
            if len(table) and raw.is_new(*table.columns):
                warn(f"{table.where()}: {cause}")
            continue
        for name, cells in table.columns.items():
            spec = column_spec(table.name, name)
            is_unused = problem not in spec.problems and raw.is_new(name)
            # What a blank stands for, such as infinity or 0, counts as blank.
            if is_unused and spec.is_filled(parse_column(cells, spec)[0]):
                warn(f"{table.where(column=name)}: {cause}")


def warn_of_likely_mistakes(
    raw: RawInstance, named: Mapping[str, RawTable], instance: Instance
) -> None:
    if raw.is_new():
        _warn_of_no_demand(instance, named)
        _warn_of_idle_legs(instance, named)
    if raw.is_new("lat", "lon"):
        _warn_of_swapped_degrees(instance, named, raw.file)
        _warn_of_zero_degrees(instance, named)
    if isinstance(instance.distances, ListedDistances):
        _warn_of_overridden_settings(instance, raw)
        if raw.is_new("distance"):
            _warn_of_single_stops(instance, instance.distances, named["distances"])
            _warn_of_unlisted_places(instance, instance.distances, named["distances"])
    elif not instance.distances.geographic and raw.is_new("x", "y"):
        _warn_of_degrees_on_a_plane(instance, instance.distances, raw.file)


def _warn_of_no_demand(instance: Instance, raw: Mapping[str, RawTable]) -> None:
    table, column = ("demand", "amount") if instance.problem in MULTI else ("customers", "demand")
    if len(instance.customers) and all(map(is_blank, raw[table].columns.get(column, ()))):
        warn(
            f"{raw[table].where()}: no customer has a demand; fill the column {column}, "
            f"or import it with --column {table}.{column}=HEADER"
        )


def _warn_of_idle_legs(instance: Instance, raw: Mapping[str, RawTable]) -> None:
    vehicles, where = instance.vehicles, raw["vehicles"].where()
    trunk = vehicles.id[vehicles.leg == "trunk"]
    if instance.problem == "location-routing" and len(trunk):
        warn(f"{where}: only two-echelon has a trunk leg, so these are not used: {listed(trunk)}")
    if instance.problem != "two-echelon":
        return
    if not len(instance.sources):
        cure = "without them, the problem is location-routing"
        warn(f"{raw['sources'].where()}: has no rows, but two-echelon needs sources; {cure}")
    elif len(vehicles) > 1 and all(map(is_blank, raw["vehicles"].columns.get("leg", ()))):
        warn(f"{where}: no row has the leg trunk, so all deliver and the trunk has no limits")


def _warn_of_unlisted_places(instance: Instance, lanes: ListedDistances, raw: RawTable) -> None:
    for tier, name in TIERS.items():
        places = instance.places(tier)
        is_listed = np.isin(places, lanes.origins) | np.isin(places, lanes.destinations)
        if instance.problem in TABLES[name].used_by and not is_listed.all():
            warn(
                f"{raw.where()}: has no row for the {name} "
                f"{listed(instance.tier(tier).id[~is_listed])}, so no lane reaches them; "
                "coordinates do not fill its gaps"
            )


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


def _warn_of_zero_degrees(instance: Instance, raw: Mapping[str, RawTable]) -> None:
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
