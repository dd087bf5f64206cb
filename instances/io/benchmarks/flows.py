"""The formats of capacitated facility location, which list a cost for every lane."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.building.cells import LEFT_OPEN
from hybrid_lrp.instances.io.benchmarks.layout import (
    FileLayout,
    FileSection,
    FormatMismatch,
    lanes,
    numbered,
)


def _sites(prefix: str, rows: Floats) -> dict[str, Any]:
    capacity = [LEFT_OPEN if np.isnan(value) else value for value in rows[:, 0]]
    return numbered(prefix, capacity=capacity, opening_cost=rows[:, 1])


def _whole_demand(problem: str, sites: Floats, demand: Floats, costs: Floats) -> dict[str, Any]:
    """Lanes are priced for a customer's whole demand here, and per unit in an instance."""
    if len(lost := np.flatnonzero((demand == 0) & costs.any(axis=0))):
        raise FormatMismatch(f"customer {lost[0] + 1} has costs but no demand, so no cost per unit")
    return {
        "settings": {"problem": problem},
        "facilities": _sites("F", sites),
        "customers": numbered("C", demand=demand),
        "distances": lanes(("F", "C", costs / np.where(demand > 0, demand, 1))),
    }


def _orlib_sections(m: int, n: int) -> list[FileSection]:
    return [FileSection("facilities", m, 2), FileSection("customers' demands and costs", n, 1 + m)]


def _orlib(sites: Floats, customers: Floats) -> dict[str, Any]:
    return _whole_demand("two-stage", sites, customers[:, 0], customers[:, 1:].T)


def _holmberg_sections(m: int, n: int) -> list[FileSection]:
    return [
        FileSection("facilities", m, 2),
        FileSection("demands", 1, n),
        FileSection("costs", m, n),
    ]


def _holmberg(sites: Floats, demand: Floats, costs: Floats) -> dict[str, Any]:
    return _whole_demand("siting", sites, demand[0], costs)


def _tscflp_sections(p: int, m: int, n: int) -> list[FileSection]:
    return [
        FileSection("demands", n),
        FileSection("sources", p, 2),
        FileSection("trunk costs", p, m),
        FileSection("facilities", m, 2),
        FileSection("delivery costs", m, n),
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
    FileLayout("orlib", _FACILITIES_FIRST, 2, _orlib_sections, _orlib),
    FileLayout("holmberg", _FACILITIES_FIRST, 2, _holmberg_sections, _holmberg),
    FileLayout("tscflp", ("sources", *_FACILITIES_FIRST), 3, _tscflp_sections, _tscflp),
)
