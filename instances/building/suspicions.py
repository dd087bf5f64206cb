"""Warnings on instances that can be solved, but are probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from hybrid_lrp.instances.building import odd_coordinates
from hybrid_lrp.instances.building.cells import is_blank
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, in_file
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.errors import listed, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import MULTI, TABLES, TIERS

DISTANCE_SETTINGS = ("distance_factor", "trunk_distance_factor", "distance_rounding")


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
    if raw.is_new():
        _warn_of_no_demand(instance, named)
        _warn_of_idle_legs(instance, named)
    if raw.is_new("lat", "lon"):
        odd_coordinates.warn_of_swapped_degrees(instance, named, raw.file)
        odd_coordinates.warn_of_zero_degrees(instance, named)
    if isinstance(instance.distances, ListedDistances):
        _warn_of_overridden_settings(instance, raw)
        if raw.is_new("distance"):
            _warn_of_single_stops(instance, instance.distances, named["distances"])
            _warn_of_unlisted_places(instance, instance.distances, named["distances"])
    elif not instance.distances.geographic and raw.is_new("x", "y"):
        odd_coordinates.warn_of_degrees_on_a_plane(instance, instance.distances, raw.file)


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
