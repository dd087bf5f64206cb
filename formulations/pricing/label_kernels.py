"""The cheapest ng-routes from one depot (Baldacci, Mingozzi and Roberti 2011).

An ng-route may come back to a customer only after a stop that does not have it as a neighbour.
Labels are made level by level, so an older label never carries more load than a newer one.
"""

from typing import Any

import numpy as np

from hybrid_lrp.formulations.pricing.completion_kernels import vehicle_for
from hybrid_lrp.formulations.pricing.graph import (
    LENGTH,
    LOAD,
    SERVICE,
    Completions,
    PathLabels,
    PricingDepot,
    PricingGraph,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel

# An unsigned index needs no check for being negative, which counts in the hottest loops.
unsigned: Any = np.uint64
signed: Any = np.int64

MADE, WORK = 0, 1  # in `PathLabels.counts`
FROM_DEPOT = -1  # as a parent
NO_PATH = 0  # a label of infinite cost
COMPARISON_WORK = 8  # comparing two labels takes about as long as so many looks at one


@kernel
def label_quickly(graph: PricingGraph, depot: PricingDepot, labels: PathLabels) -> None:
    """A heuristic: one label for each level and customer, from a few predecessors."""
    _begin(labels)
    lanes = np.empty(graph.predecessors.shape)
    forbidden = np.empty(graph.predecessors.shape, dtype=np.int64)
    for customer in range(len(lanes)):
        for rank, previous in enumerate(graph.predecessors[customer]):
            lanes[customer, rank] = graph.cost[customer, previous]
            forbidden[customer, rank] = graph.remembered[customer, previous] & graph.flag[customer]
    for level in range(1, depot.vehicle_room[-1] + 1):
        for customer in range(len(lanes)):
            labels.at[level, customer] = NO_PATH
            if graph.weight[customer] <= level and depot.prize[customer] > -np.inf:
                _label_once(graph, depot, labels, lanes, forbidden, level, customer)
        labels.first[level + 1] = labels.counts[MADE]


@hot
def _label_once(
    graph: PricingGraph,
    depot: PricingDepot,
    labels: PathLabels,
    lanes: Floats,
    forbidden: Ints,
    level: int,
    customer: int,
) -> None:
    before, parent, cheapest = level - graph.weight[customer], FROM_DEPOT, np.inf
    if before == 0:
        if _may_extend(graph, depot, labels, FROM_DEPOT, customer):
            cheapest = depot.start_cost[customer]
    else:
        for rank in range(lanes.shape[1]):
            label = unsigned(labels.at[before, unsigned(graph.predecessors[customer, rank])])
            penalty = np.inf if labels.memory[label] & forbidden[customer, rank] else 0.0
            cost = labels.cost[label] + lanes[customer, rank] + penalty
            if graph.limited and not _may_extend(graph, depot, labels, signed(label), customer):
                continue
            parent = signed(label) if cost < cheapest else parent
            cheapest = min(cost, cheapest)
    lighter = max(labels.newest[customer], NO_PATH)
    if cheapest - depot.prize[customer] < labels.cost[lighter]:
        made = _draft(graph, depot, labels, parent, customer, cheapest)
        labels.at[level, customer] = labels.newest[customer] = made
        labels.counts[MADE] += 1


@kernel
def label_fully(
    graph: PricingGraph, depot: PricingDepot, ways: Completions, labels: PathLabels, work: int
) -> bool:
    """Every undominated path that could end below 0; false if space or `work` ran out."""
    _begin(labels)
    top = depot.vehicle_room[-1]
    for level in range(1, top + 1):
        for customer in range(len(graph.weight)):
            if graph.weight[customer] > level or depot.prize[customer] == -np.inf:
                continue
            if labels.counts[WORK] > work or not _label_all(
                graph, depot, ways, labels, level, customer
            ):
                for later in range(level, top + 1):
                    labels.first[later + 1] = labels.counts[MADE]
                return False
        labels.first[level + 1] = labels.counts[MADE]
    return True


@hot
def _label_all(
    graph: PricingGraph,
    depot: PricingDepot,
    ways: Completions,
    labels: PathLabels,
    level: int,
    customer: int,
) -> bool:
    before = level - graph.weight[customer]
    first, last = labels.first[before], labels.first[before + 1]
    if labels.counts[MADE] + last - first + 1 >= len(labels.cost):
        return False
    labels.counts[WORK] += last - first
    rest = np.inf
    for vehicle in range(vehicle_for(depot, level), len(depot.vehicle_room)):
        way = ways.best[depot.vehicle_room[vehicle] - level, customer]
        rest = min(rest, way + depot.vehicle_cost[vehicle])
    prize, lanes = depot.prize[customer], graph.cost[customer]
    limit = prize + min(-rest, _unbeatable(graph, labels, customer))
    if before == 0 and depot.start_cost[customer] < limit:
        _extend(graph, depot, labels, FROM_DEPOT, customer, depot.start_cost[customer], level)
    for parent in range(unsigned(first), unsigned(last)):
        cost = labels.cost[parent] + lanes[unsigned(labels.customer[parent])]
        if cost < limit:
            _extend(graph, depot, labels, signed(parent), customer, cost, level)
            limit = min(limit, prize + _unbeatable(graph, labels, customer))
    return True


@hot
def _unbeatable(graph: PricingGraph, labels: PathLabels, customer: int) -> float:
    """The cost from which any new label is dominated, by one that remembers no other customer."""
    rival = -1 if graph.limited else labels.newest[customer]
    while rival >= 0 and labels.memory[rival] != graph.flag[customer]:
        rival = labels.rival[rival]
    return labels.cost[rival] if rival >= 0 else np.inf


@hot
def _extend(
    graph: PricingGraph,
    depot: PricingDepot,
    labels: PathLabels,
    parent: int,
    customer: int,
    cost: float,
    level: int,
) -> None:
    if _may_extend(graph, depot, labels, parent, customer):
        label = _draft(graph, depot, labels, parent, customer, cost)
        _keep_if_undominated(graph, labels, label, labels.first[level])


@hot
def _begin(labels: PathLabels) -> None:
    labels.cost[NO_PATH], labels.counts[WORK] = np.inf, 0
    labels.counts[MADE] = labels.first[0] = labels.first[1] = 1
    for customer in range(len(labels.newest)):
        labels.newest[customer] = -1


@hot
def _used_after(
    graph: PricingGraph, depot: PricingDepot, labels: PathLabels, parent: int, customer: int
) -> tuple[float, float, float]:
    if parent < 0:
        return depot.start_length[customer], graph.service[customer], graph.load[customer]
    return (
        labels.used[parent, LENGTH] + graph.length[customer, labels.customer[parent]],
        labels.used[parent, SERVICE] + graph.service[customer],
        labels.used[parent, LOAD] + graph.load[customer],
    )


@hot
def _within_limits(graph: PricingGraph, length: float, service: float, load: float) -> bool:
    on_time = length / graph.speed + service <= graph.max_duration
    return on_time & (length <= graph.max_distance) & (load <= graph.max_load)


@hot
def _may_extend(
    graph: PricingGraph, depot: PricingDepot, labels: PathLabels, parent: int, customer: int
) -> bool:
    if parent >= 0:
        memory = labels.memory[parent] & graph.remembered[customer, labels.customer[parent]]
        if memory & graph.flag[customer]:
            return False
    if not graph.limited:
        return True
    length, service, load = _used_after(graph, depot, labels, parent, customer)
    return _within_limits(graph, length + depot.way_home[customer], service, load)


@hot
def _draft(
    graph: PricingGraph,
    depot: PricingDepot,
    labels: PathLabels,
    parent: int,
    customer: int,
    cost: float,
) -> int:
    """Write a label in the first free place, without counting it yet."""
    label, memory = labels.counts[MADE], graph.flag[customer]
    if parent >= 0:
        memory |= labels.memory[parent] & graph.remembered[customer, labels.customer[parent]]
    labels.cost[label] = cost - depot.prize[customer]
    labels.customer[label], labels.parent[label], labels.memory[label] = customer, parent, memory
    if graph.limited:
        labels.used[label, LENGTH], labels.used[label, SERVICE], labels.used[label, LOAD] = (
            _used_after(graph, depot, labels, parent, customer)
        )
    return label


@hot
def _dominates(graph: PricingGraph, labels: PathLabels, one: int, other: int) -> bool:
    if (labels.cost[one] > labels.cost[other]) | (labels.memory[one] & ~labels.memory[other] != 0):
        return False
    return not graph.limited or (
        (labels.used[one, LENGTH] <= labels.used[other, LENGTH])
        & (labels.used[one, SERVICE] <= labels.used[other, SERVICE])
        & (labels.used[one, LOAD] <= labels.used[other, LOAD])
    )


@hot
def _keep_if_undominated(
    graph: PricingGraph, labels: PathLabels, label: int, first_of_level: int
) -> None:
    customer = labels.customer[label]
    rival = labels.newest[customer]
    while rival >= 0:
        labels.counts[WORK] += COMPARISON_WORK
        if _dominates(graph, labels, rival, label):
            return
        rival = labels.rival[rival]
    last, rival = label, labels.newest[customer]
    while rival >= 0:
        if not _dominates(graph, labels, label, rival):
            labels.rival[last] = rival
            last = rival
        elif rival >= first_of_level:  # a lighter one leaves the list, but is still extended
            labels.cost[rival] = np.inf
        rival = labels.rival[rival]
    labels.rival[last], labels.newest[customer] = -1, label
    labels.counts[MADE] += 1


@kernel
def close_labels(
    graph: PricingGraph,
    depot: PricingDepot,
    labels: PathLabels,
    least: Floats,
    best: Floats,
    chosen: Ints,
) -> None:
    """Send the labels home: the `least` cost by level, and the `best` by last customer.

    Both are at most 0. `chosen[customer]` is the label and the vehicle of the best.
    """
    for customer in range(len(best)):
        best[customer] = 0.0
    for level in range(1, depot.vehicle_room[-1] + 1):
        vehicle, least[level] = vehicle_for(depot, level), 0.0
        for label in range(labels.first[level], labels.first[level + 1]):
            customer = labels.customer[label]
            cost = labels.cost[label] + depot.end_cost[customer] + depot.vehicle_cost[vehicle]
            if cost < 0 and _may_end(graph, depot, labels, label):
                least[level] = min(least[level], cost)
                if cost < best[customer]:
                    best[customer], chosen[customer, 0], chosen[customer, 1] = cost, label, vehicle


@hot
def _may_end(graph: PricingGraph, depot: PricingDepot, labels: PathLabels, label: int) -> bool:
    if not graph.limited:
        return True
    length = labels.used[label, LENGTH] + depot.end_length[labels.customer[label]]
    return _within_limits(graph, length, labels.used[label, SERVICE], labels.used[label, LOAD])


@kernel
def trace_routes(labels: PathLabels, ends: Ints, most_shared: int, stops: Ints) -> None:
    """Write the paths of the labels `ends` backwards into `stops`, which is filled with -1.

    One is left out if most of its customers are on `most_shared` earlier ones: the master gains
    more from routes that differ.
    """
    uses = np.zeros(len(labels.newest), dtype=np.int64)
    for route in range(len(ends)):
        label, size, crowded = ends[route], 0, 0
        while label >= 0:
            size += 1
            crowded += uses[labels.customer[label]] >= most_shared
            label = labels.parent[label]
        if 2 * crowded <= size:
            label = ends[route]
            for position in range(size):
                stops[route, position] = labels.customer[label]
                uses[labels.customer[label]] += 1
                label = labels.parent[label]
