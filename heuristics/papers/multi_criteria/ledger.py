"""The network as the kernels see it, and one day's flows with their running totals.

Matrices are those of `StockNetwork`: facility `f` is column `f` and row `sources + f`.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.kernels import hot, inline
from hybrid_lrp.instances.solver.references import by_reference
from hybrid_lrp.instances.solver.stock import StockNetwork


@by_reference
class CompiledStock(NamedTuple):
    sources: int
    facilities: int
    supply: Floats  # [day, product, source]
    demand: Floats  # [day, product, customer]
    reserve: Floats  # [day, product]: the stock to keep overnight for later days' lack of supply
    stock: Floats  # [product, facility], and so are the next two
    min_inflow: Floats
    throughput: Floats
    capacity: Floats
    distance: Floats
    quantum: float
    dust: float  # a smaller amount is rounding error


def compile_stock(problem: StockNetwork, quantum: float) -> CompiledStock:
    demand = problem.demand.sum(axis=2)
    return CompiledStock(
        sources=len(problem.source_ids),
        facilities=len(problem.facilities),
        supply=problem.supply,
        demand=problem.demand,
        reserve=problem.reserve,
        stock=problem.stock,
        min_inflow=problem.min_inflow,
        throughput=problem.throughput,
        capacity=problem.facilities.capacity,
        distance=problem.distance,
        quantum=quantum,
        dust=max(1e-9, 1e-14 * float(demand.max(initial=0.0))),
    )


class Ledger(NamedTuple):
    """One day. A closed facility has no stock and no flows."""

    day: int
    is_open: Bools
    amounts: Floats  # [product, sender, receiver]
    stock: Floats  # [product, facility], in the morning
    sent: Floats  # [product, sender]
    received: Floats  # [product, receiver]


@inline
def opening_stock(network: CompiledStock, is_open: Bools) -> Floats:
    stock = np.zeros(network.stock.shape)
    for product in range(len(stock)):
        for facility in range(network.facilities):
            if is_open[facility]:
                stock[product, facility] = network.stock[product, facility]
    return stock


@inline
def new_ledger(day: int, is_open: Bools, amounts: Floats, stock: Floats) -> Ledger:
    """A ledger whose totals are still 0."""
    products, senders, receivers = amounts.shape
    sent, received = np.zeros((products, senders)), np.zeros((products, receivers))
    return Ledger(day, is_open, amounts, stock, sent, received)


@hot
def may_send(network: CompiledStock, is_open: Bools, sender: int) -> bool:
    return sender < network.sources or bool(is_open[sender - network.sources])


@hot
def tally(network: CompiledStock, ledger: Ledger) -> None:
    products, senders, receivers = ledger.amounts.shape
    for product in range(products):
        for sender in range(senders):
            if may_send(network, ledger.is_open, sender):
                total = 0.0
                for receiver in range(receivers):
                    total += ledger.amounts[product, sender, receiver]
                    ledger.received[product, receiver] += ledger.amounts[product, sender, receiver]
                ledger.sent[product, sender] = total


@hot
def ship(
    network: CompiledStock, ledger: Ledger, product: int, sender: int, receiver: int, amount: float
) -> float:
    """Add to a flow, if there is a lane and something to add. Returns what was added."""
    if amount <= network.dust or network.distance[sender, receiver] == np.inf:
        return 0.0
    _book(ledger, product, sender, receiver, amount)
    return amount


@hot
def cancel(
    network: CompiledStock, ledger: Ledger, product: int, sender: int, receiver: int, most: float
) -> float:
    """Take up to `most` off a flow. Returns what was taken."""
    if most <= network.dust:
        return 0.0
    flow = float(ledger.amounts[product, sender, receiver])
    amount = flow if flow <= most + network.dust else most
    _book(ledger, product, sender, receiver, -amount)
    return amount


@hot
def _book(ledger: Ledger, product: int, sender: int, receiver: int, amount: float) -> None:
    ledger.amounts[product, sender, receiver] += amount
    ledger.sent[product, sender] += amount
    ledger.received[product, receiver] += amount


@hot
def spare(network: CompiledStock, ledger: Ledger, product: int, sender: int) -> float:
    """What a source or a facility has left to send; below 0 if it sends too much."""
    facility = sender - network.sources
    if facility < 0:
        held = network.supply[ledger.day, product, sender]
    else:
        held = ledger.stock[product, facility] + ledger.received[product, facility]
    return float(held - ledger.sent[product, sender])


@hot
def shortfall(network: CompiledStock, ledger: Ledger, product: int, receiver: int) -> float:
    """What the customer of a column still needs; below 0 if it gets too much."""
    demand = network.demand[ledger.day, product, receiver - network.facilities]
    return float(demand - ledger.received[product, receiver])


@hot
def free_space(network: CompiledStock, ledger: Ledger, facility: int) -> float:
    space = network.capacity[facility]
    for product in range(len(ledger.stock)):
        space -= ledger.stock[product, facility] + ledger.received[product, facility]
    return float(space)


@hot
def room(network: CompiledStock, ledger: Ledger, product: int, facility: int) -> float:
    """How much more of a product a facility can take in; below 0 if it takes too much."""
    unused = network.throughput[product, facility] - ledger.received[product, facility]
    return float(min(unused, free_space(network, ledger, facility)))


@hot
def above_minimum(network: CompiledStock, ledger: Ledger, product: int, facility: int) -> float:
    """By how much a facility's inflow from the sources exceeds `min_inflow`."""
    inflow = 0.0
    for source in range(network.sources):
        inflow += ledger.amounts[product, source, facility]
    return float(inflow - network.min_inflow[product, facility])


@hot
def carry_stock_over(network: CompiledStock, ledger: Ledger) -> None:
    for product in range(len(ledger.stock)):
        for facility in range(network.facilities):
            left = spare(network, ledger, product, network.sources + facility)
            ledger.stock[product, facility] = max(0.0, left)
