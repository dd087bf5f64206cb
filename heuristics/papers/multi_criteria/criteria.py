"""The criteria that depend on flows, at compiled speed, and the paper's fitness."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.stock import TRIP_TOLERANCE, StockNetwork


class FlowPrices(NamedTuple):
    distance: Floats  # [sender, receiver]; 0 where there is no lane, and so no flow
    unit_cost: Floats
    handling_cost: Floats  # [product, facility]
    trips_per_unit: Floats  # per vehicle type that can carry anything
    vehicle_cost: Floats


def prices(problem: StockNetwork) -> FlowPrices:
    carries = problem.vehicle_capacity > 0
    return FlowPrices(
        distance=np.where(np.isfinite(problem.distance), problem.distance, 0.0),
        unit_cost=problem.unit_cost,
        handling_cost=problem.handling_cost,
        trips_per_unit=1 / problem.vehicle_capacity[carries],
        vehicle_cost=problem.vehicle_cost[carries],
    )


def adaptation(criteria: Floats) -> Floats:
    """Equation (14) for each row of criteria: the sum of least / own, which is 1 for 0 / 0."""
    least = criteria.min(axis=0)
    return np.asarray(
        np.divide(least, criteria, out=np.ones(criteria.shape), where=criteria > least).sum(axis=1)
    )


@kernel
def flow_criteria(prices: FlowPrices, amounts: Floats, rows: Ints) -> tuple[float, float, float]:
    """Transport, handling and fuel of flows in which only `rows` hold anything."""
    days, products, _, receivers = amounts.shape
    # Sums are kept by column until the end, which lets the loops use vector instructions.
    transport, fuel = np.zeros(receivers), np.zeros(receivers)
    loads, rates, handling = np.zeros(receivers), np.zeros(receivers), 0.0
    for day in range(days):
        for row in rows:
            distance = prices.distance[row]
            loads[:] = 0.0
            for product in range(products):
                flows, unit_cost = amounts[day, product, row], prices.unit_cost[product]
                for column in range(receivers):
                    loads[column] += flows[column]
                    transport[column] += flows[column] * distance[column] * unit_cost
                for facility in range(prices.handling_cost.shape[1]):
                    handling += flows[facility] * prices.handling_cost[product, facility]
            if len(prices.vehicle_cost):
                _add_fuel(prices, loads, distance, rates, fuel)
    return transport.sum(), handling, fuel.sum()


@hot
def _add_fuel(
    prices: FlowPrices, loads: Floats, distance: Floats, rates: Floats, fuel: Floats
) -> None:
    for column in range(len(loads)):
        rates[column] = np.inf if loads[column] > 0 else 0.0
    for vehicle in range(len(prices.vehicle_cost)):
        trips_per_unit, cost = prices.trips_per_unit[vehicle], prices.vehicle_cost[vehicle]
        for column in range(len(loads)):
            trips = max(1.0, np.ceil(loads[column] * trips_per_unit - TRIP_TOLERANCE))
            rates[column] = min(rates[column], (2 * trips - 1) * cost)
    for column in range(len(loads)):
        fuel[column] += rates[column] * distance[column]
