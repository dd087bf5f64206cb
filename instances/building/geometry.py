"""From coordinates, or from the rows of a `distances` table, to `Distances`."""

import math
from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints, Texts
from hybrid_lrp.instances.building.advice import id_hints
from hybrid_lrp.instances.building.cells import is_blank
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.distances import ComputedDistances, ListedDistances
from hybrid_lrp.instances.errors import MOST_FAULTS_SHOWN, number, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import TABLES, TIERS, DistanceRows

UNKNOWN, AMBIGUOUS = -1, -2


def points_of(instance: Instance, axes: tuple[str, str]) -> Floats:
    """A row per place, on `("x", "y")` or `("lon", "lat")`; NaN where it has none."""
    tables = [instance.tier(tier) for tier in TIERS]
    points = np.column_stack(
        [np.concatenate([getattr(table, axis) for table in tables]) for axis in axes]
    )
    return points[np.concatenate([instance.places(tier) for tier in TIERS])]


def ids_and_tiers(instance: Instance) -> tuple[Texts, Ints]:
    """For each place its id, and the position of its tier in `TIERS`."""
    ids = [instance.tier(tier).id for tier in TIERS]
    return np.concatenate(ids), np.repeat(np.arange(len(TIERS)), [len(own) for own in ids])


def computed_distances(
    instance: Instance, raw: Mapping[str, RawTable], faults: list[str]
) -> ComputedDistances:
    planar, spherical = points_of(instance, ("x", "y")), points_of(instance, ("lon", "lat"))
    geographic = bool(np.isnan(spherical).sum() < np.isnan(planar).sum())
    axes = ("lon", "lat") if geographic else ("x", "y")
    for tier, name in TIERS.items():
        if instance.problem in TABLES[name].used_by:
            _find_missing_coordinates(instance, tier, axes, raw[name], faults)
    settings = instance.settings
    trunk_factor = settings.trunk_distance_factor
    return ComputedDistances(
        points=spherical if geographic else planar,
        geographic=geographic,
        factor=settings.distance_factor,
        trunk_factor=settings.distance_factor if math.isnan(trunk_factor) else trunk_factor,
        round_up=settings.distance_rounding == "up",
    )


def _find_missing_coordinates(
    instance: Instance, tier: str, axes: tuple[str, str], raw: RawTable, faults: list[str]
) -> None:
    needed = instance.hosts < 0 if tier == "facility" else True
    cure = "give every place x and y, or every place lat and lon, or add a distances table"
    for axis in axes:
        rows = np.flatnonzero(np.isnan(getattr(instance.tier(tier), axis)) & needed)
        if len(rows) and axis not in raw.columns:
            faults.append(f"{raw.where(column=axis)}: is missing; {cure}")
        else:
            # A cell that is not blank has its own fault already.
            blank = [int(row) for row in rows if is_blank(raw.columns[axis][row])]
            faults.extend(f"{raw.where(row, axis)}: has no value; {cure}" for row in blank)


def listed_distances(
    instance: Instance, rows: DistanceRows, raw: RawTable, faults: list[str]
) -> ListedDistances:
    lookup = _place_lookup(instance)
    unresolved: list[str] = []
    origins = _resolve(lookup, rows.from_, rows.from_type, raw, "from", unresolved)
    destinations = _resolve(lookup, rows.to, rows.to_type, raw, "to", unresolved)
    if unresolved and (origins == UNKNOWN).all() and (destinations == UNKNOWN).all():
        cure = "if it is left from another network, delete its rows, and coordinates are used"
        unresolved[1:] = [f"{raw.where()}: names no place of this instance; {cure}"]
    faults += unresolved
    count = sum(len(instance.tier(tier)) for tier in TIERS)
    known = np.flatnonzero((origins >= 0) & (destinations >= 0) & (origins != destinations))
    keys = origins[known] * count + destinations[known]
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    earlier = known[first[group]]
    for clash in np.flatnonzero(rows.distance[known] != rows.distance[earlier])[:MOST_FAULTS_SHOWN]:
        row, other = int(known[clash]), int(earlier[clash])
        faults.append(
            f"{raw.where(row, 'distance')}: {rows.from_[row]} to {rows.to[row]} is "
            f"{number(rows.distance[row])} here, but {number(rows.distance[other])} "
            f"in {raw.row_label(other)}"
        )
    kept = known[np.sort(first)]
    hosted = len(instance.sources) + np.flatnonzero(instance.hosts >= 0)
    if np.isin(origins[kept], hosted).any() or np.isin(destinations[kept], hosted).any():
        warn(f"{raw.where()}: rows of a facility with a host are not used: it takes the host's")
    return ListedDistances(count, origins[kept], destinations[kept], rows.distance[kept])


def _place_lookup(instance: Instance) -> dict[str, dict[str, int]]:
    """For each type that a row may state ("" for none), the place of each id."""
    lookup: dict[str, dict[str, int]] = {"": {}}
    first = 0
    for tier in TIERS:
        ids = instance.tier(tier).id
        lookup[tier] = {id_: first + row for row, id_ in enumerate(ids)}
        first += len(ids)
        for id_, row in instance.tier(tier).index.items():
            # A facility that shares its id with its host is the same place, so no doubt arises.
            if tier != "facility" or instance.facilities.host[row] != id_:
                lookup[""][id_] = AMBIGUOUS if id_ in lookup[""] else lookup[tier][id_]
    return lookup


def _resolve(
    lookup: Mapping[str, dict[str, int]],
    ids: Texts,
    types: Texts,
    raw: RawTable,
    column: str,
    faults: list[str],
) -> Ints:
    found = map(dict.get, map(lookup.__getitem__, types), ids, repeat(UNKNOWN))
    places = np.fromiter(found, dtype=np.int64, count=len(ids))
    reported: set[Any] = {""}
    hint = id_hints(lookup[""])
    for row in np.flatnonzero(places < 0):
        if ids[row] in reported:
            continue
        reported.add(ids[row])
        if places[row] == AMBIGUOUS:
            cause = f"is an id in several tables; say which in a column {column}_type"
        else:
            cause = f"is not the id of any {types[row] or 'source, facility or customer'}"
            cause += hint(ids[row])
        faults.append(f"{raw.where(int(row), column)}: {ids[row]!r} {cause}")
    return places
