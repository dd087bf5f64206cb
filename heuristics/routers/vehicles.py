"""Kernel steps on the vehicle types of a task."""

import numpy as np

from hybrid_lrp.heuristics.routers.task import Task
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.kernels import hot


@hot
def can_drive(task: Task, vehicle: int, load: float, length: float, service: float) -> bool:
    return (
        length < np.inf
        and load <= task.capacity[vehicle]
        and length <= task.max_distance[vehicle]
        and length / task.speed[vehicle] + service <= task.max_duration[vehicle]
    )


@hot
def cheapest_vehicle(
    task: Task, left: Floats, load: float, length: float, service: float
) -> tuple[int, float]:
    """The cheapest type still `left` that can drive a trip, and its cost; or -1 and infinity."""
    best, least = -1, np.inf
    for vehicle in range(len(left)):
        if left[vehicle] >= 1 and can_drive(task, vehicle, load, length, service):
            cost = task.fixed_cost[vehicle] + task.cost_per_distance[vehicle] * length
            if cost < least:
                best, least = vehicle, cost
    return best, least
