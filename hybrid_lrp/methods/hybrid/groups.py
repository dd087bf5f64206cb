"""Keeping the location model small: nearby customers act as one, and far lanes are left out."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers.pieces import neighbourhoods
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.legs import Leg


class Groups(NamedTuple):
    of_customer: Ints
    demand: Floats
    hosts: Ints  # per facility: the group that is its host, or -1
    cost: Floats  # [facility, group]


def neighbours(leg: Leg, count: int) -> Ints:
    """A label for each customer, the same within each of about `count` neighbourhoods."""
    labels = np.arange(len(leg.stop_ids))
    if len(labels) > count:
        for members in neighbourhoods(leg.distances, leg.stop_places, -(-len(labels) // count)):
            labels[members] = members[0]
    return labels


def grouped(leg: Leg, labels: Ints, cost: Floats) -> Groups:
    """Hosts stay alone, and so do neighbours whom no one facility can serve all."""
    alone = np.isin(np.arange(len(labels)), leg.hosts)
    groups = _summed(leg, labels, alone, cost)
    apart = np.isinf(groups.cost.min(axis=0, initial=np.inf))[groups.of_customer]
    return _summed(leg, labels, alone | apart, cost) if apart.any() else groups


def _summed(leg: Leg, labels: Ints, alone: Bools, cost: Floats) -> Groups:
    labels = np.where(alone, len(labels) + np.arange(len(labels)), labels)
    _, of_customer, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    order, starts = np.argsort(of_customer, kind="stable"), np.cumsum(sizes) - sizes
    return Groups(
        of_customer,
        demand=np.add.reduceat(leg.demand[order], starts),
        hosts=np.append(of_customer, -1)[leg.hosts],
        cost=np.add.reduceat(cost[:, order], starts, axis=1),
    )


def cheapest_lanes(cost: Floats, count: int) -> Floats:
    """`cost` with only the `count` cheapest lanes of each group."""
    if count >= len(cost):
        return cost.copy()
    kept = np.full_like(cost, np.inf)
    rows = np.argpartition(cost, count - 1, axis=0)[:count]
    np.put_along_axis(kept, rows, np.take_along_axis(cost, rows, axis=0), axis=0)
    return kept


def rounded(shares: Floats, cost: Floats, demand: Floats, room: Floats) -> Ints:
    """One facility for each customer, from [facility, customer] shares.

    Split customers go, the largest first, where most of them went; or else to the cheapest
    facility with room. Where none has room, the router is left to mend it.
    """
    if len(shares) == 0:
        return np.full(len(demand), -1)
    facility_of, is_split = shares.argmax(axis=0), shares.max(axis=0) < 1 - 1e-6
    left = room - np.bincount(facility_of, demand * ~is_split, len(room))
    for customer in sorted(np.flatnonzero(is_split), key=lambda customer: -demand[customer]):
        fitting = np.flatnonzero((left >= demand[customer]) & np.isfinite(cost[:, customer]))
        if len(fitting):
            order = np.lexsort((cost[fitting, customer], -shares[fitting, customer]))
            facility_of[customer] = fitting[order[0]]
        left[facility_of[customer]] -= demand[customer]
    return np.asarray(facility_of)
