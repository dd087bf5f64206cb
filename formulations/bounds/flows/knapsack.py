"""Knapsacks whose value is never understated, as a relaxation needs."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot
from hybrid_lrp.instances.solver.references import by_reference


@by_reference
class Sack(NamedTuple):
    """Work space, of which each call uses the first `count` items."""

    item: Ints
    profit: Floats  # above 0
    weight: Floats
    share: Floats  # the answer: how much of each item goes in
    path: Floats  # the shares on the branch being explored


def empty_sack(size: int) -> Sack:
    return Sack(np.zeros(size, np.int64), *(np.zeros(size) for _ in range(4)))


@hot
def pack(sack: Sack, count: int, room: float, branches: int) -> float:
    """The most profit that fits, in whole items if so many `branches` prove it, else in parts.

    The items are reordered.
    """
    value, left = 0.0, room
    first, last = 0, count
    while first < last:  # quickselect for the item at which the room runs out
        middle = _partition(sack, first, last)
        weight, profit = 0.0, 0.0
        for k in range(first, middle + 1):
            weight += sack.weight[k]
            profit += sack.profit[k]
        if weight <= left:
            first, value, left = middle + 1, value + profit, left - weight
        elif middle == first:
            break
        else:
            last = middle
    for k in range(count):
        sack.share[k] = 1.0 if k < first else 0.0
    if first == count:
        return value
    sack.share[first] = left / sack.weight[first]
    value += sack.share[first] * sack.profit[first]
    return _pack_whole(sack, count, room, branches, value) if count < branches else value


@hot
def _is_denser(sack: Sack, one: int, other: int) -> bool:
    return bool(sack.profit[one] * sack.weight[other] > sack.profit[other] * sack.weight[one])


@hot
def _swap(sack: Sack, one: int, other: int) -> None:
    sack.item[one], sack.item[other] = sack.item[other], sack.item[one]
    sack.profit[one], sack.profit[other] = sack.profit[other], sack.profit[one]
    sack.weight[one], sack.weight[other] = sack.weight[other], sack.weight[one]
    sack.share[one], sack.share[other] = sack.share[other], sack.share[one]


@hot
def _partition(sack: Sack, first: int, last: int) -> int:
    """Put the denser items before the middle one, and say where that one ends up."""
    pivot, place = last - 1, first
    _swap(sack, (first + last) // 2, pivot)
    for k in range(first, pivot):
        # Ties go to alternate sides, or equal items would take quadratic time.
        if _is_denser(sack, k, pivot) if k % 2 else not _is_denser(sack, pivot, k):
            _swap(sack, k, place)
            place += 1
    _swap(sack, place, pivot)
    return place


@hot
def _sort(sack: Sack, count: int) -> None:
    """By insertion, for the partitions have left the items nearly in order."""
    for k in range(1, count):
        while k > 0 and _is_denser(sack, k, k - 1):
            _swap(sack, k, k - 1)
            k -= 1


@hot
def _pack_whole(sack: Sack, count: int, room: float, branches: int, in_parts: float) -> float:
    """Depth-first branch and bound. If it is cut short, the value `in_parts` stands."""
    _sort(sack, count)
    best, depth, value = -1.0, 0, 0.0
    for _ in range(branches):
        if value + _ceiling(sack, depth, count, room) > best:
            while depth < count and sack.weight[depth] <= room:
                sack.path[depth] = 1.0
                value, room, depth = (
                    value + sack.profit[depth],
                    room - sack.weight[depth],
                    depth + 1,
                )
            if depth < count:
                sack.path[depth] = 0.0
                depth += 1
                continue
            best = value
            for k in range(count):
                sack.share[k] = sack.path[k]
        while depth > 0 and sack.path[depth - 1] == 0.0:
            depth -= 1
        if depth == 0:
            return best
        sack.path[depth - 1] = 0.0
        value, room = value - sack.profit[depth - 1], room + sack.weight[depth - 1]
    return in_parts


@hot
def _ceiling(sack: Sack, first: int, count: int, room: float) -> float:
    value = 0.0
    for k in range(first, count):
        if sack.weight[k] > room:
            return float(value + sack.profit[k] * room / sack.weight[k])
        value, room = value + sack.profit[k], room - sack.weight[k]
    return value
