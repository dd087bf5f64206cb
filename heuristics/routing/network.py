"""From a `Leg` to the kernel's `Network`."""

from typing import Any

import numpy as np

from hybrid_lrp.heuristics.routing.state import STOP, VEHICLE, Network, Records
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats
from hybrid_lrp.instances.distances import EARTH_RADIUS_KM, ComputedDistances
from hybrid_lrp.instances.schema import Vehicles
from hybrid_lrp.instances.solver.legs import Leg

NEIGHBOURS = 64
# Past this, computing a distance is quicker than fetching it from memory.
MOST_SPOTS_KEPT_DENSE = 1_500


def padded(limit: Any, scale: float) -> Any:
    """A limit with room for the rounding noise of running sums, within the checker's tolerance."""
    return limit * (1 + SUM_TOLERANCE / 2) + scale * 1e-13


def build_network(leg: Leg) -> Network:
    count = len(leg.stop_ids)
    computed = leg.distances if isinstance(leg.distances, ComputedDistances) else None
    if computed is None or len(leg.places) <= MOST_SPOTS_KEPT_DENSE:
        computed = None
        matrix, points, factor = leg.matrix(), np.zeros((0, 3)), 1.0
        absent = np.isinf(matrix)
        longest = float(np.max(matrix, where=~absent, initial=0.0))
    else:
        matrix, absent = np.zeros((0, 0)), np.zeros((0, 0), bool)
        points, factor = _points(computed, leg)
        longest = 2 * factor * float(np.linalg.norm(np.ptp(points, axis=0))) + 1
    missing = 2.0 ** np.ceil(np.log2(4 * (count + 1) * (longest or 1.0)))
    matrix[absent] = missing
    is_symmetric = np.array_equal(matrix, matrix.T)
    is_limited = np.isfinite(np.minimum(leg.fleet.max_distance, leg.fleet.max_duration)).any()
    mean_demand = float(leg.demand.mean()) or 1.0
    stops = np.zeros(count, STOP)
    stops["demand"], stops["depot_demand"] = leg.demand, leg.depot_demand
    stops["service_time"] = leg.service_time
    stops["least_assignment_cost"] = np.nan_to_num(leg.assignment_cost.min(axis=0), posinf=0.0)
    costs = leg.assignment_cost.T if leg.assignment_cost.any() else np.zeros((0, 0))
    neighbours = _nearest_in_space(points[:count]) if computed else _nearest(matrix, count)
    return Network(
        stops=stops,
        vehicles=vehicle_records(leg.fleet, float(leg.demand.sum()), longest),
        matrix=matrix,
        transposed=matrix if is_symmetric else matrix.T.copy(),
        points=points,
        neighbours=neighbours,
        separations=_separations(leg, neighbours, longest),
        assignment_cost=np.array(costs, dtype=np.float64, order="C"),
        stop_count=count,
        is_dense=computed is None,
        is_geographic=bool(computed and computed.geographic),
        rounds_up=bool(computed and computed.round_up),
        has_length_rules=bool(is_limited or absent.any()),
        least_fixed_cost=float(leg.fleet.fixed_cost.min()),
        least_rate=float(leg.fleet.cost_per_distance.min()),
        most_capacity=float(padded(leg.fleet.capacity.max(), leg.demand.sum())),
        factor=float(factor),
        missing=float(missing),
        least_overload=0.01 * mean_demand,
        vehicle_curve=2 / mean_demand,
        site_curve=1 / (float(leg.depot_demand.mean()) or 1.0),
        least_overrun=0.001 * (longest or 1.0),
    )


def vehicle_records(fleet: Vehicles, total_demand: float, longest_lane: float) -> Records:
    vehicles = np.zeros(len(fleet), VEHICLE)
    vehicles["capacity"] = padded(fleet.capacity, total_demand)
    vehicles["max_distance"] = padded(fleet.max_distance, longest_lane)
    vehicles["reach"] = padded(fleet.max_duration * fleet.speed, longest_lane)
    vehicles["count"], vehicles["speed"] = fleet.count, fleet.speed
    vehicles["fixed_cost"], vehicles["rate"] = fleet.fixed_cost, fleet.cost_per_distance
    return vehicles


def _points(distances: ComputedDistances, leg: Leg) -> tuple[Floats, float]:
    """Each spot in space, and what turns its separations (or their angles) into distances."""
    factor = distances.trunk_factor if leg.name == "trunk" else distances.factor
    x, y = distances.points[leg.places].T
    if not distances.geographic:
        return np.column_stack([x, y, np.zeros(len(x))]), factor
    lon, lat = np.radians(x), np.radians(y)
    on_sphere = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.column_stack(on_sphere), factor * EARTH_RADIUS_KM


def _separations(leg: Leg, neighbours: Any, longest: float) -> Floats:
    here, there, between = (
        leg.stop_places[:, None],
        leg.stop_places[neighbours],
        leg.distances.between,
    )
    shorter = np.minimum(between(here, there, leg.name), between(there, here, leg.name))
    return np.ascontiguousarray(np.minimum(shorter, longest))


def _nearest(matrix: Floats, count: int) -> Any:
    wanted = min(NEIGHBOURS, count)
    neighbours = np.zeros((count, wanted), np.uint32)
    for first in range(0, count, 256):
        rows = np.arange(first, min(first + 256, count))
        separation = np.minimum(matrix[rows, :count], matrix[:count, rows].T)
        separation[rows - first, rows] = -1.0
        near = np.argpartition(separation, wanted - 1)[:, :wanted]
        order = np.argsort(np.take_along_axis(separation, near, 1), kind="stable")
        neighbours[rows] = np.take_along_axis(near, order, 1)
    return neighbours


def _nearest_in_space(points: Floats) -> Any:
    from scipy.spatial import KDTree

    ranks = np.arange(1, min(NEIGHBOURS, len(points)) + 1)
    neighbours = np.array(KDTree(points).query(points, ranks)[1], dtype=np.uint32, order="C")
    neighbours[:, 0] = np.arange(len(points))  # even where several stops share one point
    return neighbours
