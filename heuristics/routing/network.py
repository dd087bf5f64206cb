"""From a `Leg` to the kernel's `Network`."""

import os
from typing import Any

import numpy as np

from hybrid_lrp.heuristics.routing import rules
from hybrid_lrp.heuristics.routing.state import Network
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.compiled_leg import MOST_SPOTS_KEPT_DENSE, compile_leg, padded
from hybrid_lrp.instances.solver.legs import Leg

NEIGHBOURS = 64
NOISE = 1e-13  # of a running sum, as a share of the most that it holds


def padded_for_sums(limit: Any, most: float) -> Any:
    """A limit with room for the rounding noise of running sums, within the checker's tolerance."""
    return padded(limit) + NOISE * most


def build_network(leg: Leg) -> Network:
    compiled, count = compile_leg(leg, MOST_SPOTS_KEPT_DENSE), len(leg.stop_ids)
    matrix, points, vehicles = compiled.matrix, compiled.points, compiled.vehicles
    absent = np.isinf(matrix)
    if compiled.is_dense:
        longest = float(np.max(matrix, where=~absent, initial=0.0))
    else:
        longest = 2 * compiled.factor * float(np.linalg.norm(np.ptp(points, axis=0))) + 1
    scales = rules.scales_of(leg, longest, bool(absent.any()))
    matrix[absent] = scales.missing
    vehicles["capacity"] += NOISE * leg.demand.sum()
    vehicles["max_distance"] += NOISE * longest
    vehicles["max_duration"] += NOISE * longest / vehicles["speed"]
    neighbours = _nearest(matrix, count) if compiled.is_dense else _nearest_in_space(points[:count])
    return Network(
        leg=compiled,
        scales=scales,
        transposed=matrix if np.array_equal(matrix, matrix.T) else matrix.T.copy(),
        neighbours=neighbours,
        separations=_separations(leg, neighbours, longest),
        least_assignment_costs=np.nan_to_num(leg.assignment_cost.min(axis=0), posinf=0.0),
        stop_count=count,
        least_fixed_cost=float(leg.fleet.fixed_cost.min()),
        least_rate=float(leg.fleet.cost_per_distance.min()),
        most_capacity=float(vehicles["capacity"].max()),
        is_rich=bool(leg.features & rules.ORDERED),
        is_debugged=os.environ.get("HYBRID_LRP_DEBUG") == "1",
    )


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
    with clock.loading():
        from scipy.spatial import KDTree

    ranks = np.arange(1, min(NEIGHBOURS, len(points)) + 1)
    neighbours = np.array(KDTree(points).query(points, ranks)[1], dtype=np.uint32, order="C")
    neighbours[:, 0] = np.arange(len(points))  # even where several stops share one point
    return neighbours
