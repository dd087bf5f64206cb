"""The formats of location-routing on one and two echelons."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.raw import RawInstance, raw_table
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.benchmarks.layout import (
    FileLayout,
    FileSection,
    FormatMismatch,
    as_raw,
    numbered,
)


def _rounded_up(factor: float) -> dict[str, Any]:
    return {"distance_factor": factor, "distance_rounding": "up"}


def _fleet(capacities: Any, route_costs: Any) -> dict[str, Any]:
    """One vehicle type a leg, from values that have delivery first."""
    legs = ["delivery", "trunk"][: len(capacities)]
    return {"id": legs, "leg": legs, "capacity": capacities, "fixed_cost": route_costs}


def _prodhon_sections(n: int, m: int, legs: int = 1, width: int = 2) -> list[FileSection]:
    has_trunk, order = legs == 2, "(delivery, then trunk)"
    return [
        FileSection("source's coordinates", legs - 1, 2),
        FileSection("facilities' coordinates", m, width),
        FileSection("customers' coordinates", n, 2),
        FileSection(f"vehicle capacities {order}" if has_trunk else "vehicle capacity", legs),
        FileSection("facility capacities", m),
        FileSection("demands", n),
        FileSection("opening costs", m),
        FileSection(f"route costs {order}" if has_trunk else "route cost", legs),
        FileSection("rounding flag", 1),
    ]


def _prodhon(source: Floats, sites: Floats, customers: Floats, *lists: Floats) -> dict[str, Any]:
    loads, capacity, demand, opening, route_costs, [flag] = (values[:, 0] for values in lists)
    if flag not in (0, 1):
        raise FormatMismatch(f"its last number, the rounding flag, is {flag:g} and not 0 or 1")
    settings = {"problem": "location-routing"} | (_rounded_up(100) if flag == 0 else {})
    document = {
        "settings": settings,
        "facilities": numbered("F", **_xy(sites), capacity=capacity, opening_cost=opening),
        "customers": numbered("C", **_xy(customers), demand=demand),
        "vehicles": _fleet(loads, route_costs),
    }
    if len(source):
        settings |= {"problem": "two-echelon", "trunk_distance_factor": 200 if flag == 0 else 2}
        document["sources"] = numbered("S", **_xy(source))
    return document


def _nguyen_sections(m: int, n: int) -> list[FileSection]:
    return [
        FileSection("vehicle capacities (trunk, then delivery)", 1, 2),
        FileSection("route costs (trunk, then delivery)", 1, 2),
        FileSection("source's coordinates", 1, 2),
        FileSection("facilities", m, 4),
        FileSection("customers", n, 3),
    ]


def _nguyen(
    loads: Floats, route_costs: Floats, source: Floats, sites: Floats, customers: Floats
) -> dict[str, Any]:
    return {
        "settings": {"problem": "two-echelon", "trunk_distance_factor": 20, **_rounded_up(10)},
        "sources": numbered("S", **_xy(source)),
        "facilities": numbered("F", **_xy(sites), capacity=sites[:, 2], opening_cost=sites[:, 3]),
        "customers": numbered("C", **_xy(customers), demand=customers[:, 2]),
        "vehicles": _fleet(loads[0, ::-1], route_costs[0, ::-1]),
    }


def _contardo_sections(n: int, m: int, p: int) -> list[FileSection]:
    return [
        FileSection("vehicle capacities, route costs and cost per unit", 1, 5),
        FileSection("bounds, rounding and trunk factor", 1, 4),
        FileSection("customers", n, 4),
        FileSection("facilities", m, 5),
        FileSection("sources", p, 5),
    ]


def _contardo(
    vehicles: Floats, rules: Floats, customers: Floats, facilities: Floats, sources: Floats
) -> dict[str, Any]:
    unit_cost, rounding, trunk_factor = vehicles[0, 4], rules[0, 2], rules[0, 3]
    if unit_cost or rounding:
        raise FormatMismatch(
            "its cost per unit and its rounding must be 0, as in the published files"
        )

    def sites(prefix: str, rows: Floats) -> dict[str, Any]:
        return numbered(prefix, **_xy(rows[:, 1:]), opening_cost=rows[:, 3], capacity=rows[:, 4])

    return {
        "settings": {"problem": "two-echelon", "trunk_distance_factor": trunk_factor},
        "sources": sites("S", sources),
        "facilities": sites("F", facilities),
        "customers": numbered("C", **_xy(customers[:, 1:]), demand=customers[:, 3]),
        "vehicles": _fleet(vehicles[0, :2], vehicles[0, 2:4]),
    }


def _xy(rows: Floats) -> dict[str, Floats]:
    return {"x": rows[:, 0], "y": rows[:, 1]}


_CUSTOMERS_FIRST = ("customers", "facilities")
ROUTED_LAYOUTS = (
    FileLayout("prodhon", _CUSTOMERS_FIRST, 1, _prodhon_sections, _prodhon),
    # One of Barreto's files has two more numbers on each facility's line.
    FileLayout("prodhon", _CUSTOMERS_FIRST, 1, partial(_prodhon_sections, width=4), _prodhon),
    FileLayout("prodhon-2e", _CUSTOMERS_FIRST, 1, partial(_prodhon_sections, legs=2), _prodhon),
    FileLayout("nguyen", ("facilities", "customers"), 2, _nguyen_sections, _nguyen),
    FileLayout("contardo", (*_CUSTOMERS_FIRST, "sources"), 8, _contardo_sections, _contardo),
)


def schneider(document: Mapping[str, Any], file: str) -> RawInstance:
    """The JSON files of Schneider and Löffler 2019."""
    names = ("depots", "customers", "vehicle_capacity", "vehicle_costs")
    if absent := [name for name in names if document.get(name) is None]:
        raise InputError(
            *(f"{file}: {name} is missing from this schneider file" for name in absent)
        )
    x, y, capacity, costs = _columns(document, "depots", ("x", "y", "capacity", "costs"), file)
    facilities = numbered("F", x=x, y=y, capacity=capacity, opening_cost=costs)
    x, y, demand = _columns(document, "customers", ("x", "y", "demand"), file)
    tables = {
        "settings": {"problem": "location-routing", **_rounded_up(100)},
        "facilities": facilities,
        "customers": numbered("C", x=x, y=y, demand=demand),
        "vehicles": _fleet([document["vehicle_capacity"]], [document["vehicle_costs"]]),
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
