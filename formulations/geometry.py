"""Near places and shortest paths, as bounds, pricing and reasons need them at any size."""

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.distances import EARTH_RADIUS_KM, ComputedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock

STRIP_CELLS = 60_000  # matrices are made in strips that stay in the processor's cache
PRODUCT_CELLS = 250_000  # a matrix product does best on larger ones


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
    points = distances.cartesian(np.concatenate([origins, destinations]))
    if distances.geographic:
        chord = 2 * np.sin(np.minimum(chord / EARTH_RADIUS_KM, np.pi) / 2)
    points = points - points.mean(axis=0)
    squares, count = (points**2).sum(axis=1), len(origins)
    room = chord**2 * (1 + 1e-8) + 1e-12 * squares.max() - squares[count:]
    starts = np.column_stack([-2 * points[:count], squares[:count]])
    ends = np.vstack([points[count:].T, np.ones(len(destinations))])
    for part in strips(count, len(destinations), PRODUCT_CELLS):
        within[part] = starts[part] @ ends <= room
    return within


def nearest_points(distances: ComputedDistances, places: Ints) -> Ints:
    """[place, 2]: the second and third nearest, as the nearest is the place or its double."""
    with clock.loading():
        from scipy.spatial import KDTree

    points = distances.cartesian(places)
    return np.asarray(KDTree(points).query(points, k=[2, 3])[1])


def shortest_from(first_lanes: Floats, lanes: Floats) -> Floats:
    """[stop, depot]: shortest paths that begin with one of `first_lanes`, by Dijkstra's method."""
    shortest = first_lanes.T.copy()
    settled = np.zeros(shortest.shape, dtype=bool)
    depots = np.arange(len(shortest))
    for _ in range(len(lanes)):
        nearest = np.where(settled, np.inf, shortest).argmin(axis=1)
        settled[depots, nearest] = True
        np.minimum(shortest, shortest[depots, nearest, None] + lanes[nearest], out=shortest)
    return shortest.T


def strips(rows: int, columns: int, cells: int = STRIP_CELLS) -> list[slice]:
    step = max(1, cells // max(1, columns))
    return [slice(first, first + step) for first in range(0, rows, step)]
