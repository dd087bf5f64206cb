"""`multi-criteria`: products and days on four legs, with stock and six weighted criteria."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from hybrid_lrp.checker.findings import Audit
from hybrid_lrp.checker.flows import LegFlows
from hybrid_lrp.checker.inspection import (
    FLOW_TOLERANCE,
    LEG_ENDS,
    UNKNOWN,
    Inspection,
    at,
    flow_differs,
    flow_exceeds,
    flow_falls_short,
    priced,
    rows_of,
    totals,
)
from hybrid_lrp.checker.sites import OpenSites, unserved_customers
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance


class Calendar:
    """Numbers each (row, product, day) of a tier as one cell. Days count from 0 here."""

    def __init__(self, instance: Instance) -> None:
        self.products = len(instance.products)
        self.days = int(max(instance.supply.day.max(initial=1), instance.demand.day.max(initial=1)))

    def cells(self, rows: Ints, products: Ints, days: Ints) -> Ints:
        known = (rows != UNKNOWN) & (products != UNKNOWN) & (days != UNKNOWN)
        return np.where(known, (rows * self.products + products) * self.days + days, UNKNOWN)

    def split(self, cell: int) -> tuple[int, int, int]:
        rest, day = divmod(cell, self.days)
        return *divmod(rest, self.products), day

    def table(self, size: int, cells: Ints, amounts: Floats) -> Floats:
        """The amounts summed by row, product and day."""
        shape = (size, self.products, self.days)
        return totals(cells, size * self.products * self.days, amounts).reshape(shape)


class DailyFlows(LegFlows):
    """A leg's flows with their products and days. Either may be left out if there is only one."""

    def __init__(self, inspection: Inspection, leg: str, calendar: Calendar) -> None:
        super().__init__(inspection, leg)
        self.products = self._products()
        self.days = self._days(calendar.days)
        self.from_cells = calendar.cells(self.origins, self.products, self.days)
        self.to_cells = calendar.cells(self.destinations, self.products, self.days)

    def _products(self) -> Ints:
        table = self._inspection.instance.products
        only = table.id[0] if len(table) == 1 else None
        ids = [only if flow.product is None else flow.product for flow in self.flows]
        rows = rows_of(table, ids)
        for i in np.flatnonzero(rows == UNKNOWN).tolist():
            if ids[i] is None:
                message = f"{self.name(i)} names no product."
                self._inspection.report("unknown_id", self.ends(i), message)
            else:
                self._inspection.report_unknown("product", ids[i], self.name(i))
        return rows

    def _days(self, last: int) -> Ints:
        def from_zero(day: Any) -> int:
            if day is None and last == 1:
                return 0
            number = isinstance(day, int | Real)
            return int(day) - 1 if number and 1 <= day <= last and day % 1 == 0 else UNKNOWN

        given = [flow.day for flow in self.flows]
        counted = [d - 1 if type(d) is int and 1 <= d <= last else from_zero(d) for d in given]
        days = np.array(counted, dtype=np.int64)
        for i in np.flatnonzero(days == UNKNOWN).tolist():
            day = self.flows[i].day
            when = "names no day" if day is None else f"is on day {day!r}"
            message = f"{self.name(i)} {when}, but the days run from 1 to {last}."
            value = day if isinstance(day, int) and abs(day) < 2**63 else None
            self._inspection.report("unknown_day", self.ends(i), message, value, last)
        return days


# Each rule on one product and day: the tier that it binds, when it is broken, and the wording.
_DAILY_RULES: dict[str, tuple[str, Callable[[Any, Any], Any], str]] = {
    "supply": ("source", flow_exceeds, "Source {id} ships {what}, but its supply is {limit}."),
    "demand": ("customer", flow_differs, "Customer {id} receives {what}, but needs {limit}."),
    "throughput": (
        "facility",
        flow_exceeds,
        "Facility {id} receives {what}, but its throughput is {limit}.",
    ),
    "min_inflow": (
        "facility",
        flow_falls_short,
        "Facility {id} receives {what} from sources, but its min_inflow is {limit}.",
    ),
    "stock": ("facility", flow_exceeds, "Facility {id} sends out {what}, but has only {limit}."),
}


def audit_multi_criteria(
    inspection: Inspection, sources: OpenSites, facilities: OpenSites
) -> Audit:
    instance, calendar = inspection.instance, Calendar(inspection.instance)
    unserved_customers(inspection)
    legs = [DailyFlows(inspection, leg, calendar) for leg in LEG_ENDS]
    trunk, delivery, direct, transfer = legs
    for flows in legs:
        flows.check_lanes()
    _check_forbidden_flows(inspection, direct, transfer)
    shipped = trunk.sent() + direct.sent()
    sources.check_unused_if_closed(inspection, flow_exceeds(shipped, 0.0))
    _check_against_table(inspection, calendar, "supply", [trunk, direct])
    _check_against_table(inspection, calendar, "demand", [delivery, direct])
    inflow, loads = _check_facilities(inspection, calendar, facilities, legs)
    table, unit_costs = instance.facilities, instance.products.unit_cost
    handling = _by_product(instance, "handling_cost", np.nan)
    handling = np.where(np.isnan(handling), table.handling_cost[:, None, None], handling)
    criteria = {
        "transport": sum(flows.transport_cost(at(unit_costs, flows.products)) for flows in legs),
        "handling": float((inflow * handling).sum()),
        "fuel": sum(_fuel(inspection, flows, calendar.days) for flows in legs),
        "opening": facilities.opening_cost,
        "rail": float(table.distance_to_rail[facilities.is_open].sum()),
        "road": float(table.distance_to_road[facilities.is_open].sum()),
    }
    weights = {name: getattr(instance.settings, f"weight_{name}") for name in criteria}
    return Audit(
        {name: float(priced(weights[name], value)) for name, value in criteria.items()},
        tuple(inspection.violations),
        criteria,
        facility_loads=facilities.loads_by_id(loads),
        source_loads=sources.loads_by_id(shipped),
    )


def _check_forbidden_flows(
    inspection: Inspection, direct: DailyFlows, transfer: DailyFlows
) -> None:
    if not inspection.instance.settings.direct_delivery:
        for i in np.flatnonzero(direct.amounts > 0).tolist():
            message = f"{direct.name(i)} is direct, but direct_delivery is off."
            inspection.report("wrong_leg", direct.ends(i), message)
    to_itself = transfer.known & (transfer.origins == transfer.destinations)
    for i in np.flatnonzero(to_itself & (transfer.amounts > 0)).tolist():
        message = f"{transfer.name(i)} is a transfer, which must go to another facility."
        inspection.report("wrong_leg", transfer.ends(i), message)


def _check_daily(
    inspection: Inspection,
    calendar: Calendar,
    rule: str,
    values: Floats,
    limits: Floats,
    cells: Ints | None = None,
) -> None:
    """Check one of the daily rules on whole tables, or on the given cells of them."""
    tier, breaks, wording = _DAILY_RULES[rule]
    values, limits = (figures.ravel() for figures in np.broadcast_arrays(values, limits))
    for i in np.flatnonzero(breaks(values, limits)).tolist():
        row, product, day = calendar.split(i if cells is None else int(cells[i]))
        ids = [inspection.instance.tier(tier).id[row], inspection.instance.products.id[product]]
        what = f"{number(values[i])} of {ids[1]} on day {day + 1}"
        inspection.report_figures(rule, ids, values[i], limits[i], wording, what=what)


def _check_against_table(
    inspection: Inspection, calendar: Calendar, name: str, legs: Sequence[DailyFlows]
) -> None:
    """Compare the flows with the `supply` or the `demand` table, on the cells that either names."""
    instance, tier = inspection.instance, _DAILY_RULES[name][0]
    table = getattr(instance, name)
    rows = rows_of(instance.tier(tier), getattr(table, tier))
    days = table.day.astype(np.int64) - 1
    listed = calendar.cells(rows, rows_of(instance.products, table.product), days)
    moved = [flows.from_cells if tier == "source" else flows.to_cells for flows in legs]
    cells, which = np.unique(np.concatenate([listed, *moved]), return_inverse=True)
    limits = totals(which[: len(listed)], len(cells), table.amount)
    values = totals(which[len(listed) :], len(cells), np.concatenate([f.amounts for f in legs]))
    known = cells != UNKNOWN
    _check_daily(inspection, calendar, name, values[known], limits[known], cells[known])


def _by_product(instance: Instance, column: str, blank: float) -> Floats:
    """A column of `facility_products`, by facility and product, the same on every day."""
    table = instance.facility_products
    values = np.full((len(instance.facilities), len(instance.products), 1), blank)
    rows = rows_of(instance.facilities, table.facility)
    values[rows, rows_of(instance.products, table.product), 0] = getattr(table, column)
    return values


def _check_facilities(
    inspection: Inspection, calendar: Calendar, facilities: OpenSites, legs: Sequence[DailyFlows]
) -> tuple[Floats, Floats]:
    """Follow the stock day by day. Return the inflows, and each facility's fullest day's load."""
    instance, size = inspection.instance, len(facilities.table)
    trunk, delivery, _, transfer = legs
    from_sources = calendar.table(size, trunk.to_cells, trunk.amounts)
    inflow = from_sources + calendar.table(size, transfer.to_cells, transfer.amounts)
    outflow = calendar.table(size, delivery.from_cells, delivery.amounts)
    outflow += calendar.table(size, transfer.from_cells, transfer.amounts)
    moved = np.maximum(inflow, outflow).max(axis=(1, 2), initial=0.0)
    facilities.check_unused_if_closed(inspection, flow_exceeds(moved, 0.0))
    is_open = facilities.is_open[:, None, None]
    stock, held = (is_open * _by_product(instance, "stock", 0.0))[..., 0], np.empty_like(inflow)
    for day in range(calendar.days):
        held[..., day] = stock + inflow[..., day]
        # A shortfall is reported on its own day, and not carried into the next.
        stock = np.maximum(held[..., day] - outflow[..., day], 0.0)
    for rule, values, limits in (
        ("throughput", inflow, _by_product(instance, "throughput", np.inf)),
        ("min_inflow", from_sources, is_open * _by_product(instance, "min_inflow", 0.0)),
        ("stock", outflow, held),
    ):
        _check_daily(inspection, calendar, rule, values, limits)
    loads, capacity = held.sum(axis=1), facilities.table.capacity
    wording = "Facility {id} holds {value} on day {day}, over its capacity of {limit}."
    for row, day in np.argwhere(flow_exceeds(loads, capacity[:, None])).tolist():
        ids = [facilities.table.id[row]]
        inspection.report_figures(
            "facility_capacity", ids, loads[row, day], capacity[row], wording, day=day + 1
        )
    return inflow, loads.max(axis=1)


def _fuel(inspection: Inspection, flows: DailyFlows, days: int) -> float:
    """Each lane and day takes its cheapest vehicle type, which drives back between trips."""
    vehicles = inspection.instance.vehicles
    loaded = np.flatnonzero((flows.amounts > 0) & flows.known & (flows.days != UNKNOWN))
    if not len(vehicles) or not len(loaded):
        return 0.0
    lanes = flows.origins * (flows.destinations.max() + 1) + flows.destinations
    trips_key = (lanes * days + flows.days)[loaded]
    _, first, which = np.unique(trips_key, return_index=True, return_inverse=True)
    loads, rates = totals(which, len(first), flows.amounts[loaded]), np.full(len(first), np.inf)
    for capacity, rate in zip(vehicles.capacity, vehicles.cost_per_distance, strict=True):
        if capacity > 0:
            trips = np.maximum(1.0, np.ceil(loads / capacity - FLOW_TOLERANCE))
            rates = np.minimum(rates, (2 * trips - 1) * rate)
    if vehicles.capacity.max() == 0:
        message = f"The {flows.leg} leg carries goods, but every vehicle has a capacity of 0."
        inspection.report("vehicle_capacity", vehicles.id, message, loads.max(), 0)
    return float(priced(rates, flows.lengths[loaded[first]]).sum())
