"""Rows that every plan keeps, and that enter the master only when the LP breaks them."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations import counting
from hybrid_lrp.formulations.columns.cut_kernels import SupportGraph, grow_sets
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.variables import MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Floats, Ints

LEAST_VIOLATION = 0.02
MOST_CAPACITY_CUTS = 40  # in one round
LARGEST_SET = 120  # a cut has a term for each pair of its customers
MOST_OVERLAP = 0.8  # between two sets of one round


def broken_ties(variables: OriginalVariables, values: Floats, by: float) -> list[MasterRow]:
    """A stop is served from a depot no more than that is open: each stop's worst such row."""
    rows = []
    for on in (variables.delivery, variables.trunk):
        if on.visits.size:
            excess = values[on.visits] - values[on.open, None]
            for stop in np.flatnonzero(excess.max(axis=0) > by):
                depot = excess[:, stop].argmax()
                tied = np.array([on.open[depot], on.visits[depot, stop]])
                rows.append(MasterRow(tied, np.array([1.0, -1.0]), 0.0, lazy=True))
    return rows


def broken_cuts(
    network: PricingNetwork, variables: OriginalVariables, values: Floats
) -> list[MasterRow]:
    covers = _broken_covers(network, variables, values)
    return [*covers, *_broken_capacities(network, variables, values)]


def _broken_covers(
    network: PricingNetwork, variables: OriginalVariables, values: Floats
) -> Iterator[MasterRow]:
    """If some sites cannot hold all demand, enough of the others must open to hold the rest."""
    tiers = [(variables.delivery.open, network.facility_room)]
    if network.trunk is not None:
        tiers.append((variables.trunk.open, network.source_room))
    for is_open, room in tiers:
        for order in (np.lexsort((room, -values[is_open])), np.argsort(room, kind="stable")):
            yield from _worst_cover(variables, values, is_open[order], room[order], network)


def _worst_cover(
    variables: OriginalVariables,
    values: Floats,
    is_open: Ints,
    room: Floats,
    network: PricingNetwork,
) -> Iterator[MasterRow]:
    """Of the covers that leave out a beginning of these sites, the most violated."""
    rest = network.total_demand * (1 - counting.COUNT_TOLERANCE) - np.cumsum(room) + room
    needed = [counting.fewest_to_hold(room[first:], left) for first, left in enumerate(rest)]
    violation = needed - np.cumsum(values[is_open][::-1])[::-1]
    if len(violation) and violation.max() > LEAST_VIOLATION:
        first = int(violation.argmax())
        yield variables.at_least(needed[first], (1, is_open[first:]), lazy=True)


def _broken_capacities(
    network: PricingNetwork, variables: OriginalVariables, values: Floats
) -> Iterator[MasterRow]:
    """Rounded capacity cuts: a set that needs k vehicles is entered k times, or hosts instead."""
    leg, lanes = network.delivery, variables.delivery.links
    vehicles = counting.single_vehicles(leg.fleet, len(leg.demand))
    largest = network.route_room.max(initial=0.0)
    if largest <= 0 or network.is_large:
        return
    capacities = np.sort(counting.room(vehicles.capacity, largest))[::-1]
    held = np.append(0.0, np.cumsum(capacities)) * (1 + counting.COUNT_TOLERANCE)
    # A host may be on no route. Then the set is one smaller, and must need at most one fewer.
    demand = leg.demand.copy()
    hosts = leg.hosts[leg.hosts >= 0]
    demand[hosts] = np.minimum(demand[hosts], capacities[-1])
    driven = values[lanes]
    for members in _violated_sets(driven + driven.T, demand, held):
        needed = max(1, int(np.searchsorted(held, demand[members].sum())))
        on = variables.delivery
        served = (1, on.visits[:, members]), (1, on.open[np.isin(leg.hosts, members)])
        yield variables.at_least(needed, *served, (-1, lanes[np.ix_(members, members)]), lazy=True)


def _violated_sets(joined: Floats, demand: Floats, held: Floats) -> list[Ints]:
    """The most violated sets that differ enough from each other."""
    count, found = len(demand), []
    one, other = np.divmod(np.flatnonzero(joined > 1e-6), count)
    support = SupportGraph(np.searchsorted(one, np.arange(count + 1)), other, joined[one, other])
    for bias in (0.0, 1.0 / held[1]):
        members = np.zeros((count, min(count, LARGEST_SET)), dtype=np.int64)
        sizes = np.zeros(count, dtype=np.int64)
        violations = grow_sets(support, demand, held, bias, members, sizes)
        for seed in np.flatnonzero(violations > LEAST_VIOLATION):
            found.append((violations[seed] / sizes[seed] ** 0.25, members[seed, : sizes[seed]]))
    chosen: list[Ints] = []
    is_member = np.zeros((MOST_CAPACITY_CUTS, count), dtype=bool)
    for _, members in sorted(found, key=lambda pair: -pair[0]):
        shared = is_member[:, members].sum(axis=1)
        if np.all(shared <= MOST_OVERLAP * (is_member.sum(axis=1) + len(members) - shared)):
            is_member[len(chosen), members] = True
            chosen.append(members)
            if len(chosen) == MOST_CAPACITY_CUTS:
                break
    return chosen
