"""The formats of capacitated facility location, which list a cost for every lane."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.cells import LEFT_OPEN
from hybrid_lrp.instances.io.benchmarks.layout import Layout, Misfit, Section, lanes, numbered


def _sites(prefix: str, rows: Floats) -> dict[str, Any]:
    capacity = [LEFT_OPEN if np.isnan(value) else value for value in rows[:, 0]]
    return numbered(prefix, capacity=capacity, opening_cost=rows[:, 1])


def _whole_demand(problem: str, sites: Floats, demand: Floats, costs: Floats) -> dict[str, Any]:
    """Lanes are priced for a customer's whole demand here, and per unit in an instance."""
    if len(lost := np.flatnonzero((demand == 0) & costs.any(axis=0))):
        raise Misfit(f"customer {lost[0] + 1} has costs but no demand, so no cost per unit")
    return {
        "settings": {"problem": problem},
        "facilities": _sites("F", sites),
        "customers": numbered("C", demand=demand),
        "distances": lanes(("F", "C", costs / np.where(demand > 0, demand, 1))),
    }


def _orlib_sections(m: int, n: int) -> list[Section]:
    return [Section("facilities", m, 2), Section("customers' demands and costs", n, 1 + m)]


def _orlib(sites: Floats, customers: Floats) -> dict[str, Any]:
    return _whole_demand("two-stage", sites, customers[:, 0], customers[:, 1:].T)


def _holmberg_sections(m: int, n: int) -> list[Section]:
    return [Section("facilities", m, 2), Section("demands", 1, n), Section("costs", m, n)]


def _holmberg(sites: Floats, demand: Floats, costs: Floats) -> dict[str, Any]:
    return _whole_demand("siting", sites, demand[0], costs)


def _tscflp_sections(p: int, m: int, n: int) -> list[Section]:
    return [
        Section("demands", n),
        Section("sources", p, 2),
        Section("trunk costs", p, m),
        Section("facilities", m, 2),
        Section("delivery costs", m, n),
    ]


def _tscflp(
    demand: Floats, sources: Floats, trunk: Floats, facilities: Floats, delivery: Floats
) -> dict[str, Any]:
    return {
        "settings": {"problem": "two-stage"},
        "sources": _sites("S", sources),
        "facilities": _sites("F", facilities),
        "customers": numbered("C", demand=demand[:, 0]),
        "distances": lanes(("S", "F", trunk), ("F", "C", delivery)),
    }


_FACILITIES_FIRST = ("facilities", "customers")
FLOW_LAYOUTS = (
    Layout("orlib", _FACILITIES_FIRST, 2, _orlib_sections, _orlib),
    Layout("holmberg", _FACILITIES_FIRST, 2, _holmberg_sections, _holmberg),
    Layout("tscflp", ("sources", *_FACILITIES_FIRST), 3, _tscflp_sections, _tscflp),
)
