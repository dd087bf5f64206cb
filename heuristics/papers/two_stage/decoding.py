"""From one part of a chromosome to the shipments of one stage."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.sites import (
    SiteRules,
    count_open,
    first_sites,
    open_at_least_the_fewest,
    price_sites,
)
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel
from hybrid_lrp.instances.solver.references import by_reference


@by_reference
class Stage(NamedTuple):
    """A transportation problem whose senders must be opened."""

    senders: SiteRules
    unit_cost: Floats  # [receiver, sender]


class StageGenes(NamedTuple):
    """The genes of one stage."""

    priorities: Ints  # a permutation of 0, 1, ...: for the senders, then for the receivers
    sites: int  # how many senders to use


class StageShipments(NamedTuple):
    """What a part decodes to. Each shipment fills a receiver or empties a sender."""

    is_open: Bools
    sent: Floats  # per sender
    senders: Ints  # per shipment, and so are the next two; those not needed have the amount 0
    receivers: Ints
    amounts: Floats


@kernel
def decode(stage: Stage, part: StageGenes, needs: Floats) -> tuple[StageShipments, float, float]:
    """The transport, its cost and its faults."""
    sender_count, most = stage.unit_cost.shape[1], len(part.priorities)
    sender_ranking, receiver_ranking = _rankings(part.priorities, sender_count)
    total = needs.sum()
    is_open = first_sites(stage.senders, sender_ranking, part.sites, total)
    ends = np.zeros(most, np.int64), np.zeros(most, np.int64)
    transport = StageShipments(is_open, np.zeros(sender_count), ends[0], ends[1], np.zeros(most))
    shipping_cost, unmet = _ship(stage, transport, sender_ranking, receiver_ranking, needs)
    for sender in range(sender_count):
        is_open[sender] = transport.sent[sender] > 0 or stage.senders.forced_open[sender]
    open_at_least_the_fewest(stage.senders, sender_ranking, is_open)
    opening_cost, miscount = price_sites(stage.senders, is_open)
    faults = miscount + (unmet / total * len(needs) if unmet > 0 else 0.0)
    return transport, opening_cost + shipping_cost, faults


@inline
def _rankings(priorities: Ints, sender_count: int) -> tuple[Ints, Ints]:
    """The senders and the receivers, each from the highest priority down."""
    count = len(priorities)
    nodes = np.zeros(count, np.int64)
    for node in range(count):
        nodes[count - 1 - priorities[node]] = node
    ranked = np.zeros(count, np.int64)
    next_sender, next_receiver = 0, sender_count
    for position in range(count):
        node = nodes[position]
        if node < sender_count:
            ranked[next_sender] = node
            next_sender += 1
        else:
            ranked[next_receiver] = node - sender_count
            next_receiver += 1
    return ranked[:sender_count], ranked[sender_count:]


@hot
def _ship(
    stage: Stage,
    transport: StageShipments,
    sender_ranking: Ints,
    receiver_ranking: Ints,
    needs: Floats,
) -> tuple[float, float]:
    """Fill each receiver in turn from its cheapest senders. Returns the cost and what is unmet."""
    cost, unmet, shipment = 0.0, 0.0, 0
    for receiver in receiver_ranking:
        need = needs[receiver]
        while need > needs[receiver] * SUM_TOLERANCE:
            sender = _cheapest_sender(stage, transport, receiver)
            if sender < 0:
                sender = _open_next_sender(stage, transport, sender_ranking, receiver)
            if sender < 0:
                unmet += need
                break
            amount = min(need, stage.senders.capacity[sender] - transport.sent[sender])
            transport.senders[shipment], transport.receivers[shipment] = sender, receiver
            transport.amounts[shipment] = amount
            transport.sent[sender] += amount
            cost += amount * stage.unit_cost[receiver, sender]
            need, shipment = need - amount, shipment + 1
    return cost, unmet


@hot
def _has_stock(stage: Stage, transport: StageShipments, sender: int) -> bool:
    return bool(transport.sent[sender] * (1 + 1e-14) < stage.senders.capacity[sender])


@hot
def _cheapest_sender(stage: Stage, transport: StageShipments, receiver: int) -> int:
    cheapest, least = -1, np.inf
    for sender in range(len(transport.sent)):
        cost = stage.unit_cost[receiver, sender]
        if cost < least and transport.is_open[sender] and _has_stock(stage, transport, sender):
            cheapest, least = sender, cost
    return cheapest


@hot
def _open_next_sender(stage: Stage, transport: StageShipments, ranking: Ints, receiver: int) -> int:
    """Open the first sender that can reach a stranded receiver, if one more may open."""
    if count_open(transport.is_open) < stage.senders.max_open:
        for sender in ranking:
            reaches = stage.senders.may_open[sender] and stage.unit_cost[receiver, sender] < np.inf
            if reaches and _has_stock(stage, transport, sender):
                transport.is_open[sender] = True
                return int(sender)
    return -1
