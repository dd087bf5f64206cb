"""What a depot can serve, as far as is known before any route exists."""

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, with_tolerance
from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.schema import Vehicles
from hybrid_lrp.instances.solver.legs import Leg

# A missing lane is guessed to be a detour of this many times the longest lane.
DETOUR = 2.0


def bridged(distance: Floats) -> Floats:
    """The distances, with a long detour in place of each missing lane."""
    exists = np.isfinite(distance)
    if exists.all():
        return distance
    return np.where(exists, distance, DETOUR * (distance.max(where=exists, initial=0.0) or 1.0))


def largest_load(leg: Leg) -> float:
    """The capacity of the largest vehicle that may drive."""
    return float(leg.fleet.capacity.max(where=leg.fleet.count > 0, initial=0.0))


def most_carried(leg: Leg) -> Floats:
    """Per depot: the most that its trips can carry in all."""
    routes = np.minimum(leg.depots.max_routes, leg.fleet.count.sum())
    carried, load = np.zeros(len(routes)), largest_load(leg)
    return np.multiply(routes, load, out=carried, where=(routes > 0) & (load > 0))


def most_served(leg: Leg, fill: float = 1.0) -> Floats:
    """Per depot: the most that it can serve, its host included, in vehicles so full."""
    hosted = leg.at_hosts(leg.demand)
    return np.asarray(
        with_tolerance(np.minimum(leg.depots.capacity, fill * most_carried(leg) + hosted))
    )


def route_ranges(
    fleet: Vehicles, demand: Floats, service_time: Floats, tolerance: float = SUM_TOLERANCE
) -> Floats:
    """[stop, vehicle]: the longest route on which the type can serve the stop; negative if none."""
    margin = 1 + tolerance
    driving = fleet.max_duration * margin - service_time[:, None]
    longest = np.minimum(fleet.max_distance * margin, driving * fleet.speed)
    carries = (fleet.count > 0) & (demand[:, None] <= fleet.capacity * margin)
    return np.where(carries, longest, -np.inf)


def within_reach(leg: Leg, round_trips: Floats) -> Bools:
    """[depot, stop]: whether some vehicle can serve the stop on a route of this length."""
    longest = route_ranges(leg.fleet, leg.demand, leg.service_time).max(axis=1)
    return np.isfinite(round_trips) & (round_trips <= longest)


def fits_alone(leg: Leg) -> Bools:
    """[depot, stop]: whether some vehicle can drive straight to the stop and back."""
    return within_reach(leg, leg.outbound + leg.inbound)


def may_assign(leg: Leg) -> Bools:
    """[depot, stop]: whether the depot may open, may serve the stop, and has room for it."""
    fits = leg.depot_demand <= with_tolerance(leg.depots.capacity)[:, None]
    return np.isfinite(leg.assignment_cost) & fits & ~leg.depots.forced_closed[:, None]


def may_serve(leg: Leg) -> Bools:
    """[depot, stop]: False where no plan can have the depot serve the stop."""
    if isinstance(leg.distances, ComputedDistances):
        by_trip = fits_alone(leg)
    else:  # in a table of distances, the way through other stops may be the shorter
        by_trip = np.tile(leg.demand <= with_tolerance(largest_load(leg)), (len(leg.depots), 1))
    by_trip[(leg.depots.max_routes == 0) | (leg.fleet.count.sum() == 0)] = False
    hosting = np.flatnonzero(leg.hosts >= 0)
    by_trip[hosting, leg.hosts[hosting]] = True
    return by_trip & may_assign(leg)


def usual_vehicle(fleet: Vehicles, length: float, load: float) -> int:
    """The type that moves `load` most cheaply on trips of `length`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        trips = np.fmax(load / fleet.capacity, 1.0)
        cost = trips * (fleet.fixed_cost + fleet.cost_per_distance * length)
    return int(np.argmin(np.where((fleet.count > 0) & np.isfinite(cost), cost, np.inf)))
