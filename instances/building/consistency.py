"""Checks that span rows or tables."""

from collections.abc import Mapping

import numpy as np

from hybrid_lrp.instances.building.advice import id_hints
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.columns import Kind, columns_of
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import TIERS

MOST_DAYS = 1_000
_SWAPPED = "lat and lon look swapped"
_NOT_DEGREES = "give decimal degrees, or name the columns x and y if they are on a plane"


def find_inconsistencies(instance: Instance, raw: Mapping[str, RawTable]) -> list[str]:
    faults = _unknown_references(instance, raw) + _impossible_degrees(instance, raw)
    faults += _distant_days(instance, raw)
    facilities = raw["facilities"]
    if instance.is_routed:
        faults += _shared_hosts(instance, facilities)
    if instance.problem == "two-echelon" and instance.settings.reserve_capacity:
        faults += [
            f"{facilities.where(int(row), 'capacity')}: is blank, but reserve_capacity needs it"
            for row in np.flatnonzero(np.isinf(instance.facilities.capacity))
        ]
    return faults


def _unknown_references(instance: Instance, raw: Mapping[str, RawTable]) -> list[str]:
    faults = []
    for name in ("facilities", "supply", "demand", "facility_products"):
        table = getattr(instance, name)
        for column, spec in columns_of(type(table)).items():
            if spec.kind is Kind.REFERENCE:
                known = getattr(instance, spec.refers_to).index
                hint = id_hints(known)
                faults += [
                    f"{raw[name].where(row, column)}: {id_!r} is not an id in {spec.refers_to}"
                    + hint(id_)
                    for row, id_ in enumerate(getattr(table, column))
                    if id_ and id_ not in known
                ]
    return faults


def _impossible_degrees(instance: Instance, raw: Mapping[str, RawTable]) -> list[str]:
    faults = []
    for tier, name in TIERS.items():
        table = instance.tier(tier)
        fits_if_swapped = ~((np.abs(table.lat) > 180) | (np.abs(table.lon) > 90))
        for axis, most in (("lat", 90), ("lon", 180)):
            degrees = getattr(table, axis)
            faults += [
                f"{raw[name].where(int(row), axis)}: {number(degrees[row])} is not between "
                f"-{most} and {most}; {_SWAPPED if fits_if_swapped[row] else _NOT_DEGREES}"
                for row in np.flatnonzero(np.abs(degrees) > most)
            ]
    return faults


def _distant_days(instance: Instance, raw: Mapping[str, RawTable]) -> list[str]:
    """Every day up to the last is planned, so a date such as 20260101 would exhaust memory."""
    return [
        f"{raw[table.table_name].where(int(row), 'day')}: {table.day[row]:.0f} is past the limit "
        f"of {MOST_DAYS:,} days; number the days from 1, not by date"
        for table in (instance.supply, instance.demand)
        for row in np.flatnonzero(table.day > MOST_DAYS)
    ]


def _shared_hosts(instance: Instance, raw: RawTable) -> list[str]:
    guest_of: dict[str, str] = {}
    faults = []
    facilities = instance.facilities
    for row, (id_, host) in enumerate(zip(facilities.id, facilities.host, strict=True)):
        if host and guest_of.setdefault(host, id_) != id_:
            faults.append(
                f"{raw.where(row, 'host')}: {host!r} already hosts {guest_of[host]!r}, "
                "and a customer hosts at most one facility"
            )
    return faults
