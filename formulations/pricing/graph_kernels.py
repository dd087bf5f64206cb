"""Which customers pricing looks at, and which of them are each other's neighbours."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import kernel

FLAGS = 62  # the bits of a route's memory
RATES, RATE_STEP = 24, 0.85


@kernel
def find_nearest(lanes: Floats, nearest: Ints) -> None:
    """For each row, the columns of its shortest lanes, by insertion."""
    wanted = nearest.shape[1]
    for row in range(len(lanes)):
        for column in range(len(lanes)):
            place = min(column, wanted)
            while place > 0 and lanes[row, column] < lanes[row, nearest[row, place - 1]]:
                if place < wanted:
                    nearest[row, place] = nearest[row, place - 1]
                place -= 1
            if place < wanted:
                nearest[row, place] = column


@kernel
def choose_flags(apart: Floats, flag: Ints) -> None:
    """Give each customer the flag whose nearest holder is farthest away."""
    to_holder = np.full((FLAGS, len(apart)), np.inf)
    for customer in range(len(apart)):
        chosen = customer % FLAGS
        for other in range(FLAGS):
            if to_holder[other, customer] > to_holder[chosen, customer]:
                chosen = other
        flag[customer] = 1 << chosen
        for other in range(len(apart)):
            to_holder[chosen, other] = min(to_holder[chosen, other], apart[customer, other])


@kernel
def share_neighbours(neighbours: Ints, flag: Ints, remembered: Ints) -> None:
    """`remembered[one, other]` gains the flags of the customers in both neighbourhoods."""
    count = len(flag)
    holders, sizes = np.empty((count, count), dtype=np.int64), np.zeros(count, dtype=np.int64)
    for customer in range(count):
        taken = 0
        for rank in range(-1, neighbours.shape[1]):
            member = neighbours[customer, rank] if rank >= 0 else customer
            if not taken & flag[member]:  # within a neighbourhood a flag must mean one customer
                taken |= flag[member]
                holders[member, sizes[member]] = customer
                sizes[member] += 1
    for member in range(count):
        for one in holders[member, : sizes[member]]:
            for other in holders[member, : sizes[member]]:
                remembered[one, other] |= flag[member]


@kernel
def count_worth_visiting(least_cost: Floats, prize: Floats, weight: Ints, room: int) -> int:
    """How many customers, the nearest first, a route of negative reduced cost could visit.

    A route whose farthest customer is c costs `least_cost[c]` at least. It earns no more than a
    knapsack of the customers up to c, which any rate per level of load bounds from above.
    """
    rates, earned = np.zeros(RATES), np.zeros(RATES)
    for customer in range(len(prize)):
        rates[-1] = max(rates[-1], prize[customer] / weight[customer])
    for step in range(RATES - 2, 0, -1):
        rates[step] = rates[step + 1] * RATE_STEP
    reach = 0
    for customer in range(len(prize)):
        most = np.inf
        for step in range(RATES):
            earned[step] += max(0.0, prize[customer] - rates[step] * weight[customer])
            most = min(most, earned[step] + rates[step] * room)
        if least_cost[customer] < most:
            reach = customer + 1
        elif least_cost[customer] >= rates[-1] * room:
            break
    return reach


@kernel
def price_lanes(length: Floats, rate: float, price: Floats, customers: Ints, cost: Floats) -> None:
    """Reduced costs within an area. `price` covers all customers, or is empty."""
    for to in range(len(customers)):
        for origin in range(len(customers)):
            cost[to, origin] = rate * length[to, origin] if length[to, origin] < np.inf else np.inf
        if len(price):
            for origin in range(len(customers)):
                cost[to, origin] -= price[customers[to], customers[origin]]
