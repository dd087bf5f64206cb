"""A `Leg` as every kernel sees it. For a part of one, compile what `Leg.take` gives.

A *spot* is a row of the distance matrix: the stops first, then the depots.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats, Records, record
from hybrid_lrp.instances.distances import BEFORE_ROUNDING_UP, EARTH_RADIUS_KM, ComputedDistances
from hybrid_lrp.instances.schema import Vehicles
from hybrid_lrp.instances.solver.kernels import hot, step
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.references import by_reference

# Past this, computing a distance is quicker than fetching it from memory.
MOST_SPOTS_KEPT_DENSE = 1_500

# Each field is the `Leg`'s array, or the fleet's column, of the same name.
STOP = record(demand="f8", depot_demand="f8", service_time="f8")
VEHICLE = record(
    capacity="f8",
    count="f8",
    fixed_cost="f8",
    cost_per_distance="f8",
    max_distance="f8",
    max_duration="f8",
    speed="f8",
)
VEHICLE_LIMITS = ("capacity", "max_distance", "max_duration")


@by_reference
class CompiledLeg(NamedTuple):
    stops: Records
    vehicles: Records  # with padded limits
    assignment_costs: Floats  # [stop, depot]; empty where all are 0
    matrix: Floats  # [spot, spot]; empty where distances are computed from `points`
    points: Floats  # [spot, 3]: on a plane, or on the unit sphere
    factor: float  # turns separations, or their angles, into distances
    is_dense: bool
    is_geographic: bool
    rounds_up: bool


def compile_leg(
    leg: Leg, most_spots_kept_dense: float = MOST_SPOTS_KEPT_DENSE, fill_matrix: bool = True
) -> CompiledLeg:
    """Its arrays are its own, so a solver may change them. A missing lane is infinitely long.

    Without `fill_matrix` that is left to the caller, who can then stop in the middle of it.
    """
    stops = np.zeros(len(leg.stop_ids), STOP)
    for name in STOP.names or ():
        stops[name] = getattr(leg, name)
    costs = leg.assignment_cost.T if leg.assignment_cost.any() else np.zeros((0, 0))
    common = stops, vehicle_records(leg.fleet), np.array(costs, dtype=np.float64, order="C")
    distances = leg.distances
    if not isinstance(distances, ComputedDistances) or len(leg.places) <= most_spots_kept_dense:
        matrix = leg.matrix() if fill_matrix else np.empty((len(leg.places), len(leg.places)))
        return CompiledLeg(*common, matrix, np.zeros((0, 3)), 1.0, True, False, False)
    points, factor = _points(distances, leg)
    kind = bool(distances.geographic), bool(distances.round_up)
    return CompiledLeg(*common, np.zeros((0, 0)), points, float(factor), False, *kind)


def padded(limit: Any) -> Any:
    """A limit with half the checker's tolerance, as the checker sums in another order."""
    return limit * (1 + SUM_TOLERANCE / 2)


def vehicle_records(fleet: Vehicles) -> Records:
    vehicles = np.zeros(len(fleet), VEHICLE)
    for name in VEHICLE.names or ():
        values = getattr(fleet, name)
        vehicles[name] = padded(values) if name in VEHICLE_LIMITS else values
    return vehicles


def _points(distances: ComputedDistances, leg: Leg) -> tuple[Floats, float]:
    factor = distances.trunk_factor if leg.name == "trunk" else distances.factor
    points = distances.cartesian(leg.places)
    if distances.geographic:
        return points, factor * EARTH_RADIUS_KM
    return np.column_stack([points, np.zeros(len(points))]), factor


@hot
def distance(leg: CompiledLeg, origin: int, destination: int) -> float:
    """From one spot to another."""
    if leg.is_dense:
        return leg.matrix[origin, destination]
    points, squared = leg.points, 0.0
    for axis in range(3):
        squared += (points[origin, axis] - points[destination, axis]) ** 2
    length = math.sqrt(squared)
    length = leg.factor * (_arc_of(length) if leg.is_geographic else length)
    return np.ceil(length * BEFORE_ROUNDING_UP) if leg.rounds_up else length


@step
def _arc_of(chord: float) -> float:
    return 2 * math.asin(min(chord / 2, 1.0))


@hot
def assignment_cost(leg: CompiledLeg, stop: int, depot: int) -> float:
    return leg.assignment_costs[stop, depot] if len(leg.assignment_costs) else 0.0


@hot
def longest_route(vehicle: Any, service_time: float) -> float:
    """How far a vehicle may drive, if its stops take so long."""
    return min(vehicle.max_distance, (vehicle.max_duration - service_time) * vehicle.speed)


@hot
def can_drive(vehicle: Any, load: float, length: float, service_time: float) -> bool:
    is_in_range = length <= longest_route(vehicle, service_time) and length < math.inf
    return load <= vehicle.capacity and is_in_range
