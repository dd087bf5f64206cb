"""`multi-criteria` as solvers see it: arrays by day and product, over one matrix of lanes.

The *senders* are the sources, then the facilities; the *receivers* are the facilities, then the
customers. The four legs are the four blocks of a [sender, receiver] matrix. Days count from 0.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints, Texts
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan, flows_from_columns
from hybrid_lrp.instances.schema import CRITERIA, Demand, Supply
from hybrid_lrp.instances.solver.site_choice import (
    SiteChoice,
    delivery_distances,
    facility_choice,
    positions,
    table_rows,
)

# A load this share of a vehicle above a whole number of trips takes no further trip.
TRIP_TOLERANCE = 1e-6
MOST_AMOUNTS = 20_000_000
# By whether the sender is a facility, then by whether the receiver is a customer.
LEGS = (("trunk", "direct"), ("transfer", "delivery"))


class Schedule(NamedTuple):
    """A multi-criteria solution."""

    open_facilities: Bools
    amounts: Floats  # [day, product, sender, receiver]


@dataclass(frozen=True, eq=False)
class StockNetwork:
    """A closed source has no supply. Lanes of closed facilities keep their distances."""

    source_ids: Texts
    facilities: SiteChoice  # its `opening_cost` is unweighted; see `site_cost`
    customer_ids: Texts
    product_ids: Texts
    supply: Floats  # [day, product, source]
    demand: Floats  # [day, product, customer]
    stock: Floats  # [product, facility], and so are the next three
    handling_cost: Floats
    min_inflow: Floats
    throughput: Floats
    distance: Floats  # [sender, receiver]; infinity where nothing may be sent
    unit_cost: Floats  # per product
    vehicle_capacity: Floats
    vehicle_cost: Floats  # per vehicle type and distance
    distance_to_rail: Floats
    distance_to_road: Floats
    weights: Floats  # in the order of `schema.CRITERIA`

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """That of `Schedule.amounts`."""
        return len(self.demand), len(self.product_ids), len(self.distance), self.distance.shape[1]

    @cached_property
    def useful_supply(self) -> Floats:
        """`supply`, cut to what a plan could want, for 999999999 may stand for no limit."""
        to_come = np.cumsum(self.demand.sum(axis=2)[::-1], axis=0)[::-1]
        return np.minimum(self.supply, (to_come + self.min_inflow.sum(axis=1))[:, :, None])

    @cached_property
    def most_goods(self) -> Floats:
        """Per product, the most that some optimal plan ever has in all its facilities."""
        wanted = self.demand.sum(axis=(0, 2)) + len(self.demand) * self.min_inflow.sum(axis=1)
        return np.minimum(self.supply.sum(axis=(0, 2)), wanted) + self.stock.sum(axis=1)

    @cached_property
    def reserve(self) -> Floats:
        """[day, product]: the stock to keep overnight for later days' lack of supply."""
        lack = self.demand.sum(axis=2) - self.supply.sum(axis=2)
        reserve = np.zeros(lack.shape)
        for day in reversed(range(len(lack) - 1)):
            reserve[day] = np.maximum(0.0, reserve[day + 1] + lack[day + 1])
        return reserve

    @property
    def has_fuel(self) -> bool:
        """Whether trips count in the objective."""
        return bool(self.weights[2] > 0 and self.vehicle_capacity.any())

    @property
    def site_cost(self) -> Floats:
        """What opening each facility adds to the objective: opening, rail and road, weighted."""
        return self.weights[3:] @ self._site_criteria

    @property
    def _site_criteria(self) -> Floats:
        opening = self.facilities.opening_cost
        return np.array([opening, self.distance_to_rail, self.distance_to_road])

    def flow_cost(self) -> Floats:
        """[product, sender, receiver]: weighted transport and handling per unit, or infinity."""
        is_lane = np.isfinite(self.distance)
        rate = self.weights[0] * self.unit_cost
        cost = rate[:, None, None] * np.where(is_lane, self.distance, 0.0)
        cost[:, :, : len(self.facilities)] += self.weights[1] * self.handling_cost[:, None, :]
        return np.where(is_lane, cost, np.inf)

    def fuel_per_distance(self, loads: Floats) -> Floats:
        """For each load of a lane and day, the unweighted fuel of its cheapest vehicle type."""
        least = np.full(loads.shape, np.inf if len(self.vehicle_cost) else 0.0)
        for capacity, cost in zip(self.vehicle_capacity, self.vehicle_cost, strict=True):
            if capacity > 0:
                trips = np.maximum(1.0, np.ceil(loads / capacity - TRIP_TOLERANCE))
                least = np.minimum(least, (2 * trips - 1) * cost)
        return np.where(loads > 0, least, 0.0)

    def least_fuel_rate(self, largest_loads: Floats) -> Floats:
        """Weighted fuel per unit and distance that no load up to each of these goes below."""
        capacity = self.vehicle_capacity * (1 + TRIP_TOLERANCE)
        carried = np.minimum(largest_loads[..., None], capacity)  # the first trip is the cheapest
        rates = np.full(carried.shape, np.inf)
        np.divide(self.vehicle_cost, carried, out=rates, where=carried > 0)
        least = rates.min(axis=-1, initial=np.inf)
        return self.weights[2] * np.where(np.isinf(least), 0.0, least)

    def criteria(self, schedule: Schedule) -> Floats:
        """The six unweighted criteria, in the order of `schema.CRITERIA`."""
        by_product, loads = schedule.amounts.sum(axis=0), schedule.amounts.sum(axis=1)
        used = by_product.any(axis=0)
        transport = self.unit_cost @ by_product[:, used] @ self.distance[used]
        handling = (by_product[:, :, : len(self.facilities)].sum(axis=1) * self.handling_cost).sum()
        fuel = self.fuel_per_distance(loads[:, used]).sum(axis=0) @ self.distance[used]
        sites = self._site_criteria[:, schedule.open_facilities].sum(axis=1)
        return np.array([transport, handling, fuel, *sites])

    def cost(self, schedule: Schedule) -> float:
        return float(self.weights @ self.criteria(schedule))

    def plan(self, schedule: Schedule) -> Plan:
        """The plan, with a flow for each amount above 0."""
        sources, facilities = len(self.source_ids), self.facilities.ids
        cells = np.flatnonzero(schedule.amounts > 0)
        day, product, sender, receiver = np.unravel_index(cells, self.shape)
        legs = np.array(LEGS, dtype=object).ravel()
        columns = (
            legs[2 * (sender >= sources) + (receiver >= len(facilities))],
            np.concatenate([self.source_ids, facilities])[sender],
            np.concatenate([facilities, self.customer_ids])[receiver],
            schedule.amounts.take(cells),
            self.product_ids[product],
            day + 1,
        )
        return Plan(
            sources=[*self.source_ids[np.unique(sender[sender < sources])]],
            facilities=[*facilities[schedule.open_facilities]],
            flows=flows_from_columns(*(column.tolist() for column in columns)),
        )

    def schedule(self, plan: Plan) -> Schedule:
        """The arrays of a checked plan."""
        source, receiver = positions(self.source_ids), positions(self.facilities.ids)
        facility = positions(self.facilities.ids, len(source))
        customer, product = positions(self.customer_ids, len(facility)), positions(self.product_ids)
        senders = {"trunk": source, "direct": source, "transfer": facility, "delivery": facility}
        receivers = {"trunk": receiver, "transfer": receiver, "direct": customer}
        cells = (
            [(flow.day or 1) - 1 for flow in plan.flows],
            [product[flow.product or ""] for flow in plan.flows],
            [senders[flow.leg][flow.from_] for flow in plan.flows],
            [receivers.get(flow.leg, customer)[flow.to] for flow in plan.flows],
        )
        amounts, sent = np.zeros(self.shape), np.array([f.amount for f in plan.flows], np.float64)
        np.add.at(amounts, tuple(np.array(cells, np.int64)), sent)
        return Schedule(self.facilities.mask(plan.facilities), amounts)


def is_too_large(instance: Instance) -> bool:
    """Whether a multi-criteria instance has too many amounts for its arrays to fit in memory."""
    return instance.problem == "multi-criteria" and _amounts(instance) > MOST_AMOUNTS


def _days(instance: Instance) -> int:
    return int(max(instance.supply.day.max(initial=1), instance.demand.day.max(initial=1)))


def _amounts(instance: Instance) -> int:
    senders = len(instance.sources) + len(instance.facilities)
    receivers = len(instance.facilities) + len(instance.customers)
    return _days(instance) * max(len(instance.products), 1) * senders * receivers


def stock_network(instance: Instance) -> StockNetwork:
    facilities, supply, demand = instance.facilities, instance.supply, instance.demand
    days = _days(instance)
    if is_too_large(instance):
        raise InputError(
            f"{days:,} days of {len(instance.products):,} products on every lane make"
            f" {_amounts(instance):,} amounts to decide, and the most is {MOST_AMOUNTS:,}."
            " Merge days into longer periods, or group products or nearby customers."
        )
    supplies = _by_day(instance, days, supply, table_rows(instance.sources, supply.source))
    demands = _by_day(instance, days, demand, table_rows(instance.customers, demand.customer))
    return StockNetwork(
        source_ids=instance.sources.id,
        facilities=facility_choice(instance),
        customer_ids=instance.customers.id,
        product_ids=instance.products.id,
        supply=supplies * ~instance.sources.forced_closed,
        demand=demands,
        stock=_by_facility(instance, "stock", 0.0),
        handling_cost=_by_facility(instance, "handling_cost", facilities.handling_cost),
        min_inflow=_by_facility(instance, "min_inflow", 0.0),
        throughput=_by_facility(instance, "throughput", np.inf),
        distance=_lanes(instance),
        unit_cost=instance.products.unit_cost.copy(),
        vehicle_capacity=instance.vehicles.capacity.copy(),
        vehicle_cost=instance.vehicles.cost_per_distance.copy(),
        distance_to_rail=facilities.distance_to_rail.copy(),
        distance_to_road=facilities.distance_to_road.copy(),
        weights=np.array([getattr(instance.settings, f"weight_{name}") for name in CRITERIA]),
    )


def _by_day(instance: Instance, days: int, table: Supply | Demand, places: Ints) -> Floats:
    tier = instance.sources if isinstance(table, Supply) else instance.customers
    amounts = np.zeros((days, len(instance.products), len(tier)))
    cells = table.day.astype(np.int64) - 1, table_rows(instance.products, table.product), places
    np.add.at(amounts, cells, table.amount)
    return amounts


def _by_facility(instance: Instance, column: str, blank: float | Floats) -> Floats:
    table = instance.facility_products
    values = np.full((len(instance.products), len(instance.facilities)), np.nan)
    cells = (
        table_rows(instance.products, table.product),
        table_rows(instance.facilities, table.facility),
    )
    values[cells] = getattr(table, column)
    return np.where(np.isnan(values), blank, values)


def _lanes(instance: Instance) -> Floats:
    trunk = instance.distance_matrix("source", "facility", "trunk")
    direct = instance.distance_matrix("source", "customer")
    transfer = instance.distance_matrix("facility", "facility")
    np.fill_diagonal(transfer, np.inf)
    if not instance.settings.direct_delivery:
        direct[:] = np.inf
    distance = np.block([[trunk, direct], [transfer, delivery_distances(instance)]])
    if len(instance.vehicles) and not instance.vehicles.capacity.any():
        distance[:] = np.inf  # no vehicle can carry anything
    return distance
