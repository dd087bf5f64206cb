"""What builds up along a route and is limited (load, length, time), and the arcs that this leaves.

Nodes are numbered as in `Leg.matrix`: the stops first, then the depots.
"""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, with_tolerance
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.solver.legs import Leg

KEEPS = FORMAT_1
# `listing` has each set of stops in its shortest order only. Leave out of this any rule, such as
# time windows, under which a longer order may be feasible or cheaper where the shortest is not.
LISTING_KEEPS = FORMAT_1


@dataclass(frozen=True, eq=False)
class Resource:
    """Arrays by vehicle type first."""

    name: str
    limit: Floats  # finite: never above what the longest route could use
    step: Floats  # [vehicle, from, to]: used by an arc and by the stop at its end
    before: Floats  # [vehicle, node]: the least used on leaving the node
    after: Floats  # [vehicle, node]: the least still to be used after it

    @property
    def allowed(self) -> Bools:
        least = self.before[:, :, None] + self.step + self.after[:, None, :]
        return least <= with_tolerance(self.limit)[:, None, None]


def may_serve(leg: Leg) -> Bools:
    """[depot, stop]."""
    fits = leg.depot_demand <= with_tolerance(leg.depots.capacity[:, None])
    return np.isfinite(leg.assignment_cost) & fits & ~leg.depots.forced_closed[:, None]


def lanes(leg: Leg, distance: Floats) -> Bools:
    """[from, to]: the arcs that some route could use, whatever its vehicle."""
    stops, serves = len(leg.stop_ids), may_serve(leg) & (leg.depots.max_routes > 0)[:, None]
    hosting = np.flatnonzero(leg.hosts >= 0)
    serves[hosting, leg.hosts[hosting]] = False
    allowed = np.zeros(distance.shape, dtype=np.bool_)
    allowed[:stops, :stops] = serves.T.astype(np.float32) @ serves > 0
    allowed[stops:, :stops], allowed[:stops, stops:] = serves, serves.T
    np.fill_diagonal(allowed, False)
    return allowed & np.isfinite(distance)


def resources(leg: Leg, distance: Floats, allowed: Bools, total_load: float) -> list[Resource]:
    """The load, and the length and the duration where a vehicle limits them."""
    fleet, stops = leg.fleet, len(leg.stop_ids)
    demand, service = (np.pad(v, (0, len(leg.depots))) for v in (leg.demand, leg.service_time))
    shape = (len(fleet), *distance.shape)

    def steps(amount: Floats) -> Floats:
        return np.broadcast_to(np.where(allowed, amount, np.inf), shape)

    found = [_resource("load", np.minimum(fleet.capacity, total_load), steps(demand), stops)]
    time = distance / fleet.speed[:, None, None] + service
    for name, limit, step in (
        ("length", fleet.max_distance, steps(distance)),
        ("duration", fleet.max_duration, steps(time)),
    ):
        dearest = np.where(allowed, step, 0.0).max(axis=1, initial=0.0)
        longest = dearest[:, :stops].sum(axis=1) + dearest[:, stops:].max(axis=1, initial=0.0)
        if (limit < longest).any():
            found.append(_resource(name, np.minimum(limit, longest), step, stops))
    return found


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
