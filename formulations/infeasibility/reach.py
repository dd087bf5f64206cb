"""Reasons in which facilities may serve which customers."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.geometry import perhaps_within
from hybrid_lrp.formulations.infeasibility import needs
from hybrid_lrp.instances.arrays import Bools, Ints
from hybrid_lrp.instances.errors import listed, number
from hybrid_lrp.instances.instance import Instance

# Crowded groups are sought among this many customers, those with the fewest facilities in reach.
MOST_CUSTOMERS_COMPARED, MOST_GROUPS = 2_000, 64


def reasons(instance: Instance) -> Iterator[str]:
    waiting = np.flatnonzero(needs.must_serve(instance))
    if not len(waiting):
        return
    facilities, name = np.flatnonzero(needs.usable_facilities(instance)), instance.customers.id
    if not len(facilities):
        why = "max_facilities is 0" if instance.settings.max_facilities == 0 else "none may open"
        yield f"customer {name[waiting[0]]} needs a facility, but {why}"
        return
    facilities = facilities[_is_supplied(instance)[facilities]]
    if not len(facilities):
        yield f"customer {name[waiting[0]]} needs a facility, but no source can supply one"
        return
    facilities = facilities[np.argsort(-instance.facilities.capacity[facilities], kind="stable")]
    reach = _reach(instance, facilities)
    for customer in np.intersect1d(waiting, np.flatnonzero(~reach.any(axis=0))):
        yield _out_of_reach(instance, facilities, customer)
    if instance.problem != "two-stage":
        yield from _too_large(instance, facilities[reach.argmax(axis=0)])
    yield from _crowded(instance, facilities, reach)


def _is_supplied(instance: Instance) -> Bools:
    """The facilities that are not known to be cut off from the sources."""
    sources = needs.usable_sources(instance)
    if instance.problem == "two-echelon":
        return np.full(len(instance.facilities), sources.any())
    if instance.problem == "multi-criteria" or not len(instance.sources):
        return np.ones(len(instance.facilities), dtype=np.bool_)
    lanes = instance.distance_matrix("source", "facility")[sources]
    return np.isfinite(lanes.min(axis=0, initial=np.inf))


def _reach(instance: Instance, facilities: Ints) -> Bools:
    limit, customers = instance.settings.max_service_distance, instance.customers
    reach = perhaps_within(instance, facilities, np.full(len(customers), limit))
    if instance.is_routed and np.isinf(limit):
        reach |= customers.emergencies == 0  # a route may get there by way of others
    return reach


def _out_of_reach(instance: Instance, facilities: Ints, customer: int) -> str:
    origins, place = instance.places("facility")[facilities], instance.places("customer")[customer]
    distance = instance.distances.between(origins, place)
    name = f"customer {instance.customers.id[customer]}"
    if np.isinf(distance.min()):
        return f"{name} needs a lane from a facility, but has none from one that can serve"
    nearest = instance.facilities.id[facilities[distance.argmin()]]
    limit = f"max_service_distance is {number(instance.settings.max_service_distance)}"
    away = f"{number(distance.min())} from {nearest}, the nearest facility that can serve"
    return f"{name} is {away}, but {limit}"


def _too_large(instance: Instance, largest: Ints) -> Iterator[str]:
    """A demand that is served whole must fit the `largest` facility in its reach."""
    demand, capacity = needs.required_demand(instance), instance.facilities.capacity[largest]
    for c in np.flatnonzero(needs.exceeds(demand, capacity)):
        yield (
            f"customer {instance.customers.id[c]} has a demand of {number(demand[c])}, but the "
            f"largest facility that can serve it, {instance.facilities.id[largest[c]]}, holds "
            f"{number(capacity[c])}"
        )


def _crowded(instance: Instance, facilities: Ints, reach: Bools) -> Iterator[str]:
    """Hall's condition, for single facilities and for the smallest sets that customers reach."""
    demand, capacity = needs.required_demand(instance), instance.facilities.capacity[facilities]
    choices = np.where(demand > 0, reach.sum(axis=0, dtype=np.int16), len(facilities) + 1)
    captive = np.flatnonzero(choices == 1)
    only = reach[:, captive].argmax(axis=0)
    loads = np.bincount(only, demand[captive], len(facilities))
    for f in np.flatnonzero(needs.overloads(instance, loads, capacity)):
        yield _crowd(instance, captive[only == f], facilities[[f]])
    narrow = np.argsort(choices, kind="stable")[:MOST_CUSTOMERS_COMPARED]
    narrow = narrow[demand[narrow] > 0]
    lists = reach[:, narrow].T
    for group in list({row.tobytes(): row for row in lists}.values())[:MOST_GROUPS]:
        inside = narrow[~lists[:, ~group].any(axis=1)]
        if needs.overloads(instance, demand[inside].sum(), capacity[group].sum()):
            yield _crowd(instance, np.sort(inside), np.sort(facilities[group]))


def _crowd(instance: Instance, customers: Ints, facilities: Ints) -> str:
    demand = instance.customers.demand[customers].sum()
    capacity = instance.facilities.capacity[facilities].sum()
    return (
        f"the demand of {listed(instance.customers.id[customers])} is {number(demand)}, but only "
        f"{listed(instance.facilities.id[facilities])} can serve it, with a capacity of "
        f"{number(capacity)}"
    )
