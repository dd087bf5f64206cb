"""The rules of a route, for the arc model, the listing of routes and the size estimate alike.

- `route_limits`: what builds up along a route, and how much of it a vehicle allows.
- `may_call`: where a vehicle may go.

Nodes are numbered as in `Leg.matrix`: the stops first, then the depots.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, with_tolerance
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.schema import Vehicles
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import may_assign

# `listing` has each set of stops in its shortest order only. So it cannot keep a rule, such as time
# windows, under which a longer order may be feasible or cheaper where the shortest is not.
LISTING_KEEPS = FORMAT_1
KEEPS = LISTING_KEEPS  # the arc model's: add here the rules that depend on the order


class RouteLimit(NamedTuple):
    """A limit on a sum over a route's stops, over its length, or over both."""

    name: str
    most: Floats  # [vehicle]
    at_stops: Callable[[Leg], Floats]  # [stop]: what a visit uses
    speed: Floats | None = None  # [vehicle]: the distance that uses 1; None if driving uses none

    def used(self, length: Floats, at_stops: Floats) -> Floats:
        """[vehicle, row, column], for a matrix of lengths and what its stops use."""
        if self.speed is None:
            return np.broadcast_to(at_stops, (len(self.most), *length.shape))
        return length / self.speed[:, None, None] + at_stops


def route_limits(fleet: Vehicles) -> list[RouteLimit]:
    """The load comes first."""
    per_distance = np.ones(len(fleet))
    return [
        RouteLimit("load", fleet.capacity, lambda leg: leg.demand),
        RouteLimit("length", fleet.max_distance, lambda leg: 0 * leg.demand, per_distance),
        RouteLimit("duration", fleet.max_duration, lambda leg: leg.service_time, fleet.speed),
    ]


def may_call(leg: Leg) -> Bools:
    """[vehicle, node]: whether the type may visit the stop, or start from the depot."""
    return np.tile(leg.fleet.count[:, None] > 0, len(leg.places))


def lanes(leg: Leg, distance: Floats) -> Bools:
    """[from, to]: the arcs that some route could use, whatever its vehicle."""
    stops, serves = len(leg.stop_ids), _may_ride(leg) & (leg.depots.max_routes > 0)[:, None]
    allowed = np.zeros(distance.shape, dtype=np.bool_)
    allowed[:stops, :stops] = serves.T.astype(np.float32) @ serves > 0
    allowed[stops:, :stops], allowed[:stops, stops:] = serves, serves.T
    np.fill_diagonal(allowed, False)
    return allowed & np.isfinite(distance)


def _may_ride(leg: Leg) -> Bools:
    """[depot, stop]: whether the stop may be on a route from the depot, as its host may not."""
    return may_assign(leg) & (leg.hosts[:, None] != np.arange(len(leg.stop_ids)))


def feasible_routes(leg: Leg, members: Bools, lengths: Floats) -> Bools:
    """[vehicle, set, depot], for sets as [set, stop] and their tours' lengths as [set, depot]."""
    at_stops, at_depots = np.split(may_call(leg), [len(leg.stop_ids)], axis=1)
    fits = np.isfinite(lengths) & ~(members @ ~_may_ride(leg).T)
    fits &= (members @ leg.demand)[:, None] <= with_tolerance(leg.depots.capacity)
    fits = fits & ~(~at_stops @ members.T)[:, :, None] & at_depots[:, None, :]
    for limit in route_limits(leg.fleet):
        used = limit.used(lengths, (members @ limit.at_stops(leg))[:, None])
        fits &= used <= with_tolerance(limit.most)[:, None, None]
    return fits


@dataclass(frozen=True, eq=False)
class Resource:
    """A `RouteLimit` arc by arc. Its arrays are by vehicle type first."""

    name: str
    limit: Floats  # finite: never above what the longest route could use
    step: Floats  # [vehicle, from, to]: used by an arc and by the stop at its end
    before: Floats  # [vehicle, node]: the least used on leaving the node
    after: Floats  # [vehicle, node]: the least still to be used after it

    @property
    def allowed(self) -> Bools:
        least = self.before[:, :, None] + self.step + self.after[:, None, :]
        return least <= with_tolerance(self.limit)[:, None, None]


def resources(leg: Leg, total_load: float) -> list[Resource]:
    """The load, which also rules out loops, and each other limit that a route could break."""
    stops, distance = len(leg.stop_ids), leg.matrix()
    allowed = lanes(leg, distance)

    def steps(limit: RouteLimit) -> Floats:
        at_nodes = np.pad(limit.at_stops(leg), (0, len(leg.depots)))
        return np.where(allowed, limit.used(distance, at_nodes), np.inf)

    load, *others = route_limits(leg.fleet)
    found = [_resource(load.name, np.minimum(load.most, total_load), steps(load), stops)]
    for limit in others:
        step = steps(limit)
        dearest = np.where(allowed, step, 0.0).max(axis=1, initial=0.0)
        longest = dearest[:, :stops].sum(axis=1) + dearest[:, stops:].max(axis=1, initial=0.0)
        if (limit.most < longest).any():
            found.append(_resource(limit.name, np.minimum(limit.most, longest), step, stops))
    return found


def most_resources(fleet: Vehicles) -> int:
    """How many `resources` there can be, known without the leg."""
    return 1 + sum(bool(np.isfinite(limit.most).any()) for limit in route_limits(fleet)[1:])


def usable_arcs(leg: Leg, limited: list[Resource]) -> Bools:
    """[vehicle, from, to]: the arcs that the rules leave."""
    calls = may_call(leg)
    within = np.logical_and.reduce([resource.allowed for resource in limited])
    return within & calls[:, :, None] & calls[:, None, :]


def _resource(name: str, limit: Floats, step: Floats, stops: int) -> Resource:
    before, after = _from_depots(step, stops), _from_depots(step.transpose(0, 2, 1), stops)
    return Resource(name, limit, step, before, after)


def _from_depots(step: Floats, stops: int) -> Floats:
    """Shortest paths by Bellman and Ford, as a detour may be shorter than the straight lane."""
    least = np.zeros(step.shape[:2])
    least[:, :stops] = np.inf
    while True:
        shorter = np.minimum(least, (least[:, :, None] + step).min(axis=1, initial=np.inf))
        if np.array_equal(shorter, least):
            return least
        least = shorter
