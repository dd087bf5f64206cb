"""A transportation problem that is solved again and again, each time from a kept solution."""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid_lrp.heuristics.flows.simplex import (
    NONE,
    SpanningTree,
    TransportNetwork,
    link_children,
    optimise,
)
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import kernel
from hybrid_lrp.instances.solver.run import Run

WORK_PER_CALL = 5_000_000
# Rounding errors could make the simplex cycle; any tree is still a solution.
MOST_CALLS = 2_000
SHORTLIST_FROM = 100_000  # lanes of open senders
MOST_SHORTLISTS = 40
NOISE = 1e-13  # flows this small, relative to the largest amount, are rounding errors
MOST_NOISE = 1e-7  # but none that a receiver would miss: relative to its demand, or to 1
BLURRED_FROM = MOST_NOISE / NOISE  # with larger amounts, rounding can hide a small one
SHORTLIST_LENGTH = 8


class Stopped(Exception):
    """The run ended in the middle of a step that has no partial result."""


def poll(run: Run) -> None:
    if run.should_stop():
        raise Stopped


class IncomingLanes(NamedTuple):
    """The lanes into each receiver, as `TransportNetwork` holds them."""

    first: Ints
    tail: NDArray[np.int32]
    cost: Floats
    ranked: bool


def ranked_lanes(blocks: Sequence[tuple[int, Floats]], run: Run) -> IncomingLanes:
    """From blocks of receivers: the first of their senders, and [sender, receiver] costs."""
    size = sum(cost.size for _, cost in blocks)
    tails, costs, counts, filled = np.empty(size, np.int32), np.empty(size), [np.zeros(1, int)], 0
    for first_sender, cost in blocks:
        width = max(1, 200_000 // max(1, len(cost)))
        for first in range(0, cost.shape[1], width):
            poll(run)
            strip = np.ascontiguousarray(cost[:, first : first + width].T)
            order = np.argsort(strip, axis=1)
            strip = np.take_along_axis(strip, order, axis=1)
            is_lane = np.isfinite(strip)
            counts.append(is_lane.sum(axis=1))
            new = slice(filled, filled + counts[-1].sum())
            tails[new], costs[new], filled = order[is_lane] + first_sender, strip[is_lane], new.stop
    return IncomingLanes(np.cumsum(np.concatenate(counts)), tails[:filled], costs[:filled], True)


def listed_lanes(
    senders: Ints, receivers: Ints, cost: Floats, receiver_count: int
) -> IncomingLanes:
    order = np.argsort(receivers, kind="stable")
    first = np.searchsorted(receivers[order], np.arange(receiver_count + 1))
    return IncomingLanes(first, senders[order].astype(np.int32), cost[order], False)


def network_of(
    lanes: IncomingLanes, spare_cost: Floats, shortage_cost: Floats, gates: int = 0
) -> TransportNetwork:
    """An infinite cost forbids a sender to keep, or a receiver to lack, any of its amount.

    The first `gates` receivers pair up with the last `gates` senders: each takes its sender's
    spare supply, must demand as much as that sender has, and closes with it.
    """
    senders, receivers = len(spare_cost), len(shortage_cost)
    dearest = shortage_cost[np.isfinite(shortage_cost)].max(initial=lanes.cost.max(initial=0.0))
    prohibitive = float((dearest or 1.0) * (2 * senders + 2))
    spare_to, owner = np.full(senders, senders + receivers), np.full(receivers, NONE)
    owner[:gates] = np.arange(senders - gates, senders)
    spare_to[senders - gates :] = senders + np.arange(gates)
    return TransportNetwork(
        *lanes,
        spare_to=spare_to,
        spare_cost=np.minimum(spare_cost, prohibitive),
        shortage_cost=np.minimum(shortage_cost, prohibitive),
        owner=owner,
        upper_tier=senders - gates if gates else 0,
        prohibitive=prohibitive,
    )


class Transport:
    def __init__(self, network: TransportNetwork, supply: Floats, demand: Floats) -> None:
        self.network, self._can_send = network, supply > 0
        self._senders, nodes = len(supply), len(supply) + len(demand) + 1
        noise = NOISE * max(supply.max(initial=0.0), demand.max(initial=0.0))
        self._noise = np.full(nodes, noise)  # per node, for the arcs of which it is the receiver
        self._noise[self._senders : -1] = np.minimum(noise, MOST_NOISE * np.maximum(demand, 1.0))
        self._floats, self._ints = np.zeros((3, nodes)), np.zeros((6, nodes), np.int64)
        self.tree, self._floor = SpanningTree(*self._floats, *self._ints), np.zeros(2)
        # At first nothing is sent, and all is short.
        spare = np.bincount(network.spare_to, supply, nodes)[self._senders : -1]
        self.tree.flow[:-1] = np.concatenate([supply, np.maximum(demand - spare, 0.0)])
        self.tree.cost[: self._senders] = network.spare_cost
        self.tree.parent[:-1], self.tree.parent[-1] = nodes - 1, NONE
        self.tree.parent[: self._senders] = network.spare_to
        link_children(self.tree, self._senders)
        self.keep()

    def fork(self) -> "Transport":
        """A copy for another thread, on the same network."""
        twin = copy.copy(self)
        twin._floats, twin._ints = self._floats.copy(), self._ints.copy()
        twin.tree, twin._floor = SpanningTree(*twin._floats, *twin._ints), np.zeros(2)
        return twin

    def keep(self) -> None:
        """Start later solves from the present solution."""
        self._kept = self._floats.copy(), self._ints.copy()

    def solve(
        self, is_open: Bools, run: Run, shortage_cost: Floats | None = None
    ) -> tuple[float, float]:
        """The least cost of the flows, and the forbidden shortage that could not be avoided."""
        self._floats[:], self._ints[:] = self._kept
        sending, network = is_open & self._can_send, self.network
        if shortage_cost is not None:
            network = network._replace(shortage_cost=shortage_cost)
        if network.ranked and np.count_nonzero(sending) * len(network.owner) > SHORTLIST_FROM:
            self._approach(network, sending, run)
        self._optimise(network, sending, run)
        flow, cost = self.tree.flow, self.tree.cost
        is_short = cost >= network.prohibitive
        shortage = flow[is_short & (flow > self._noise)].sum()
        return float((flow * cost).sum(where=~is_short)), float(shortage)

    def _approach(self, network: TransportNetwork, sending: Bools, run: Run) -> None:
        """Solve on shortlists until no receiver is short for want of a lane."""
        receivers = slice(self._senders, -1)
        for _ in range(MOST_SHORTLISTS):
            short = shortlisted(network, self.sender_prices, sending)
            self._optimise(short, sending, run)
            lacks = (self.tree.is_lane == 0) & (self.tree.flow > self._noise)
            lacks = lacks[receivers] & (self.tree.parent[receivers] >= self._senders)
            if not (lacks & (short.shortage_cost < network.shortage_cost)).any():
                return

    def _optimise(self, network: TransportNetwork, sending: Bools, run: Run) -> None:
        for _ in range(MOST_CALLS):
            poll(run)
            if optimise(network, self.tree, sending, self._floor, WORK_PER_CALL):
                return
        raise Stopped

    def flows(self) -> tuple[Ints, Ints, Floats]:
        """The sender, the receiver and the amount of each lane in use."""
        noise = np.minimum(self._noise, self._noise[self.tree.parent])
        nodes = np.flatnonzero((self.tree.is_lane > 0) & (self.tree.flow > noise))
        parents = self.tree.parent[nodes]
        receivers = np.maximum(nodes, parents) - self._senders
        return np.minimum(nodes, parents), receivers, self.tree.flow[nodes]

    @property
    def sender_prices(self) -> Floats:
        return self.tree.price[: self._senders]


def shortlisted(network: TransportNetwork, prices: Floats, is_open: Bools) -> TransportNetwork:
    """A large network cut down to each receiver's most attractive lanes at the present prices.

    A receiver may go short at the price of its first lane left out. So prices move in small steps,
    and no prohibitive cost ever sends the simplex through all the lanes.
    """
    receivers = len(network.shortage_cost)
    short = network._replace(
        first=np.zeros(receivers + 1, np.int64),
        tail=np.empty(receivers * SHORTLIST_LENGTH, np.int32),
        cost=np.empty(receivers * SHORTLIST_LENGTH),
        ranked=False,
        shortage_cost=network.shortage_cost.copy(),
    )
    prices = np.where(is_open, prices, np.inf)
    floors = [tier.min(initial=np.inf) for tier in np.split(prices, [network.upper_tier])]
    _fill_shortlists(network, prices, np.array(floors), short)
    return short


@kernel
def _fill_shortlists(
    network: TransportNetwork, prices: Floats, floors: Floats, short: TransportNetwork
) -> None:
    lanes, offers = np.empty(SHORTLIST_LENGTH + 1, np.int64), np.empty(SHORTLIST_LENGTH + 1)
    for receiver in range(len(network.shortage_cost)):
        floor, worst = floors[int(network.owner[receiver] == NONE)], network.shortage_cost[receiver]
        count = 0
        for lane in range(network.first[receiver], network.first[receiver + 1]):
            if network.cost[lane] + floor >= worst:
                break
            offer = network.cost[lane] + prices[network.tail[lane]]
            if offer < worst:
                place, count = min(count, SHORTLIST_LENGTH), min(count + 1, SHORTLIST_LENGTH + 1)
                while place > 0 and offer < offers[place - 1]:
                    lanes[place], offers[place] = lanes[place - 1], offers[place - 1]
                    place -= 1
                lanes[place], offers[place] = lane, offer
                worst = offers[SHORTLIST_LENGTH] if count > SHORTLIST_LENGTH else worst
        first, count = short.first[receiver], min(count, SHORTLIST_LENGTH)
        for k in range(count):
            short.tail[first + k] = network.tail[lanes[k]]
            short.cost[first + k] = network.cost[lanes[k]]
        short.first[receiver + 1], short.shortage_cost[receiver] = first + count, worst
