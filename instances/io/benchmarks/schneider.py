"""The JSON files of Schneider and Löffler's location-routing set."""

from collections.abc import Mapping
from typing import Any

from hybrid_lrp.instances.building.raw import RawInstance, raw_table
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.benchmarks.layout import as_raw, numbered
from hybrid_lrp.instances.io.benchmarks.routed import fleet, rounded_up


def schneider(document: Mapping[str, Any], file: str) -> RawInstance:
    names = ("depots", "customers", "vehicle_capacity", "vehicle_costs")
    if absent := [name for name in names if document.get(name) is None]:
        raise InputError(
            *(f"{file}: {name} is missing from this schneider file" for name in absent)
        )
    x, y, capacity, costs = _columns(document, "depots", ("x", "y", "capacity", "costs"), file)
    facilities = numbered("F", x=x, y=y, capacity=capacity, opening_cost=costs)
    x, y, demand = _columns(document, "customers", ("x", "y", "demand"), file)
    tables = {
        "settings": {"problem": "location-routing", **rounded_up(100)},
        "facilities": facilities,
        "customers": numbered("C", x=x, y=y, demand=demand),
        "vehicles": fleet([document["vehicle_capacity"]], [document["vehicle_costs"]]),
    }
    return as_raw(tables, file)


def _columns(document: Mapping[str, Any], key: str, names: tuple[str, ...], file: str) -> list[Any]:
    table = raw_table(key, document[key], file)
    columns = [table.columns.get(name, [None] * len(table)) for name in names]
    faults = [
        f"{table.where(row, name)}: is missing"
        for name, cells in zip(names, columns, strict=True)
        for row, cell in enumerate(cells)
        if cell is None
    ]
    if faults:
        raise InputError(*faults)
    return columns
