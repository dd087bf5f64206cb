"""The partial splits that end at each position of a tour, of which none is better in every way."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, inline


class SplitLabels(NamedTuple):
    """Position `p` has the labels from `p * width` on. The very last label is the `draft`."""

    width: int
    sizes: Ints  # per position
    cost: Floats
    routes: Ints  # started at the present depot, if it has `max_routes`
    fleet_used: Floats  # the summed capacity of the vehicles used, of types with a `count`
    used: Ints  # [label, type]: how many of those; no columns where counts are ignored
    parent: Ints  # the label at the start of the last route
    vehicle: Ints  # of the last route


@inline
def new_labels(positions: int, width: int, types: int) -> SplitLabels:
    """Room for labels, of which only the first exists: nothing done, at no cost."""
    count = positions * width + 1
    labels = SplitLabels(
        width,
        np.zeros(positions, np.int64),
        np.zeros(count),
        np.zeros(count, np.int64),
        np.zeros(count),
        np.zeros((count, types), np.int64),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )
    labels.sizes[0] = 1
    return labels


@hot
def draft(labels: SplitLabels) -> int:
    return len(labels.cost) - 1


@hot
def copy_label(labels: SplitLabels, origin: int, target: int) -> None:
    labels.cost[target], labels.fleet_used[target] = labels.cost[origin], labels.fleet_used[origin]
    labels.routes[target] = labels.routes[origin]
    labels.parent[target], labels.vehicle[target] = labels.parent[origin], labels.vehicle[origin]
    for vehicle in range(labels.used.shape[1]):
        labels.used[target, vehicle] = labels.used[origin, vehicle]


@hot
def offer_draft(labels: SplitLabels, position: int) -> None:
    """Keep the draft unless a label beats it. A full position keeps its thriftiest and cheapest."""
    new, first = draft(labels), position * labels.width
    for label in range(first + labels.sizes[position] - 1, first - 1, -1):
        if _dominates(labels, label, new):
            return
        if _dominates(labels, new, label):
            labels.sizes[position] -= 1
            copy_label(labels, first + labels.sizes[position], label)
    if labels.sizes[position] < labels.width:
        copy_label(labels, new, first + labels.sizes[position])
        labels.sizes[position] += 1
        return
    thriftiest = new
    for label in range(first, first + labels.width):
        if _thrift(labels, label) <= _thrift(labels, thriftiest):
            thriftiest = label
    dearest = first if thriftiest == new else new
    for label in range(first, first + labels.width):
        if label != thriftiest and labels.cost[label] > labels.cost[dearest]:
            dearest = label
    copy_label(labels, new, dearest)


@hot
def cheapest_label(labels: SplitLabels, position: int) -> int:
    first = cheapest = position * labels.width
    for label in range(first, first + labels.sizes[position]):
        if labels.cost[label] < labels.cost[cheapest]:
            cheapest = label
    return cheapest


@hot
def _thrift(labels: SplitLabels, label: int) -> tuple[int, float, float]:
    return labels.routes[label], labels.fleet_used[label], labels.cost[label]


@hot
def _dominates(labels: SplitLabels, label: int, other: int) -> bool:
    if labels.cost[label] > labels.cost[other] or labels.routes[label] > labels.routes[other]:
        return False
    for vehicle in range(labels.used.shape[1]):
        if labels.used[label, vehicle] > labels.used[other, vehicle]:
            return False
    return True
