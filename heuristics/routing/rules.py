"""The rules of a route, as segments (Vidal, Crainic, Gendreau and Prins 2013).

A `Segment` sums up a stretch of a route. Stops, depots and drives are the smallest ones, `join`
puts two in a row, and `excess` prices a whole route. The moves know no more than that, so a new
rule is a field of `Segment` and a line in each of these functions.
"""

from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.instances.features import FORMAT_1, Features
from hybrid_lrp.instances.solver.compiled_leg import CompiledLeg, longest_route
from hybrid_lrp.instances.solver.kernels import hot
from hybrid_lrp.instances.solver.legs import Leg

KEEPS = FORMAT_1
# The features that depend on the order of the stops. For a leg with one, the kernel's rich variant
# keeps each stop's head and tail segment. The plain one keeps only each route's sums.
ORDERED: Features = frozenset()

# What `amounts` hold: the true cost, then by how much each kind of soft rule is broken.
AMOUNTS = 5
COST, VEHICLE_LOAD, SITE_LOAD, LENGTH, BREACHES = range(AMOUNTS)
Amounts = tuple[float, ...]

NOTHING = -0.0  # unlike 0.0, it changes no number that it is added to, so the sum compiles away


class Segment(NamedTuple):
    """A field with no default is a sum. Any other has as its default the value that joins nothing.

    The plain variant keeps only the sums, and takes the other fields at their defaults.
    """

    load: float
    length: float  # each missing lane counts as `Scales.missing`
    service_time: float


SEGMENT_SIZE = len(Segment._fields)
SUMS = SEGMENT_SIZE - len(Segment._field_defaults)


class Scales(NamedTuple):
    """The units in which a leg's broken rules are measured."""

    # For each amount. A broken rule counts at least this much, so rounding noise is never one.
    least: Amounts
    # How fast the measure of an overload outgrows the overload.
    vehicle_curve: float
    site_curve: float
    missing: float  # the length that stands for a missing lane: above any real route's
    has_length_rules: bool  # limits on distance or duration, or missing lanes


_BARE = Scales((0.0,) * AMOUNTS, 0.0, 0.0, missing=1e300, has_length_rules=True)


def scales_of(leg: Leg, longest_lane: float, has_missing_lanes: bool) -> Scales:
    demand, lane = float(leg.demand.mean()) or 1.0, longest_lane or 1.0
    is_limited = np.isfinite(np.minimum(leg.fleet.max_distance, leg.fleet.max_duration)).any()
    return Scales(
        least=(0.0, 0.01 * demand, 0.01 * demand, 0.001 * lane, 1.0),
        vehicle_curve=2 / demand,
        site_curve=1 / (float(leg.depot_demand.mean()) or 1.0),
        missing=float(2.0 ** np.ceil(np.log2(4 * (len(leg.stop_ids) + 1) * lane))),
        has_length_rules=bool(is_limited or has_missing_lanes),
    )


def usual_breaks(leg: Leg, mean_round_trip: float) -> Amounts:
    """For each amount after the cost, by how much one stop too many breaks that rule."""
    return leg.demand.mean(), leg.depot_demand.mean(), mean_round_trip / 4, 0.25


@hot
def of_stop(leg: CompiledLeg, stop: int) -> Segment:
    return Segment(leg.stops[stop].demand, NOTHING, leg.stops[stop].service_time)


@hot
def of_depot(leg: CompiledLeg, depot: int) -> Segment:
    """Either end of a route."""
    return Segment(NOTHING, NOTHING, NOTHING)


@hot
def of_drive(length: float) -> Segment:
    return Segment(NOTHING, length, NOTHING)


@hot
def join(first: Segment, second: Segment) -> Segment:
    return Segment(
        first.load + second.load,
        first.length + second.length,
        first.service_time + second.service_time,
    )


@hot
def excess(scales: Scales, route: Segment, vehicle: Any) -> Amounts:
    """The amounts of a whole route, if this vehicle drives it."""
    length, overrun, missing_lanes = route.length, 0.0, 0.0
    if scales.has_length_rules:
        missing_lanes = float(int(length / scales.missing + 0.5))
        length -= missing_lanes * scales.missing
        allowed = longest_route(vehicle, route.service_time)
        overrun = length - allowed + scales.least[LENGTH] if length > allowed else 0.0
    load = overload(route.load, vehicle.capacity, scales.least[VEHICLE_LOAD], scales.vehicle_curve)
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * length
    return cost, load, 0.0, overrun, missing_lanes


@hot
def trunk_excess(route: Segment, vehicle: Any) -> tuple[float, float]:
    """A trunk route's cost, and its broken rules: half of one for each, and more the worse it is.

    Its load is left out, as the delivery routes decide that. They see it as a site's capacity.
    """
    amounts, broken = excess(_BARE, route, vehicle), 0.0
    for kind in range(1, AMOUNTS):
        if amounts[kind] > 0:
            broken += 0.5 + amounts[kind] / (route.length + route.service_time * vehicle.speed)
    return amounts[COST], broken


@hot
def overload(load: float, capacity: float, least: float, curve: float) -> float:
    """Grows faster than the excess, so that a light penalty cannot let a load run away."""
    over = load - capacity
    return least + over * (1 + curve * over) if over > 0 else 0.0
