"""Estimates of what each depot would pay to serve each stop, or each route of a plan."""

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts.data import Items, LayoutSpace
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.routing.state import Tours
from hybrid_lrp.instances.arrays import Floats, Ints

MOST_ITEMS = 1_000


def stop_items(problem: RoutedProblem, radial_weight: float) -> Items:
    """Each stop pays its share of a vehicle's drive out and back."""
    demand = problem.leg.depot_demand
    if len(demand) <= MOST_ITEMS:
        return _items(problem, problem.radial_costs(problem.all_stops, radial_weight), demand)
    order, starts = _clusters(problem)
    strips = (problem.radial_costs(order, radial_weight, part) for part in problem.depot_strips())
    costs = np.vstack([np.add.reduceat(strip, starts, axis=1) for strip in strips])
    return _items(problem, costs, np.add.reduceat(demand[order], starts))


def route_items(problem: RoutedProblem, tours: Tours) -> Items:
    """Each route keeps its loop of stops, and pays the cheapest detour to the depot."""
    leg, stops, starts = problem.leg, tours.stops, tours.starts[:-1]
    following = np.roll(stops, -1)
    following[tours.starts[1:] - 1] = stops[starts]
    places = leg.stop_places
    lanes = np.minimum(
        leg.distances.between(places[stops], places[following], leg.name), problem.far
    )
    costs = np.empty((len(leg.depots), len(starts)))
    for part in problem.depot_strips():
        ways = problem.inbound[part].take(stops, 1) + leg.outbound[part].take(following, 1)
        detours = np.minimum.reduceat(np.minimum(ways, 2 * problem.far) - lanes, starts, axis=1)
        assigning = np.add.reduceat(problem.assignment_cost[part].take(stops, 1), starts, axis=1)
        costs[part] = detours * leg.fleet.cost_per_distance[tours.vehicles] + assigning
    demand = np.add.reduceat(leg.depot_demand[stops], starts)
    hosted = np.setdiff1d(problem.all_stops, stops, assume_unique=True)
    costs = np.hstack([costs, problem.radial_costs(hosted, 1.0)])
    return _items(problem, costs, np.concatenate([demand, leg.depot_demand[hosted]]))


def _items(problem: RoutedProblem, costs: Floats, demand: Floats) -> Items:
    above_cheapest = np.ascontiguousarray(costs - costs.min(axis=0))
    ordinary = np.max(above_cheapest, where=above_cheapest < problem.barring_cost / 2, initial=0.0)
    return Items(
        cost=above_cheapest,
        ranked=np.ascontiguousarray(np.argsort(above_cheapest.T, axis=1), dtype=np.int32),
        demand=np.array(demand),
        credit=np.where(problem.leg.hosts >= 0, problem.stop_cost / 2, 0.0),
        total_demand=float(demand.sum()),
        prohibitive=float(2 * (ordinary + dearest_site(problem.sites)) + problem.barring_cost),
    )


def dearest_site(sites: LayoutSpace) -> float:
    matrix, trucks = sites.trunk.matrix, sites.trunk.vehicles
    longest = np.max(matrix, where=np.isfinite(matrix), initial=0.0)
    trunk = np.max(trucks["fixed_cost"] + 2 * longest * trucks["cost_per_distance"], initial=0.0)
    opening = sum(table["opening_cost"].max(initial=0.0) for table in (sites.depots, sites.sources))
    return float(trunk + opening)


def _clusters(problem: RoutedProblem) -> tuple[Ints, Ints]:
    """The stops in an order that keeps each cluster together, and where each cluster starts."""
    neighbours = problem.network.neighbours
    size = -(-len(neighbours) // MOST_ITEMS)
    cluster = np.full(len(neighbours), -1)
    for stop, near in enumerate(neighbours):
        if cluster[stop] < 0:
            close = near[: 3 * size]
            cluster[close[cluster[close] < 0][:size]] = stop
    order = np.argsort(cluster, kind="stable")
    return order, np.flatnonzero(np.diff(cluster[order], prepend=-1))
