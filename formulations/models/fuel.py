"""The fuel criterion (9) of the multi-criteria model.

For each lane and day, with u the `first_trip` and n the `more_trips` of each vehicle type v:

    fuel = Σ_v cost_v · distance · (u_v + 2 n_v)       the last trip does not return
    Σ_v u_v ≤ 1, and ≤ z at each facility of the lane  one type carries the whole load
    load ≤ Σ_v capacity_v (u_v + n_v)
    n_v ≤ N_v u_v                                      N: what the largest load would need
"""

import math
from typing import Any

import pyomo.environ as pyo

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.stock_flows import FACILITY_ENDS, Lane
from hybrid_lrp.formulations.models.terms import by_id, total
from hybrid_lrp.instances.solver.stock import TRIP_TOLERANCE


def _trips(load: float, capacity: float) -> int:
    return max(1, math.ceil(load / capacity - TRIP_TOLERANCE))


def _fleet(model: Any) -> tuple[dict[str, float], dict[str, float]]:
    """The capacity and the cost per distance of each type that can carry anything."""
    fleet = model.instance.vehicles.take(model.instance.vehicles.capacity > 0)
    return by_id(fleet.id, fleet.capacity), by_id(fleet.id, fleet.cost_per_distance)


def add_trips(model: Any, length: dict[Lane, float]) -> Any:
    """Add the trips, indexed by (leg, from, to, day, vehicle), and give their fuel."""
    capacity, cost = _fleet(model)
    loads = terms.grouped(model.flow, 0, 1, 2, 4) if capacity else {}
    most = {key: sum(y.ub for y in load) for key, load in loads.items()}
    trips = {(*key, v): _trips(most[key], capacity[v]) for key in loads for v in capacity}
    repeated = [key for key, count in trips.items() if count > 1]
    model.first_trip = first = pyo.Var(list(trips), domain=pyo.Binary)
    model.more_trips = more = pyo.Var(
        repeated, domain=pyo.Integers, bounds=lambda _, *key: (0, trips[key] - 1)
    )
    is_driven = {key: total(first[*key, v] for v in capacity) for key in loads}

    @model.Constraint(list(loads), doc="(9): enough trips for the load")
    def carried(_: Any, *key: Any) -> Any:
        room = []
        for v in capacity:
            # The largest load may pass a whole number of trips by the tolerance.
            per_trip = min(most[key], max(capacity[v], most[key] / trips[*key, v]))
            room.append(per_trip * (first[*key, v] + terms.entry(more, (*key, v))))
        return total(loads[key]) <= total(room)

    @model.Constraint(repeated, doc="(9): further trips follow a first")
    def first_before_more(_: Any, *key: Any) -> Any:
        return more[key] <= more[key].ub * first[key]

    ends = [(*key, end) for key in loads for end in FACILITY_ENDS[key[0]] or (0,)]

    @model.Constraint(ends, doc="(9): one vehicle type, between open facilities")
    def one_type(_: Any, *key: Any) -> Any:
        return is_driven[key[:4]] <= (model.facility_open[key[key[4]]] if key[4] else 1)

    @model.Constraint(list(model.flow) if capacity else [], doc="(9), product by product")
    def flow_is_driven(_: Any, *key: Any) -> Any:
        return model.flow[key] <= model.flow[key].ub * is_driven[*key[:3], key[4]]

    rate = {key: cost[key[4]] * length[Lane(*key[:3])] for key in trips}
    return total(rate[k] * first[k] for k in first) + total(2 * rate[k] * more[k] for k in more)


def driven(model: Any) -> set[tuple[Any, ...]] | None:
    """The (leg, from, to, day) on which a vehicle goes; None in a model without vehicles."""
    return {key[:4] for key in terms.chosen(model.first_trip)} if len(model.first_trip) else None


def set_trips(model: Any) -> None:
    """Choose the cheapest trips for the present flows."""
    capacity, cost = _fleet(model)
    trips = {}
    for key, flows in terms.grouped(model.flow, 0, 1, 2, 4).items():
        if capacity and (load := sum(y.value for y in flows)) > 0:
            _, v = min(((2 * _trips(load, capacity[v]) - 1) * cost[v], v) for v in capacity)
            trips[*key, v] = _trips(load, capacity[v])
    terms.assign(model.first_trip, dict.fromkeys(trips, 1))
    terms.assign(model.more_trips, {key: count - 1 for key, count in trips.items()})
