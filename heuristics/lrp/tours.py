"""Questions about a set of routes, and new sets made from old ones."""

import itertools

import numpy as np

from hybrid_lrp.heuristics.routing.state import NONE, Tours
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.legs import Trip


def tours_of(trips: list[Trip]) -> Tours:
    return Tours(
        stops=np.array([stop for trip in trips for stop in trip.stops], np.int64),
        starts=np.cumsum([0, *(len(trip.stops) for trip in trips)]),
        depots=np.array([trip.depot for trip in trips], np.int64),
        vehicles=np.array([trip.vehicle for trip in trips], np.int64),
    )


def trips_of(tours: Tours) -> list[Trip]:
    stops = tours.stops.tolist()
    spans = itertools.pairwise(tours.starts.tolist())
    trips = zip(tours.vehicles.tolist(), tours.depots.tolist(), spans, strict=True)
    return [Trip(vehicle, depot, stops[first:end]) for vehicle, depot, (first, end) in trips]


def sizes_of(tours: Tours) -> Ints:
    return tours.starts[1:] - tours.starts[:-1]


def sums_by_route(tours: Tours, per_stop: Floats | Bools) -> Floats:
    return np.add.reduceat(per_stop[tours.stops], tours.starts[:-1], dtype=np.float64)


def stops_on(tours: Tours, is_chosen: Bools) -> Ints:
    return tours.stops[is_chosen.repeat(sizes_of(tours))]


def mask_of(numbers: Ints, count: int) -> Bools:
    mask = np.zeros(count, bool)
    mask[numbers] = True
    return mask


def chosen(tours: Tours, is_chosen: Bools) -> Tours:
    starts = np.concatenate([[0], sizes_of(tours)[is_chosen].cumsum()])
    stops = stops_on(tours, is_chosen)
    return Tours(stops, starts, tours.depots[is_chosen], tours.vehicles[is_chosen])


def joined(first: Tours, second: Tours) -> Tours:
    second = second._replace(starts=first.starts[-1] + second.starts[1:])
    return Tours(*(np.concatenate(parts) for parts in zip(first, second, strict=True)))


def links_of(tours: Tours, stop_count: int) -> Ints:
    """[2, stop]: the spots on either side of each stop, whichever way its route is driven."""
    stops = tours.stops
    before, after = np.concatenate([stops[:1], stops[:-1]]), np.concatenate([stops[1:], stops[:1]])
    before[tours.starts[:-1]] = after[tours.starts[1:] - 1] = stop_count + tours.depots
    links = np.full((2, stop_count), NONE)
    links[0, stops], links[1, stops] = np.minimum(before, after), np.maximum(before, after)
    return links


def nearest_groups(away: Floats, sizes: Ints, wanted: float) -> Bools:
    """The groups of stops that are least far `away`, as many as hold the wanted number."""
    order = away.argsort(kind="stable")
    return mask_of(order[: 1 + sizes[order].cumsum().searchsorted(wanted)], len(sizes))
