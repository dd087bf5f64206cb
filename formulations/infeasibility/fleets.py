"""Reasons in the vehicles: too small, too few, or too short in range."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.counting import usable_fleet
from hybrid_lrp.formulations.geometry import perhaps_within
from hybrid_lrp.formulations.infeasibility.needs import exceeds, must_ride, usable_facilities
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.distances import ComputedDistances, ListedDistances
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Customers
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.reach import route_ranges

# Wider than the checker's, since a range is a difference of rounded numbers.
RANGE_TOLERANCE = 1e-8


def reasons(instance: Instance) -> Iterator[str]:
    if not instance.is_routed:
        return
    riding = must_ride(instance)
    yield from _load_reasons(instance, "delivery", instance.customers.take(riding))
    if instance.problem == "two-echelon":
        yield from _load_reasons(instance, "trunk", instance.customers)
    if riding.any() and usable_facilities(instance).any():
        yield from _range_reasons(instance, riding)


def _load_reasons(instance: Instance, leg: str, customers: Customers) -> Iterator[str]:
    if not len(customers):
        return
    fleet = usable_fleet(instance, leg)
    if not len(fleet):
        yield f"customer {customers.id[0]} needs a {leg} vehicle, but each has a count of 0"
        return
    largest, heaviest = float(fleet.capacity.max()), int(customers.demand.argmax())
    if exceeds(customers.demand[heaviest], largest):
        demand = f"has a demand of {number(customers.demand[heaviest])}"
        vehicle = f"the largest {leg} vehicle carries {number(largest)}"
        yield f"customer {customers.id[heaviest]} {demand}, but {vehicle}"
    carrying = fleet.take(fleet.capacity > 0)
    total, capacity = customers.demand.sum(), float(carrying.count @ carrying.capacity)
    if exceeds(total, capacity):
        vehicles = f"the {leg} vehicles ({number(carrying.count.sum())} in all)"
        yield f"{number(total)} units need carrying, but {vehicles} take {number(capacity)}"


def _range_reasons(instance: Instance, riding: Bools) -> Iterator[str]:
    fleet, customers = usable_fleet(instance, "delivery"), instance.customers
    ranges = route_ranges(fleet, customers.demand, customers.service_time, RANGE_TOLERANCE)
    allowed = np.where(riding, ranges.max(axis=1), np.inf)
    trips = _shortest_round_trips(instance, allowed)
    for c in np.flatnonzero(riding & ((trips > allowed) | np.isinf(trips))):
        name, vehicle = f"customer {customers.id[c]}", ranges[c].argmax()
        if np.isinf(trips[c]):
            yield f"no lanes lead from a facility that may open to {name} and back"
            continue
        trip = f"a round trip to {name} is at least {number(trips[c])} long"
        limit = f"max_distance is {number(fleet.max_distance[vehicle])}"
        if not exceeds(trips[c], fleet.max_distance[vehicle]):
            duration = trips[c] / fleet.speed[vehicle] + customers.service_time[c]
            trip += f" and takes {number(duration)}"
            limit = f"max_duration is {number(fleet.max_duration[vehicle])}"
        yield f"{trip}, but {limit} for {fleet.id[vehicle]}, and no vehicle for it goes further"


def _shortest_round_trips(instance: Instance, allowed: Floats) -> Floats:
    """Per customer, a length that no route through it beats; 0 where `allowed` is enough."""
    facilities = np.flatnonzero(usable_facilities(instance))
    origins, stops = instance.places("facility")[facilities], instance.places("customer")
    distances, trips = instance.distances, np.zeros(len(stops))
    if isinstance(distances, ComputedDistances):  # no detour is shorter than the straight lane
        far = ~perhaps_within(instance, facilities, allowed / 2).any(axis=0) | (allowed < 0)
        doubtful = np.flatnonzero(far)[:100]
        trips[doubtful] = 2 * distances.between(origins[:, None], stops[doubtful]).min(axis=0)
        return trips
    there = distances.between(origins[:, None], stops).min(axis=0)
    direct = there + distances.between(stops[:, None], origins).min(axis=1)
    if np.isfinite(direct).all() and (direct <= allowed).all():
        return trips
    return _by_shortest_paths(distances, origins, stops)


def _by_shortest_paths(distances: ListedDistances, origins: Ints, stops: Ints) -> Floats:
    """From the nearest facility and back to the nearest, passing through customers only."""
    with clock.loading():
        from scipy import sparse
        from scipy.sparse.csgraph import dijkstra

    count = distances.place_count
    ends = np.array([distances.origins, distances.destinations])
    tails, heads = np.divmod(np.unique([count, 1] @ np.hstack([ends, ends[::-1]])), count)
    lengths, on_routes = distances.between(tails, heads), np.concatenate([origins, stops])
    kept = np.isfinite(lengths) & np.isin(tails, on_routes) & np.isin(heads, on_routes)
    graph = sparse.csr_matrix((lengths[kept], (tails[kept], heads[kept])), shape=(count, count))
    there, back = (dijkstra(g, indices=origins, min_only=True) for g in (graph, graph.T))
    return np.asarray(there + back)[stops]
