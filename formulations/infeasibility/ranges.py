"""Quick answers on distances, for instances of any size."""

import numpy as np

from hybrid_lrp.formulations.geometry import cartesian
from hybrid_lrp.formulations.infeasibility.needs import usable_facilities
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.distances import EARTH_RADIUS_KM, ComputedDistances, ListedDistances
from hybrid_lrp.instances.instance import Instance

STRIP_CELLS = 250_000


def perhaps_within(instance: Instance, facilities: Ints, radius: Floats) -> Bools:
    """[facility, customer]: False only where no lane of at most the customer's `radius` is."""
    origins, destinations = instance.places("facility")[facilities], instance.places("customer")
    distances = instance.distances
    if isinstance(distances, ComputedDistances):
        return _within_chord(distances, origins, destinations, radius)
    lengths = distances.between(origins[:, None], destinations)
    return np.isfinite(lengths) & (lengths <= radius * (1 + 1e-8))


def _within_chord(
    distances: ComputedDistances, origins: Ints, destinations: Ints, radius: Floats
) -> Bools:
    """Compare squared chords by a matrix product, ten times faster than measuring each pair."""
    within = np.ones((len(origins), len(destinations)), dtype=np.bool_)
    if distances.factor == 0 or np.isinf(radius).all():
        return within
    chord = np.maximum(radius, 0) * (1 + 1e-8)
    chord = (np.floor(chord) if distances.round_up else chord) / distances.factor
    points = cartesian(distances, np.concatenate([origins, destinations]))
    if distances.geographic:
        chord = 2 * np.sin(np.minimum(chord / EARTH_RADIUS_KM, np.pi) / 2)
    points = points - points.mean(axis=0)
    squares, count = (points**2).sum(axis=1), len(origins)
    room = chord**2 * (1 + 1e-8) + 1e-12 * squares.max() - squares[count:]
    starts = np.column_stack([-2 * points[:count], squares[:count]])
    ends = np.vstack([points[count:].T, np.ones(len(destinations))])
    rows = max(1, STRIP_CELLS // len(destinations))
    for first in range(0, count, rows):
        within[first : first + rows] = starts[first : first + rows] @ ends <= room
    return within


def shortest_round_trips(instance: Instance, allowed: Floats) -> Floats:
    """Per customer, a length that no route through it beats; 0 where `allowed` is enough."""
    facilities = np.flatnonzero(usable_facilities(instance))
    origins, stops = instance.places("facility")[facilities], instance.places("customer")
    distances, trips = instance.distances, np.zeros(len(stops))
    if isinstance(distances, ComputedDistances):  # no detour is shorter than the straight lane
        far = ~perhaps_within(instance, facilities, allowed / 2).any(axis=0) | (allowed < 0)
        doubtful = np.flatnonzero(far)[:100]
        trips[doubtful] = 2 * distances.between(origins[:, None], stops[doubtful]).min(axis=0)
        return trips
    there = distances.between(origins[:, None], stops).min(axis=0)
    direct = there + distances.between(stops[:, None], origins).min(axis=1)
    if np.isfinite(direct).all() and (direct <= allowed).all():
        return trips
    return _by_shortest_paths(distances, origins, stops)


def _by_shortest_paths(distances: ListedDistances, origins: Ints, stops: Ints) -> Floats:
    """From the nearest facility and back to the nearest, passing through customers only."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    count = distances.place_count
    ends = np.array([distances.origins, distances.destinations])
    tails, heads = np.divmod(np.unique([count, 1] @ np.hstack([ends, ends[::-1]])), count)
    lengths, on_routes = distances.between(tails, heads), np.concatenate([origins, stops])
    kept = np.isfinite(lengths) & np.isin(tails, on_routes) & np.isin(heads, on_routes)
    graph = sparse.csr_matrix((lengths[kept], (tails[kept], heads[kept])), shape=(count, count))
    there, back = (dijkstra(g, indices=origins, min_only=True) for g in (graph, graph.T))
    return np.asarray(there + back)[stops]
