"""Reasons in the supply, stock and storage of a multi-criteria network."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.infeasibility.needs import overloads, usable_facilities
from hybrid_lrp.formulations.infeasibility.sites import too_small
from hybrid_lrp.instances.arrays import Floats, Ints, Texts
from hybrid_lrp.instances.columns import IdTable
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Demand, Supply


def reasons(instance: Instance) -> Iterator[str]:
    if instance.problem != "multi-criteria" or not len(instance.demand):
        return
    days = np.unique(np.concatenate([instance.demand.day, instance.supply.day]))
    is_closed = instance.sources.forced_closed[_rows(instance.sources, instance.supply.source)]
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
        if words := too_small(instance, daily.max(), instance.facilities, most):
            peak = f"the demand on day {number(days[daily.argmax()])} is {number(daily.max())}"
            yield f"{peak} and direct_delivery is off, but {words}"


def _rows(table: IdTable, ids: Texts) -> Ints:
    return np.fromiter(map(table.index.__getitem__, ids), np.int64, len(ids))


def _by_day(instance: Instance, table: Supply | Demand, days: Floats) -> Floats:
    """[day, product]: the table's total."""
    totals = np.zeros((len(days), len(instance.products)))
    cells = np.searchsorted(days, table.day), _rows(instance.products, table.product)
    np.add.at(totals, cells, table.amount)
    return totals


def _stock(instance: Instance) -> Floats:
    table = instance.facility_products
    stock = table.stock * usable_facilities(instance)[_rows(instance.facilities, table.facility)]
    totals = np.bincount(_rows(instance.products, table.product), stock, len(instance.products))
    return totals.astype(np.float64)
