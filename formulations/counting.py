"""What every plan needs at least: so many sites and vehicles, at so much."""

import math

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Sites, Vehicles

# Limits are kept to a relative 1e-9. Counting allows a little more, for its own rounding errors.
COUNT_TOLERANCE = 4e-9


def usable_fleet(instance: Instance, leg: str) -> Vehicles:
    fleet = instance.fleet(leg)
    return fleet.take(fleet.count > 0)


def room(capacity: Floats, total: float) -> Floats:
    """Capacities with their tolerance, none above the `total` that there is to hold."""
    return np.minimum(with_tolerance(capacity), total)


def routed_demand(instance: Instance) -> tuple[float, int]:
    """The least demand, and the fewest customers, that hosts leave for the vehicles."""
    demand, facilities = instance.customers.demand, instance.facilities
    hosts = instance.hosts[(instance.hosts >= 0) & ~facilities.forced_closed]
    most_open = int(min(instance.settings.max_facilities, len(hosts)))
    spared = hosts[np.argsort(-demand[hosts], kind="stable")[:most_open]]
    return float(np.delete(demand, spared).sum()), len(demand) - most_open


def fewest_to_hold(capacities: Floats, amount: float) -> int:
    """How many of the capacities it takes to hold `amount`; one more than all if they cannot."""
    if amount <= 0:
        return 0
    held = np.cumsum(np.sort(capacities)[::-1])
    return int(np.searchsorted(held, amount * (1 - COUNT_TOLERANCE))) + 1


def fewest_sites(sites: Sites, amount: float, needed: bool) -> int:
    """The fewest open sites that hold `amount`, forced ones included; one at least if `needed`."""
    forced, free = sites.forced_open, ~sites.forced_open & ~sites.forced_closed
    rest = amount * (1 - COUNT_TOLERANCE) - sites.capacity[forced].sum()
    return max(int(forced.sum()) + fewest_to_hold(sites.capacity[free], rest), int(needed))


def fewest_facilities(instance: Instance) -> int:
    demand = instance.customers.demand
    fewest = fewest_sites(instance.facilities, demand.sum(), len(demand) > 0)
    return max(fewest, int(instance.settings.min_facilities))


def single_vehicles(fleet: Vehicles, most_routes: int) -> Vehicles:
    """A row for each vehicle that a plan of at most `most_routes` routes could use."""
    copies = np.minimum(fleet.count, most_routes).astype(np.int64)
    return fleet.take(np.repeat(np.arange(len(fleet)), copies))


def fewest_routes(fleet: Vehicles, amount: float, stops: int, most_routes: int) -> int:
    """The fewest routes that carry `amount` to at least `stops` stops."""
    return max(fewest_to_hold(single_vehicles(fleet, most_routes).capacity, amount), int(stops > 0))


def cheapest_selection(
    cost: Floats, capacity: Floats, forced: Bools, amount: float, fewest: int, most: float
) -> tuple[float, Floats]:
    """A bound on the cost of `fewest` to `most` items that hold `amount`, and the shares taken.

    It is the better of two relaxations: one keeps the number of items, the other the amount.
    """
    by_cost = np.lexsort((cost, ~forced))
    wanted = forced | (cost < 0)
    by_number = np.zeros(len(cost))
    by_number[by_cost[: max(fewest, int(min(wanted.sum(), most)))]] = 1.0

    by_amount = wanted.astype(float)
    missing = amount * (1 - COUNT_TOLERANCE) - capacity[wanted].sum()
    if missing > 0:
        others = np.flatnonzero(~wanted & (capacity > 0))
        others = others[np.argsort(cost[others] / capacity[others], kind="stable")]
        before = np.cumsum(capacity[others]) - capacity[others]
        by_amount[others] = np.clip((missing - before) / capacity[others], 0.0, 1.0)
    taken = by_number if cost @ by_number >= cost @ by_amount else by_amount
    return float(cost @ taken), taken


def least_fleet_cost(fleet: Vehicles, amount: float, stops: int, most_routes: int) -> float:
    """The fixed costs of the vehicles that carry `amount` to at least `stops` stops."""
    vehicles = single_vehicles(fleet, most_routes)
    fewest = fewest_routes(fleet, amount, stops, most_routes)
    capacity, forced = room(vehicles.capacity, amount), np.zeros(len(vehicles), dtype=bool)
    return cheapest_selection(vehicles.fixed_cost, capacity, forced, amount, fewest, math.inf)[0]


def least_source_cost(instance: Instance) -> float:
    """The opening costs of the sources that supply all demand."""
    sources = instance.sources.take(~instance.sources.forced_closed)
    total = float(instance.customers.demand.sum())
    fewest = fewest_sites(sources, total, fewest_facilities(instance) > 0)
    capacity = room(sources.capacity, total)
    return cheapest_selection(
        sources.opening_cost, capacity, sources.forced_open, total, fewest, math.inf
    )[0]
