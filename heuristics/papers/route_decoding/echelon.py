"""The genes of one routed leg: how they are drawn, decoded, and turned into routes and back."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.sites import draw_sites
from hybrid_lrp.heuristics.papers.route_decoding.assignment import (
    close_and_price,
    mend,
    nearest_depots,
)
from hybrid_lrp.heuristics.papers.route_decoding.decoder import (
    NONE,
    decoder_of,
    fill_matrix,
    rule_out_far_depots,
)
from hybrid_lrp.heuristics.papers.route_decoding.ordering import grouped_by_depot, take_nearest
from hybrid_lrp.heuristics.papers.route_decoding.split import split
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.plan import Route
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.random import RandomState
from hybrid_lrp.instances.solver.run import Run

LANES_BETWEEN_POLLS = 1_000_000


class Ordering(Enum):
    """How a depot's stops are put in order."""

    RANDOM = "random"
    SAVINGS = "by distance from the depot"
    NEAREST_NEIGHBOUR = "by distance from the stop before"


class Decoded(NamedTuple):
    is_open: Bools
    loads: Floats
    tour: Ints  # the stops of all routes
    vehicle_at: Ints  # per position of the tour: the vehicle of a route that starts there, or NONE
    cost: float
    faults: float


_NOTHING = np.empty(0, np.int64)
UNDECODED = Decoded(np.empty(0, np.bool_), np.empty(0), _NOTHING, _NOTHING, np.inf, np.inf)


class Rows(NamedTuple):
    """The two rows of genes."""

    depot_of: Ints
    order: Ints  # the stops to serve
    decoded: Decoded = UNDECODED


class Echelon:
    def __init__(self, leg: Leg, run: Run, rng: np.random.Generator, state: RandomState) -> None:
        self.leg, self.run, self.rng, self.state = leg, run, rng, state
        self.decoder = decoder_of(leg)

    def preparation(self) -> Iterator[None]:
        yield from fill_matrix(self.leg, self.decoder)
        yield from rule_out_far_depots(self.leg, self.decoder)

    def drawn(self, stops: Ints, nearest: bool, ranking: Ints | None = None) -> Ints:
        """An assignment to a few depots drawn from a ranking: to the `nearest`, or at random."""
        decoder = self.decoder
        need = float(decoder.leg.stops["depot_demand"][stops].sum())
        depots = np.flatnonzero(draw_sites(self.rng, decoder.depots, need, ranking))
        if nearest:
            return nearest_depots(decoder, depots, stops)
        depot_of = np.full(len(decoder.leg.stops), NONE)
        if len(depots):
            depot_of[stops] = self.rng.choice(depots, len(stops))
        return depot_of

    def arranged(self, depot_of: Ints, stops: Ints, ordering: Ordering) -> Rows:
        """The assignment, mended, with each depot's stops put in order."""
        decoder, order = self.decoder, self.rng.permutation(stops)
        if ordering is Ordering.RANDOM:
            return Rows(depot_of, order)
        depot_of = depot_of.copy()
        mend(decoder, depot_of, order, self.state)
        order, routed = grouped_by_depot(decoder, depot_of, order)
        step, from_depot = 1 + LANES_BETWEEN_POLLS // (1 + routed), ordering is Ordering.SAVINGS
        for first in range(0, routed, step):
            if first and self.run.should_stop():
                break
            last = min(first + step, routed)
            take_nearest(decoder, depot_of, order[:routed], from_depot, first, last)
        return Rows(depot_of, order)

    def decode(self, rows: Rows) -> Rows:
        """The rows, mended, with what they decode to."""
        decoder, depot_of, order = self.decoder, rows.depot_of.copy(), rows.order
        is_open, stranded = mend(decoder, depot_of, order, self.state)
        loads, depot_cost, miscount = close_and_price(decoder, depot_of, order, is_open)
        grouped, routed = grouped_by_depot(decoder, depot_of, order)
        vehicle_at, route_cost, missed = split(decoder, depot_of, grouped[:routed])
        cost, faults = depot_cost + route_cost, stranded + miscount + missed
        decoded = Decoded(is_open, loads, grouped[:routed], vehicle_at, cost, faults)
        return Rows(depot_of, order, decoded)

    def encode(self, routes: Sequence[Route], open_ids: Sequence[str], stops: Ints) -> Rows:
        """The rows of a feasible plan's routes, for the given stops."""
        depot_of = np.full(len(self.leg.stop_ids), NONE)
        position = np.full(len(depot_of), len(depot_of))
        for depot in map(self.leg.depots.index.__getitem__, open_ids):
            if self.leg.hosts[depot] != NONE:
                depot_of[self.leg.hosts[depot]] = depot
        visits = [(trip.depot, stop) for trip in self.leg.trips(routes) for stop in trip.stops]
        for number, (depot, stop) in enumerate(visits):
            depot_of[stop], position[stop] = depot, number
        return Rows(depot_of, stops[np.argsort(position[stops], kind="stable")])

    def open_depots(self, rows: Rows) -> Ints:
        return np.flatnonzero(rows.decoded.is_open)

    def open_ids(self, rows: Rows) -> list[str]:
        return [*self.leg.depots.id[self.open_depots(rows)]]

    def routes(self, rows: Rows) -> list[Route]:
        tour, vehicle_at = rows.decoded.tour, rows.decoded.vehicle_at
        starts = np.flatnonzero(vehicle_at != NONE)
        trips = [
            Trip(vehicle_at[start], rows.depot_of[tour[start]], stops.tolist())
            for start, stops in zip(starts, np.split(tour, starts)[1:], strict=True)
        ]
        return [self.leg.route(trip) for trip in sorted(trips, key=lambda trip: trip.depot)]
