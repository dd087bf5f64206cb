"""The paper's six steps to a random chromosome (section 2.1), for a given set of facilities."""

import numpy as np

from hybrid_lrp.heuristics.papers.multi_criteria.ledger import (
    CompiledStock,
    Ledger,
    above_minimum,
    cancel,
    carry_stock_over,
    free_space,
    new_ledger,
    opening_stock,
    room,
    ship,
    shortfall,
    spare,
)
from hybrid_lrp.heuristics.papers.multi_criteria.settling import settle_day
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.random import RandomState, below, uniform


@kernel
def draw_flows(network: CompiledStock, is_open: Bools, amounts: Floats, state: RandomState) -> None:
    """Fill matrices of zeros (step 1). Step 5 is part of settling, and does not affect step 6."""
    stock = opening_stock(network, is_open)
    for day in range(len(amounts)):
        ledger = new_ledger(day, is_open, amounts[day], stock)
        for product in range(len(stock)):
            for facility in range(network.facilities):
                if is_open[facility]:
                    _draw_trunk(network, ledger, product, facility, state)
                    _clear_if_out_of_range(network, ledger, product, facility)
                    _draw_deliveries(network, ledger, product, facility, state)
            _draw_transfers(network, ledger, product, state)
        settle_day(network, ledger, False, state)
        carry_stock_over(network, ledger)


@hot
def _draw_amount(network: CompiledStock, most: float, state: RandomState) -> float:
    """A whole number of quanta from 0 to `most`."""
    choices = np.floor(max(0.0, most) / network.quantum) + 1
    return float(np.floor(uniform(state) * choices) * network.quantum)


@hot
def _draw_trunk(
    network: CompiledStock, ledger: Ledger, product: int, facility: int, state: RandomState
) -> None:
    """Step 2. The day's need caps the draws, for supply and capacity may be all but unlimited."""
    need = network.reserve[ledger.day, product]
    for demand in network.demand[ledger.day, product]:
        need += demand
    for source in range(network.sources):
        most = min(need, spare(network, ledger, product, source))
        amount = _draw_amount(network, min(most, free_space(network, ledger, facility)), state)
        need -= ship(network, ledger, product, source, facility, amount)


@hot
def _clear_if_out_of_range(
    network: CompiledStock, ledger: Ledger, product: int, facility: int
) -> None:
    """Step 3."""
    is_too_much = ledger.received[product, facility] > network.throughput[product, facility]
    if is_too_much or above_minimum(network, ledger, product, facility) < 0:
        for source in range(network.sources):
            cancel(network, ledger, product, source, facility, np.inf)


@hot
def _draw_deliveries(
    network: CompiledStock, ledger: Ledger, product: int, facility: int, state: RandomState
) -> None:
    """Step 4. It begins at a random customer, since the first ones get the most."""
    customers, sender = network.demand.shape[2], network.sources + facility
    left, first = spare(network, ledger, product, sender), below(state, customers)
    for turn in range(first, first + customers):
        if left < network.quantum:
            return
        receiver = network.facilities + turn % customers
        most = min(left, shortfall(network, ledger, product, receiver))
        left -= ship(network, ledger, product, sender, receiver, _draw_amount(network, most, state))


@hot
def _draw_transfers(
    network: CompiledStock, ledger: Ledger, product: int, state: RandomState
) -> None:
    """Step 6, on one side of the diagonal."""
    upward = uniform(state) < 0.5
    for facility in range(network.facilities):
        sender = network.sources + facility
        for other in range(network.facilities):
            if ledger.is_open[facility] and ledger.is_open[other] and (facility < other) == upward:
                left = spare(network, ledger, product, sender)
                most = min(left, room(network, ledger, product, other))
                ship(network, ledger, product, sender, other, _draw_amount(network, most, state))
