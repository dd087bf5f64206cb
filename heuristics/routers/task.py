"""A part of a leg, as `Spare.task` cuts it, compiled for the kernels of savings and of the ants."""

import math
from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.solver.compiled_leg import CompiledLeg, can_drive, compile_leg
from hybrid_lrp.instances.solver.kernels import hot
from hybrid_lrp.instances.solver.legs import Leg

# Both build trips stop by stop, and ask only `can_drive` and the depots' room.
KEEPS = FORMAT_1


class CompiledTask(NamedTuple):
    leg: CompiledLeg  # always with a matrix
    symmetric: bool
    room: Floats  # this and the next per depot
    max_routes: Floats
    vehicle_counts: Floats


def compile_task(task: Leg) -> CompiledTask:
    leg = compile_leg(task, most_spots_kept_dense=math.inf)
    limits = task.depots.capacity, task.depots.max_routes, task.fleet.count
    return CompiledTask(leg, np.array_equal(leg.matrix, leg.matrix.T), *map(np.array, limits))


@hot
def cheapest_vehicle(
    leg: CompiledLeg, left: Floats, load: float, length: float, service: float
) -> tuple[int, float]:
    """The cheapest type still `left` that can drive a trip, and its cost; or -1 and infinity."""
    best, least = -1, np.inf
    for type_ in range(len(left)):
        vehicle = leg.vehicles[type_]
        if left[type_] >= 1 and can_drive(vehicle, load, length, service):
            cost = vehicle.fixed_cost + vehicle.cost_per_distance * length
            if cost < least:
                best, least = type_, cost
    return best, least
