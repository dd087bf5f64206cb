"""Reasons in the vehicles: too small, too few, or too short in range."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.formulations.counting import usable_fleet
from hybrid_lrp.formulations.infeasibility.needs import exceeds, must_ride, usable_facilities
from hybrid_lrp.formulations.infeasibility.ranges import shortest_round_trips
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Customers, Vehicles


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


def _ranges(fleet: Vehicles, customers: Customers) -> Floats:
    """[customer, vehicle]: the longest route on which the type can serve the customer."""
    margin = 1 + 1e-8  # so that the difference below does not lose the limit's tolerance
    driving = fleet.max_duration * margin - customers.service_time[:, None]
    longest = np.minimum(fleet.max_distance * margin, driving * fleet.speed)
    return np.where(exceeds(customers.demand[:, None], fleet.capacity), -np.inf, longest)


def _range_reasons(instance: Instance, riding: Bools) -> Iterator[str]:
    fleet, customers = usable_fleet(instance, "delivery"), instance.customers
    ranges = _ranges(fleet, customers)
    allowed = np.where(riding, ranges.max(axis=1), np.inf)
    trips = shortest_round_trips(instance, allowed)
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
