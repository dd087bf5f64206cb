"""The `ant-colony` router: a colony for each depot, or one for all where that fails."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.routers.ants.kernels import Colony, Walk, run_cycles
from hybrid_lrp.heuristics.routers.pieces import route_by_pieces
from hybrid_lrp.heuristics.routers.task import KEEPS, CompiledTask, compile_task
from hybrid_lrp.heuristics.routers.trips import (
    Spare,
    on_leg,
    stops_to_route,
    tour_leg,
    with_most_routes,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.distances import Distances
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.reach import bridged
from hybrid_lrp.instances.solver.run import Run

__all__ = ["KEEPS", "AntParameters", "ant_tour", "route_fixed_sites"]

MOST_NODES_IN_ONE_COLONY = 1_500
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


def route_fixed_sites(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """An iteration is one cycle of each colony."""
    trips = route_by_pieces(leg, open_depots, assignment, run, _colony_trips)
    if trips is not None:
        return trips
    spare, stops = Spare(leg, open_depots), stops_to_route(leg, open_depots)
    too_large = len(stops) + len(open_depots) > MOST_NODES_IN_ONE_COLONY
    if spare.overdrawn or too_large or run.should_stop():
        return None
    trips = _colony_trips(spare.task(open_depots, stops), run)
    return None if trips is None else on_leg(trips, open_depots, stops)


def _colony_trips(task: Leg, run: Run) -> list[Trip] | None:
    return _best_trips(compile_task(task), run, AntParameters())


def ant_tour(
    distances: Distances, home: int, places: Ints, run: Run, parameters: AntParameters
) -> Ints:
    """The order of one tour from `home` through the places. A missing lane counts as long."""
    task = compile_task(with_most_routes(tour_leg(distances, home, places), 1))
    task.leg.matrix[:] = bridged(task.leg.matrix)
    trips = _best_trips(task, run, parameters)
    assert trips is not None  # no lane is missing, and there is no limit
    return np.array(trips[0].stops)


def _best_trips(task: CompiledTask, run: Run, parameters: AntParameters) -> list[Trip] | None:
    """The best walk in `run.iterations` cycles, in the time, or until the colony stagnates."""
    colony, walk, best = new_colony(task, parameters, run.seed), new_walk(task), new_walk(task)
    stops = len(task.leg.stops)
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


def new_colony(task: CompiledTask, parameters: AntParameters, seed: int) -> Colony:
    stops = len(task.leg.stops)
    to_stops = task.leg.matrix[:, :stops].copy()
    np.fill_diagonal(to_stops, np.inf)
    listed = min(NEAREST_STOPS, stops)
    return Colony(
        trail=np.ones_like(task.leg.matrix),
        visibility=_nearness(task.leg.matrix) ** parameters.beta,
        attraction=np.empty_like(task.leg.matrix),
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


def new_walk(task: CompiledTask) -> Walk:
    order, position, ends, depots, vehicles = np.tile(np.arange(len(task.leg.stops)), (5, 1))
    left = task.room.copy(), task.max_routes.copy(), task.vehicle_counts.copy()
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
