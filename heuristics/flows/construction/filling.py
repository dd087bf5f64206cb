"""Greedy flows in rounds: each receiver asks its cheapest sender that still has room."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.transport import poll
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats, Ints
from hybrid_lrp.instances.solver.run import Run

LEEWAY = SUM_TOLERANCE / 2  # of a supply, so that rounding turns nobody away


class Filling(NamedTuple):
    product: Ints  # per flow, and so are the next three
    sender: Ints
    receiver: Ints
    amount: Floats
    unmet: Floats  # [product, receiver]


def filled(cost: Floats, supply: Floats, demand: Floats, run: Run, whole: bool = False) -> Filling:
    """At unit `cost[product, receiver, sender]`; `supply` and `demand` are by product too.

    A sender takes first those who would lose most elsewhere. With `whole` it splits no demand.
    """
    senders, left, room = supply.shape[1], demand.astype(float), supply.astype(float).ravel()
    leeway = LEEWAY * room
    surcharge = np.where(supply > 0, 0.0, np.inf)  # infinity once a sender has run out
    product, receiver = np.nonzero((demand > 0) & (senders > 0))
    flows = [(product[:0], product[:0], receiver[:0], room[:0])]
    while len(product):
        poll(run)
        offers, wanted = cost[product, receiver], left[product, receiver]
        offers += surcharge[product]
        if whole:
            offers[wanted[:, None] > (room + leeway).reshape(supply.shape)[product]] = np.inf
        asking, sender = _requests(offers, wanted if whole else 1.0, product * senders)
        product, receiver, wanted = product[asking], receiver[asking], wanted[asking]

        is_first = np.diff(sender, prepend=-1) != 0
        fits = _running_shares(wanted, (room + leeway)[sender], sender) <= 1
        fits |= is_first & whole  # however the sums round
        amount = np.where(fits, wanted, 0.0)
        room -= np.bincount(sender, amount, len(room))
        if not whole:  # the first who does not fit gets what is left
            last = np.flatnonzero(~fits & (is_first | np.roll(fits, 1)))
            amount[last] = np.clip(room[sender[last]], 0.0, wanted[last])
            surcharge.flat[sender[last]] = np.inf
        sent = amount > 0
        flows.append((product[sent], sender[sent] % senders, receiver[sent], amount[sent]))
        left[product, receiver] -= amount
        product, receiver = product[amount < wanted], receiver[amount < wanted]
    product, sender, receiver, amount = map(np.concatenate, zip(*flows, strict=True))
    return Filling(product, sender, receiver, amount, left)


def _requests(offers: Floats, weight: Floats | float, first_sender: Ints) -> tuple[Ints, Ints]:
    """The rows that have an offer and the senders that they ask, by sender and then by regret."""
    rows, choice = np.arange(len(offers)), offers.argmin(axis=1)
    best = offers[rows, choice]
    offers[rows, choice] = np.inf
    second, asking = offers[rows, offers.argmin(axis=1)], np.flatnonzero(best < np.inf)
    regret = (second - np.where(best < np.inf, best, 0.0)) * weight
    asking, sender = asking[np.argsort(-regret[asking])], first_sender + choice
    narrow = sender[asking].astype(np.min_scalar_type(sender.max()))  # these sort by radix
    asking = asking[np.argsort(narrow, kind="stable")]
    return asking, sender[asking]


def _running_shares(wanted: Floats, room: Floats, sender: Ints) -> Floats:
    """Of its sender's room, up to each request. In shares, huge amounts do not blur small ones."""
    shares = np.divide(wanted, room, out=np.full(len(room), 2.0), where=wanted < 2 * room)
    total = np.cumsum(shares)
    return total - np.append(0.0, total)[np.searchsorted(sender, sender)]
