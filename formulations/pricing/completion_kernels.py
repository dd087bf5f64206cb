"""Bounds on the rest of a route: q-routes without 2-cycles (Christofides, Mingozzi, Toth 1981)."""

import numpy as np

from hybrid_lrp.formulations.pricing.graph import Completions, PricingDepot, PricingGraph
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.kernels import hot, kernel


@kernel
def complete(graph: PricingGraph, depot: PricingDepot, ways: Completions, least: Floats) -> None:
    """Fill `ways`, and `least[level]` with a bound on any route of that load."""
    count = len(graph.weight)
    for customer in range(count):
        ways.best[0, customer] = depot.end_cost[customer]
        ways.successor[0, customer] = -1
        ways.second[0, customer] = np.inf
    for level in range(1, depot.vehicle_room[-1] + 1):
        for customer in range(count):
            ways.best[level, customer] = ways.best[level - 1, customer]
            ways.successor[level, customer] = ways.successor[level - 1, customer]
            ways.second[level, customer] = ways.second[level - 1, customer]
        cheapest = np.inf
        for customer in range(count):
            left = level - graph.weight[customer]
            if left >= 0 and depot.prize[customer] > -np.inf:
                _offer_successor(graph, ways, level, customer, depot.prize[customer])
                whole = depot.start_cost[customer] + ways.best[left, customer]
                cheapest = min(cheapest, whole - depot.prize[customer])
        least[level] = cheapest + depot.vehicle_cost[vehicle_for(depot, level)]


@hot
def vehicle_for(depot: PricingDepot, level: int) -> int:
    """The cheapest of the depot's vehicles that holds this load."""
    vehicle = 0
    while depot.vehicle_room[vehicle] < level:
        vehicle += 1
    return vehicle


@hot
def _offer_successor(
    graph: PricingGraph, ways: Completions, level: int, successor: int, prize: float
) -> None:
    """Let every customer go on to `successor`."""
    left = level - graph.weight[successor]
    best, second, chosen = ways.best[level], ways.second[level], ways.successor[level]
    lanes, onward = graph.cost[successor], ways.successor[left, successor]
    if left == 0 or ways.best[left, successor] < ways.best[left - 1, successor]:
        rest, kept = ways.best[left, successor] - prize, max(onward, 0)
        before = best[kept], second[kept], chosen[kept]
        for customer in range(len(lanes)):  # free of branches, so that it is vectorised
            best[customer], second[customer], chosen[customer] = _two_best(
                best[customer],
                second[customer],
                chosen[customer],
                lanes[customer] + rest,
                successor,
            )
        if onward >= 0:
            best[kept], second[kept], chosen[kept] = before
    if onward >= 0:
        value = lanes[onward] + ways.second[left, successor] - prize
        best[onward], second[onward], chosen[onward] = _two_best(
            best[onward], second[onward], chosen[onward], value, successor
        )


@hot
def _two_best(
    best: float, second: float, chosen: int, value: float, successor: int
) -> tuple[float, float, int]:
    wins = value < best
    loser = best if wins else value
    is_second = (chosen != successor) & (loser < second)
    return value if wins else best, loser if is_second else second, successor if wins else chosen
