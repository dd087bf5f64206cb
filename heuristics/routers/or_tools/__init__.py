"""The `ortools` router: guided local search, on a few neighbouring trips at a time.

OR-Tools scans whole neighbourhoods, so it gains far more from many small models than from one
large one; and small models keep memory flat and calls short.
"""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.heuristics.routers import ants
from hybrid_lrp.heuristics.routers.or_tools.model import KEEPS, OrToolsModel
from hybrid_lrp.heuristics.routers.pieces import route_by_pieces
from hybrid_lrp.heuristics.routers.savings import savings_trips
from hybrid_lrp.heuristics.routers.trips import Spare, on_leg, trips_cost
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run

__all__ = ["KEEPS", "route_fixed_sites"]

STOPS_IN_A_PART = (25, 45)  # drawn anew for each part
PENALTIES = (0.1, 0.4)  # the range of guided local search's λ
FIRST_DEPTH = 20  # solutions per part; it doubles after each sweep that gains little
LITTLE_GAIN = 2e-3
MOST_SPARE_TYPES = 3
ANT_CYCLES_FOR_A_START = 60
SEARCH_STEPS_PER_STOP_FOR_A_START = 30


def route_fixed_sites(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """An iteration is one solution that guided local search accepts."""
    trips = _first_trips(leg, open_depots, assignment, run)
    if not trips:
        return trips
    routes = _PartSearch(leg, open_depots, trips, run)
    left = np.inf if run.iterations is None else run.iterations
    deepest = min(len(leg.stop_ids), STOPS_IN_A_PART[1]) ** 2
    depth = FIRST_DEPTH
    while depth <= max(deepest, FIRST_DEPTH):
        cost, gain = trips_cost(leg, routes.trips), 0.0
        for centre in routes.sweep():
            if left <= 0 or run.should_stop():
                return routes.trips
            gain += routes.improve_around(centre, int(min(depth, left)))
            left -= depth
        if gain <= LITTLE_GAIN * cost:
            depth *= 2
    return routes.trips


def _first_trips(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """The trips of `run.start`, or else by savings, or else by ants.

    OR-Tools' own first solutions often fail on missing lanes, tight fleets and full depots. Where
    savings and ants would break a rule that the model keeps, the `search` router makes the start.
    """
    if run.start is not None:
        return leg.trips(run.start.routes)
    if not leg.features <= ants.KEEPS:
        return _searched_trips(leg, open_depots, assignment, run)
    trips = route_by_pieces(leg, open_depots, assignment, run, savings_trips)
    if trips is not None:
        return trips
    few_cycles = run.stage(run.time_left / 2, iterations=ANT_CYCLES_FOR_A_START)
    return ants.route_fixed_sites(leg, open_depots, assignment, few_cycles)


def _searched_trips(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    with clock.loading():
        from hybrid_lrp.heuristics import lrp  # its many kernels are seldom needed here

    if not leg.features <= lrp.KEEPS:
        return None
    steps = SEARCH_STEPS_PER_STOP_FOR_A_START * len(leg.stop_ids)
    briefly = run.stage(run.time_left / 2, iterations=steps)
    return lrp.route_fixed_sites(leg, open_depots, assignment, briefly)


class _PartSearch:
    """Feasible trips, which only ever get cheaper."""

    def __init__(self, leg: Leg, open_depots: Ints, trips: list[Trip], run: Run) -> None:
        self.leg, self.open_depots, self.trips, self.run = leg, open_depots, trips, run
        self.random = np.random.default_rng(run.seed)
        self.spare = Spare(leg, open_depots)
        self.spare.take(trips)
        self.swept = np.zeros(len(leg.stop_ids), dtype=np.bool_)

    def sweep(self) -> Iterator[int]:
        """Random stops to centre parts on, until every stop has been in a part."""
        self.swept[:] = False
        for stop in self.random.permutation(_stops_of(self.trips)):
            if not self.swept[stop]:
                yield stop

    def improve_around(self, centre: int, solutions: int) -> float:
        """Search the trips nearest to a stop. Returns what that saved."""
        part, rest = self._split(centre)
        stops, depots = _stops_of(part), self._depots_for(part, centre)
        self.swept[stops] = True
        self.spare.release(part)
        model = OrToolsModel(self.spare.task(depots, stops), self._vehicles(part, depots))
        found = model.guided_search(solutions, self.random.uniform(*PENALTIES), self.run)
        better = on_leg(found, depots, stops) if found else part
        gain = trips_cost(self.leg, part) - trips_cost(self.leg, better)
        kept = better if gain > 0 else part
        self.spare.take(kept)
        self.trips = rest + kept
        return max(gain, 0.0)

    def _split(self, centre: int) -> tuple[list[Trip], list[Trip]]:
        """The trips that pass nearest to a stop, its own first; and the others."""
        leg, stops = self.leg, _stops_of(self.trips)
        away = leg.distances.between(leg.stop_places[centre], leg.stop_places[stops], leg.name)
        away[stops == centre] = -1.0
        sizes = np.array([len(trip.stops) for trip in self.trips])
        order = np.argsort(np.minimum.reduceat(away, np.cumsum(sizes) - sizes), kind="stable")
        wanted = self.random.integers(*STOPS_IN_A_PART)
        count = max(2, int(np.searchsorted(np.cumsum(sizes[order]), wanted)) + 1)
        trips = [self.trips[trip] for trip in order]
        return trips[:count], trips[count:]

    def _depots_for(self, part: list[Trip], centre: int) -> Ints:
        """The part's own depots, and the nearest other one that could start a trip."""
        own = np.unique([trip.depot for trip in part])
        others = np.setdiff1d(self.open_depots, own)
        fits = self.spare.room[others] >= self.leg.depot_demand[centre]
        others = others[fits & (self.spare.routes[others] >= 1)]
        return np.union1d(own, others[np.argsort(self.leg.outbound[others, centre])[:1]])

    def _vehicles(self, part: list[Trip], depots: Ints) -> list[Trip]:
        """The part by positions in its task, and at each depot an empty vehicle of a few types."""
        trips, first = [], 0
        for vehicle, depot, stops in part:
            local = int(np.searchsorted(depots, depot))
            trips.append(Trip(vehicle, local, range(first, first + len(stops))))
            first += len(stops)
        types = self.random.permutation(np.flatnonzero(self.spare.vehicles >= 1))[:MOST_SPARE_TYPES]
        return trips + [Trip(type_, depot, ()) for depot in range(len(depots)) for type_ in types]


def _stops_of(trips: list[Trip]) -> Ints:
    return np.concatenate([trip.stops for trip in trips])
