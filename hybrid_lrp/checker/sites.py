"""The rules on open sites and on serving customers whole, which several problems share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid_lrp.checker.inspection import UNKNOWN, Inspection, at, sum_exceeds, totals
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.errors import listed, number
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, Sites


@dataclass(frozen=True)
class OpenSites:
    """Which sources, or which facilities, the plan opens."""

    tier: str
    table: Sites
    is_open: Bools
    opening_cost: float

    def check_unused_if_closed(self, inspection: Inspection, used: Bools) -> None:
        for id_ in self.table.id[used & ~self.is_open]:
            message = f"{self.tier.capitalize()} {id_} is used, but it is not open."
            inspection.report("closed_site", [id_], message)

    def check_capacity(
        self, inspection: Inspection, loads: Floats, breaks: Callable[[Any, Any], Any] = sum_exceeds
    ) -> None:
        wording = (
            self.tier.capitalize() + " {id} has a load of {value}, over its capacity of {limit}."
        )
        rule = f"{self.tier}_capacity"
        inspection.check_limits(rule, self.table.id, loads, self.table.capacity, wording, breaks)

    def loads_by_id(self, loads: Floats) -> dict[str, float]:
        shown = self.is_open | (loads > 0)
        return dict(zip(self.table.id[shown], loads[shown].tolist(), strict=True))


def open_facilities(inspection: Inspection) -> OpenSites:
    settings = inspection.instance.settings
    sites = _chosen(inspection, "facility", inspection.instance.facilities)
    _check_count(inspection, sites, "min_facilities", settings.min_facilities, np.less)
    _check_count(inspection, sites, "max_facilities", settings.max_facilities, np.greater)
    return sites


def open_sources(inspection: Inspection) -> OpenSites:
    instance = inspection.instance
    if instance.problem in ("siting", "multi-criteria"):
        return OpenSites("source", instance.sources, instance.sources.status != "closed", 0.0)
    sites = _chosen(inspection, "source", instance.sources)
    if instance.problem in CHOOSING_SOURCES:
        _check_count(inspection, sites, "max_sources", instance.settings.max_sources, np.greater)
    return sites


def _chosen(inspection: Inspection, tier: str, table: Sites) -> OpenSites:
    ids = getattr(inspection.plan, table.table_name)
    rows = inspection.rows(tier, ids, lambda _: f"The list of open {table.table_name}")
    times = totals(rows, len(table))
    wording = tier.capitalize() + " {id} is listed as open {value} times."
    inspection.check_limits("repeated_site", table.id, times, np.ones(len(table)), wording)
    is_open = times > 0
    actual = np.where(is_open, "open", "closed")
    for row in np.flatnonzero((table.status != "") & (table.status != actual)):
        id_, status = table.id[row], table.status[row]
        message = f"{tier.capitalize()} {id_} is {actual[row]}, but its status is {status}."
        inspection.report("site_status", [id_], message)
    return OpenSites(tier, table, is_open, float(at(table.opening_cost, np.unique(rows)).sum()))


def _check_count(
    inspection: Inspection, sites: OpenSites, setting: str, limit: float, breaks: np.ufunc
) -> None:
    ids = sites.table.id[sites.is_open]
    if breaks(len(ids), limit):
        kind = sites.tier if len(ids) == 1 else sites.table.table_name
        names = f" ({listed(ids)})" if len(ids) else ""
        message = f"The plan opens {len(ids):,} {kind}{names}, but {setting} is {number(limit)}."
        inspection.report(setting, ids, message, len(ids), limit)


def unserved_customers(inspection: Inspection) -> Ints:
    """The rows of `plan.unserved`, each of which must have a price for being left out."""
    customers = inspection.instance.customers
    rows = inspection.rows("customer", inspection.plan.unserved, lambda _: "The unserved list")
    known = np.unique(rows[rows != UNKNOWN])
    for id_ in customers.id[known[np.isinf(customers.lost_sale_cost[known])]]:
        message = f"Customer {id_} is listed as unserved, but it has no lost_sale_cost."
        inspection.report("must_be_served", [id_], message)
    return rows


def check_served_once(inspection: Inspection, served: Ints, unserved: Ints) -> None:
    """Each customer occurs exactly once among the rows served and the rows left unserved."""
    ids = inspection.instance.customers.id
    times, once = totals(np.concatenate([served, unserved]), len(ids)), np.ones(len(ids))
    inspection.check_limits("not_served", ids, times, once, "Customer {id} is not served.", np.less)
    wording = "Customer {id} is in the plan {value} times, instead of once."
    inspection.check_limits("served_twice", ids, times, once, wording)
