"""A large network cut down to each receiver's most attractive lanes at the present prices.

A receiver may go short at the price of its first lane left out. So prices move in small steps, and
no prohibitive cost ever sends the simplex through all the lanes.
"""

import numpy as np

from hybrid_lrp.heuristics.flows.simplex import NONE, Network
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.kernels import kernel

LENGTH = 8


def shortlisted(network: Network, prices: Floats, is_open: Bools) -> Network:
    receivers = len(network.shortage_cost)
    short = network._replace(
        first=np.zeros(receivers + 1, np.int64),
        tail=np.empty(receivers * LENGTH, np.int32),
        cost=np.empty(receivers * LENGTH),
        ranked=False,
        shortage_cost=network.shortage_cost.copy(),
    )
    prices = np.where(is_open, prices, np.inf)
    floors = [tier.min(initial=np.inf) for tier in np.split(prices, [network.upper_tier])]
    _fill(network, prices, np.array(floors), short)
    return short


@kernel
def _fill(network: Network, prices: Floats, floors: Floats, short: Network) -> None:
    lanes, offers = np.empty(LENGTH + 1, np.int64), np.empty(LENGTH + 1)
    for receiver in range(len(network.shortage_cost)):
        floor, worst = floors[int(network.owner[receiver] == NONE)], network.shortage_cost[receiver]
        count = 0
        for lane in range(network.first[receiver], network.first[receiver + 1]):
            if network.cost[lane] + floor >= worst:
                break
            offer = network.cost[lane] + prices[network.tail[lane]]
            if offer < worst:
                place, count = min(count, LENGTH), min(count + 1, LENGTH + 1)
                while place > 0 and offer < offers[place - 1]:
                    lanes[place], offers[place] = lanes[place - 1], offers[place - 1]
                    place -= 1
                lanes[place], offers[place] = lane, offer
                worst = offers[LENGTH] if count > LENGTH else worst
        first, count = short.first[receiver], min(count, LENGTH)
        for k in range(count):
            short.tail[first + k] = network.tail[lanes[k]]
            short.cost[first + k] = network.cost[lanes[k]]
        short.first[receiver + 1], short.shortage_cost[receiver] = first + count, worst
