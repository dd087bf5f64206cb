"""First trips from one depot in a moment, by savings (Clarke and Wright 1964)."""

import numpy as np

from hybrid_lrp.heuristics.routers.savings_kernels import Chains, choose_vehicles, merge
from hybrid_lrp.heuristics.routers.task import Task
from hybrid_lrp.instances.solver.legs import Trip
from hybrid_lrp.instances.solver.reach import bridged
from hybrid_lrp.instances.solver.run import Run

# Weights of the lane between two stops in their saving. Each gives trips of another shape.
SHAPES = (1.0, 1.4, 0.6, 1.2, 0.8, 1.7, 0.4, 2.0)


def savings_trips(task: Task, run: Run, shapes: tuple[float, ...] = SHAPES) -> list[Trip] | None:
    """The best trips over the shapes that time allows, or None if they all break a limit."""
    if task.depot_demand.sum() > task.room[0] or np.isinf(task.assignment_cost).any():
        return None
    least, best = np.inf, None
    for shape in shapes:
        chains = _merged(task, shape)
        starts = np.flatnonzero(chains.before < 0)
        starts = starts[np.argsort(-chains.load[starts], kind="stable")]
        cost = choose_vehicles(task, chains, starts, task.vehicles.copy())
        if cost < least and len(starts) <= task.max_routes[0]:
            least, best = cost, [_trip(chains, start) for start in starts.tolist()]
        if run.should_stop():
            break
    return best


def _merged(task: Task, shape: float) -> Chains:
    count = len(task.demand)
    distance = bridged(task.distance)
    saving = (
        distance[:count, count, None] + distance[count, :count] - shape * distance[:count, :count]
    )
    lasts, firsts = np.triu_indices(count, 1) if task.symmetric else np.indices(saving.shape)
    lasts, firsts = lasts.ravel(), firsts.ravel()
    order = np.argsort(-saving[lasts, firsts])
    chains = Chains(
        before=np.full(count, -1),
        after=np.full(count, -1),
        other_end=np.arange(count),
        load=task.demand.copy(),
        service=task.service_time.copy(),
        inner_length=np.zeros(count),
        vehicle=np.full(count, -1),
    )
    merge(task, chains, lasts[order], firsts[order])
    return chains


def _trip(chains: Chains, start: int) -> Trip:
    stops = [start]
    while (following := int(chains.after[stops[-1]])) >= 0:
        stops.append(following)
    return Trip(int(chains.vehicle[start]), 0, stops)
