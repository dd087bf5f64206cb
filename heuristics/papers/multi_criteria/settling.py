"""Making flow matrices keep the limits: cut what is too much, then supply what is missing.

Like the paper's start, it picks senders at random and never looks at a cost.
"""

import numpy as np

from hybrid_lrp.heuristics.papers.multi_criteria.ledger import (
    CompiledStock,
    Ledger,
    above_minimum,
    cancel,
    carry_stock_over,
    may_send,
    new_ledger,
    opening_stock,
    room,
    ship,
    shortfall,
    spare,
    tally,
)
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.kernels import hot, kernel, step
from hybrid_lrp.instances.solver.random import RandomState, below


@kernel
def settle(
    network: CompiledStock, is_open: Bools, amounts: Floats, lean: bool, state: RandomState
) -> float:
    """Mend the flows of every day. Returns the units by which they still miss the limits.

    `lean` gives up transfers and stock that no later day needs, which frees supply and space.
    """
    stock, missed = opening_stock(network, is_open), 0.0
    for day in range(len(amounts)):
        ledger = new_ledger(day, is_open, amounts[day], stock)
        tally(network, ledger)
        missed += settle_day(network, ledger, lean, state)
        carry_stock_over(network, ledger)
    return missed


@step
def settle_day(network: CompiledStock, ledger: Ledger, lean: bool, state: RandomState) -> float:
    products, missed = len(ledger.stock), 0.0
    for product in range(products):
        _cut_at_sources_and_customers(network, ledger, product)
        if lean:
            _give_up_surplus(network, ledger, product)
        missed += _reach_min_inflows(network, ledger, product)
    for facility in range(network.facilities):
        if ledger.is_open[facility]:
            missed += _cut_inflow(network, ledger, facility)
    for product in range(products):
        _cut_overdrafts(network, ledger, product)
        missed += _meet_demand(network, ledger, product, lean, state)
    if lean:
        for product in range(products):
            _lay_in_reserve(network, ledger, product, state)
    return missed


@hot
def _cut_at_sources_and_customers(network: CompiledStock, ledger: Ledger, product: int) -> None:
    _, senders, receivers = ledger.amounts.shape
    for receiver in range(network.facilities, receivers):
        excess, sender = -shortfall(network, ledger, product, receiver), 0
        while excess > network.dust and sender < senders:
            excess -= cancel(network, ledger, product, sender, receiver, excess)
            sender += 1
    for source in range(network.sources):
        _cut_row(network, ledger, product, source, 0)


@hot
def _cut_row(
    network: CompiledStock, ledger: Ledger, product: int, sender: int, first: int
) -> float:
    """Cut what a sender does not have, from the last column back to `first`. Returns the rest."""
    excess, receiver = -spare(network, ledger, product, sender), ledger.amounts.shape[2] - 1
    while excess > network.dust and receiver >= first:
        excess -= cancel(network, ledger, product, sender, receiver, excess)
        receiver -= 1
    return excess


@hot
def _give_up_surplus(network: CompiledStock, ledger: Ledger, product: int) -> None:
    for facility in range(network.facilities):
        for other in range(network.facilities):
            cancel(network, ledger, product, network.sources + facility, other, np.inf)
    for facility in range(network.facilities):
        surplus = spare(network, ledger, product, network.sources + facility)
        _cut_trunk(network, ledger, product, facility, surplus)


@hot
def _cut_trunk(
    network: CompiledStock, ledger: Ledger, product: int, facility: int, most: float
) -> None:
    """Take up to `most` off a facility's trunk flows, but leave its `min_inflow`."""
    most = min(most, above_minimum(network, ledger, product, facility))
    for source in range(network.sources):
        most -= cancel(network, ledger, product, source, facility, most)


@hot
def _reach_min_inflows(network: CompiledStock, ledger: Ledger, product: int) -> float:
    """Use spare supply first, then what the sources send elsewhere. Returns what is missed."""
    missed = 0.0
    for facility in range(network.facilities):
        if not ledger.is_open[facility]:
            continue
        lack = -above_minimum(network, ledger, product, facility)
        for turn in range(2 * network.sources):
            source = turn % network.sources
            if lack > network.dust and network.distance[source, facility] < np.inf:
                if turn >= network.sources:
                    _free_supply(network, ledger, product, source, lack)
                amount = min(lack, spare(network, ledger, product, source))
                lack -= ship(network, ledger, product, source, facility, amount)
        missed += lack if lack > network.dust else 0.0
    return missed


@hot
def _free_supply(
    network: CompiledStock, ledger: Ledger, product: int, source: int, most: float
) -> None:
    for receiver in range(ledger.amounts.shape[2]):
        amount = most
        if receiver < network.facilities:
            amount = min(most, above_minimum(network, ledger, product, receiver))
        most -= cancel(network, ledger, product, source, receiver, amount)


@hot
def _cut_inflow(network: CompiledStock, ledger: Ledger, facility: int) -> float:
    """Keep a facility's throughput and capacity, cutting transfers first. Returns the excess."""
    products, senders, _ = ledger.amounts.shape
    for product in range(products):
        excess = -room(network, ledger, product, facility)
        if excess > network.dust:
            for sender in range(network.sources, senders):
                excess -= cancel(network, ledger, product, sender, facility, excess)
            _cut_trunk(network, ledger, product, facility, excess)
    excess = 0.0
    for product in range(products):
        excess = max(excess, -room(network, ledger, product, facility))
    return excess if excess > network.dust else 0.0


@hot
def _cut_overdrafts(network: CompiledStock, ledger: Ledger, product: int) -> None:
    """Cut deliveries that a facility cannot cover; if that is not enough, whole transfers."""
    is_settled = False
    while not is_settled:
        is_settled = True
        for sender in range(network.sources, network.sources + network.facilities):
            excess, other = _cut_row(network, ledger, product, sender, network.facilities), 0
            while excess > network.dust and other < network.facilities:
                transfer = cancel(network, ledger, product, sender, other, np.inf)
                is_settled = is_settled and transfer == 0
                excess, other = excess - transfer, other + 1


@hot
def _meet_demand(
    network: CompiledStock, ledger: Ledger, product: int, lean: bool, state: RandomState
) -> float:
    """Step 5 of the start, then stock, then supply through a facility. Returns what is unmet.

    When `lean`, stock comes first.
    """
    customers, unmet = ledger.amounts.shape[2] - network.facilities, 0.0
    first = below(state, customers)
    for turn in range(first, first + customers):
        receiver = network.facilities + (turn - customers if turn >= customers else turn)
        if shortfall(network, ledger, product, receiver) > network.dust:
            for attempt in range(3):
                if attempt < 2:
                    _send_spare(network, ledger, product, receiver, (attempt == 0) == lean, state)
                else:
                    _send_through_facilities(network, ledger, product, receiver, state)
            lack = shortfall(network, ledger, product, receiver)
            unmet += lack if lack > network.dust else 0.0
    return unmet


@hot
def _send_spare(
    network: CompiledStock,
    ledger: Ledger,
    product: int,
    receiver: int,
    stock: bool,
    state: RandomState,
) -> None:
    """Serve a customer from what the facilities (with `stock`) or the sources have left."""
    count = network.facilities if stock else network.sources
    lack, first = shortfall(network, ledger, product, receiver), below(state, count)
    for turn in range(first, first + count):
        if lack <= network.dust:
            return
        sender = turn % count + (network.sources if stock else 0)
        if may_send(network, ledger.is_open, sender):
            amount = min(lack, spare(network, ledger, product, sender))
            lack -= ship(network, ledger, product, sender, receiver, amount)


@hot
def _send_through_facilities(
    network: CompiledStock, ledger: Ledger, product: int, receiver: int, state: RandomState
) -> None:
    lack, first = shortfall(network, ledger, product, receiver), below(state, network.facilities)
    for turn in range(first, first + network.facilities):
        if lack <= network.dust:
            return
        facility = turn % network.facilities
        sender = network.sources + facility
        if ledger.is_open[facility] and network.distance[sender, receiver] < np.inf:
            amount = _take_in(network, ledger, product, facility, lack, state)
            lack -= ship(network, ledger, product, sender, receiver, amount)


@hot
def _take_in(
    network: CompiledStock,
    ledger: Ledger,
    product: int,
    facility: int,
    most: float,
    state: RandomState,
) -> float:
    """Bring up to `most` of the spare supply to a facility. Returns what came."""
    most, came = min(most, room(network, ledger, product, facility)), 0.0
    first = below(state, network.sources)
    for turn in range(first, first + network.sources):
        source = turn % network.sources
        amount = min(most - came, spare(network, ledger, product, source))
        came += ship(network, ledger, product, source, facility, amount)
    return came


@hot
def _lay_in_reserve(
    network: CompiledStock, ledger: Ledger, product: int, state: RandomState
) -> None:
    lack = network.reserve[ledger.day, product]
    for facility in range(network.facilities):
        lack -= spare(network, ledger, product, network.sources + facility)
    first = below(state, network.facilities)
    for turn in range(first, first + network.facilities):
        if ledger.is_open[turn % network.facilities]:
            lack -= _take_in(network, ledger, product, turn % network.facilities, lack, state)
