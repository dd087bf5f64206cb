"""Reasons in the number of sites that may open, in their total capacity, and in the supply."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.infeasibility.needs import (
    overloads,
    required_demand,
    usable_facilities,
)
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.errors import listed, number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, Demand, Sites, Supply
from hybrid_lrp.instances.solver.site_choice import table_rows


def site_reasons(instance: Instance) -> Iterator[str]:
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
        if words := _too_small(instance, demand, sites, most):
            yield f"the demand that must be served is {number(demand)}, but {words}"


def _too_small(instance: Instance, demand: float, sites: Sites, most: float) -> str | None:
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


def supply_reasons(instance: Instance) -> Iterator[str]:
    if instance.problem != "multi-criteria" or not len(instance.demand):
        return
    days = np.unique(np.concatenate([instance.demand.day, instance.supply.day]))
    is_closed = instance.sources.forced_closed[table_rows(instance.sources, instance.supply.source)]
    demand = _by_day(instance, instance.demand, days)
    needed = demand.cumsum(axis=0)
    on_hand = _by_day(instance, instance.supply.take(~is_closed), days).cumsum(axis=0)
    on_hand += _stock(instance)
    for day, product in np.argwhere(overloads(instance, needed, on_hand)):
        yield (
            f"the demand for {instance.products.id[product]} up to day {number(days[day])} is "
            f"{number(needed[day, product])}, but supply and stock come to "
            f"{number(on_hand[day, product])}"
        )
    if not instance.settings.direct_delivery:
        daily, most = demand.sum(axis=1), instance.settings.max_facilities
        if words := _too_small(instance, daily.max(), instance.facilities, most):
            peak = f"the demand on day {number(days[daily.argmax()])} is {number(daily.max())}"
            yield f"{peak} and direct_delivery is off, but {words}"


def _by_day(instance: Instance, table: Supply | Demand, days: Floats) -> Floats:
    """[day, product]: the table's total."""
    totals = np.zeros((len(days), len(instance.products)))
    cells = np.searchsorted(days, table.day), table_rows(instance.products, table.product)
    np.add.at(totals, cells, table.amount)
    return totals


def _stock(instance: Instance) -> Floats:
    table = instance.facility_products
    stock = (
        table.stock * usable_facilities(instance)[table_rows(instance.facilities, table.facility)]
    )
    totals = np.bincount(
        table_rows(instance.products, table.product), stock, len(instance.products)
    )
    return totals.astype(np.float64)
