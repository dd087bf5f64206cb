"""Ant System on one task."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.routers.ants.kernels import Colony, Walk, run_cycles
from hybrid_lrp.heuristics.routers.task import Task
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.legs import Trip
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

NEAREST_STOPS = 20
MOST_CYCLES_WITHOUT_GAIN = 80
# A kernel call runs as many cycles as make about this many steps.
STEPS_PER_CALL = 4_000


@dataclass(frozen=True)
class AntParameters:
    alpha: float = parameter(1.0, "Weight of the trail in an ant's choice.", most=10)
    beta: float = parameter(5.0, "Weight of nearness in an ant's choice.", most=20)
    evaporation: float = parameter(0.5, "Share of each trail lost in a cycle.", most=1)
    ants: int = parameter(20, "Ants in a cycle.", least=1, most=1_000)


def ant_trips(task: Task, run: Run, parameters: AntParameters) -> list[Trip] | None:
    """The best walk in `run.iterations` cycles, in the time, or until the colony stagnates."""
    colony, walk, best = new_colony(task, parameters, run.seed), new_walk(task), new_walk(task)
    stops = len(task.demand)
    patience = min(MOST_CYCLES_WITHOUT_GAIN, 10 * stops)
    per_call = min(10, max(1, STEPS_PER_CALL // (stops * parameters.ants)))
    left, idle = np.inf if run.iterations is None else max(run.iterations, 1), 0
    while left > 0 and idle < patience:
        cycles, before = int(min(per_call, left)), colony.costs[1]
        run_cycles(task, colony, walk, best, cycles)
        left, idle = left - cycles, 0 if colony.costs[1] < before else idle + cycles
        if run.should_stop():
            break
        if np.isinf(colony.costs[1]):  # every ant was stuck: heed nearness less
            np.power(colony.visibility, 0.7, out=colony.visibility)
    return None if np.isinf(colony.costs[1]) else _trips(best)


def new_colony(task: Task, parameters: AntParameters, seed: int) -> Colony:
    stops = len(task.demand)
    to_stops = task.distance[:, :stops].copy()
    np.fill_diagonal(to_stops, np.inf)
    listed = min(NEAREST_STOPS, stops)
    return Colony(
        trail=np.ones_like(task.distance),
        visibility=_nearness(task.distance) ** parameters.beta,
        attraction=np.empty_like(task.distance),
        nearest=np.sort(np.argpartition(to_stops, listed - 1)[:, :listed]),
        chances=np.empty(listed),
        alpha=float(parameters.alpha),
        evaporation=float(parameters.evaporation),
        ants=parameters.ants,
        costs=np.full(2, np.inf),
        random=random_state(seed),
    )


def _nearness(distance: Floats) -> Floats:
    """η = 1 / distance, in a unit that keeps its powers in range; 0 counts as very near."""
    shortest = distance.min(axis=1, where=distance > 0, initial=np.inf)
    shortest = shortest[np.isfinite(shortest)]
    unit = np.median(shortest) if len(shortest) else 1.0
    return np.asarray(unit / np.maximum(distance, unit * 1e-3))


def new_walk(task: Task) -> Walk:
    order, position, ends, depots, vehicles = np.tile(np.arange(len(task.demand)), (5, 1))
    left = task.room.copy(), task.max_routes.copy(), task.vehicles.copy()
    return Walk(order, position, ends, depots, vehicles, *left)


def _trips(walk: Walk) -> list[Trip]:
    trips: list[Trip] = []
    start = 0
    while start < len(walk.order):
        trip = len(trips)
        stops = walk.order[start : walk.ends[trip]].tolist()
        trips.append(Trip(int(walk.vehicles[trip]), int(walk.depots[trip]), stops))
        start += len(stops)
    return trips
