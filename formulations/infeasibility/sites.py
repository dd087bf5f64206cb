"""Reasons in the number of sites that may open, and in their total capacity."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.infeasibility.needs import overloads, required_demand
from hybrid_lrp.instances.errors import listed, number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, Sites


def reasons(instance: Instance) -> Iterator[str]:
    settings, facilities = instance.settings, instance.facilities
    tiers: list[tuple[Sites, float]] = [(facilities, settings.max_facilities)]
    if instance.problem in CHOOSING_SOURCES and len(instance.sources):
        tiers.append((instance.sources, settings.max_sources))
    for sites, most in tiers:
        if len(forced := sites.id[sites.forced_open]) > most:
            setting = f"max_{sites.table_name} is {number(most)}"
            yield f"{listed(forced)} must open ({len(forced):,} in all), but {setting}"
    least = f"min_facilities is {number(settings.min_facilities)}"
    if settings.min_facilities > settings.max_facilities:
        yield f"{least}, but max_facilities is {number(settings.max_facilities)}"
    if settings.min_facilities > (available := np.count_nonzero(~facilities.forced_closed)):
        yield f"{least}, but only {available:,} may open"
    demand = float(required_demand(instance).sum())
    for sites, most in tiers:
        if words := too_small(instance, demand, sites, most):
            yield f"the demand that must be served is {number(demand)}, but {words}"


def too_small(instance: Instance, demand: float, sites: Sites, most: float) -> str | None:
    """Words on the largest capacity that may be open at once, if that cannot hold `demand`."""
    forced, free = sites.capacity[sites.forced_open], sites.capacity[sites.status == ""]
    chosen = np.sort(free)[::-1][: int(min(max(most - len(forced), 0), len(free)))]
    capacity, table = forced.sum() + chosen.sum(), sites.table_name
    if not overloads(instance, demand, capacity):
        return None
    if len(chosen) == len(free):
        return f"all the {table} that may open hold {number(capacity)}"
    included = ", those forced open included," if len(forced) else ""
    setting = f"max_{table} is {number(most)}"
    return f"{setting}, and the largest {table} allowed{included} hold {number(capacity)}"
