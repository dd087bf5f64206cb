"""Points on a plane whose distances come near those of a table, however sparse or large.

Pivot scaling (Brandes and Pich, 2006) gives the start, and stress majorisation the finish.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.distances import ListedDistances

MOST_PIVOTS = 20
MOST_LANES = 60_000
SHORTEST_LANES_KEPT = 4
FEWEST_ROUNDS, MOST_ROUNDS = 20, 250
MOST_PULLS = 4_000_000  # in all rounds at one weight
# A path only bounds a distance that the table leaves out, so it pulls less than a lane, and once
# the places have spread it hardly pulls at all.
PATH_WEIGHTS = (0.05, 0.002)

Pairs = tuple[Ints, Ints, Floats]  # two places, and how far apart they should be


def lay_out(distances: ListedDistances, places: Ints) -> Floats:
    """A point for each of `places`. The same table always gives the same points."""
    used, which = np.unique(places, return_inverse=True)
    count, random = len(used), np.random.default_rng(0)
    if count < 2:
        return np.zeros((len(places), 2))
    lanes = _lanes(distances, used, random)
    pivots, paths = _paths_from_pivots(lanes, count)
    # The jitter parts places that have the same distances to all others.
    points = _pivot_scaling(paths) + random.normal(0, 0.01 * paths.mean(), (count, 2))
    to_pivots = np.repeat(pivots, count), np.tile(np.arange(count), len(pivots)), paths.ravel()
    for path_weight in PATH_WEIGHTS:
        points = _relaxed(points, lanes, to_pivots, path_weight)
    return _upright(points)[which]


def _lanes(distances: ListedDistances, used: Ints, random: np.random.Generator) -> Pairs:
    ends = distances.origins, distances.destinations
    rows = np.flatnonzero(np.isfinite(distances.lengths) & np.isin(ends, used).all(axis=0))
    if len(rows) > MOST_LANES:
        rows = rows[np.argsort(distances.lengths[rows])]
        rows = rows[_sample(np.column_stack([ends[0][rows], ends[1][rows]]), random)]
    lengths = distances.lengths[rows]
    usual = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    rows = rows[lengths < 100 * usual]  # 99999 is a way to write "no lane"
    lengths = np.maximum(distances.lengths[rows] / usual, 0.01)
    return np.searchsorted(used, ends[0][rows]), np.searchsorted(used, ends[1][rows]), lengths


def _sample(ends: Ints, random: np.random.Generator) -> Ints:
    """Of lanes in order of length: each place's shortest, which pin it down, and some others."""
    by_place = np.argsort(ends.ravel(), kind="stable")
    places = ends.ravel()[by_place]
    ranks = np.arange(len(places)) - np.searchsorted(places, places)
    shortest = by_place[ranks < SHORTEST_LANES_KEPT] // 2
    return np.union1d(shortest, random.choice(len(ends), MOST_LANES, replace=False))


def _paths_from_pivots(lanes: Pairs, count: int) -> tuple[Ints, Floats]:
    """Places far from one another, and the shortest paths from each of them."""
    graph = coo_array((lanes[2], lanes[:2]), shape=(count, count)).tocsr()
    pivots = [int(np.bincount(lanes[0], minlength=1).argmax())]
    paths: list[Floats] = []
    while len(paths) < min(MOST_PIVOTS, count):
        paths.append(dijkstra(graph, directed=False, indices=pivots[-1:])[0])
        pivots.append(int(np.min(paths, axis=0).argmax()))
    lengths = np.array(paths)
    apart = 1.2 * lengths[np.isfinite(lengths)].max() or 1.0
    return np.array(pivots[:-1]), np.minimum(lengths, apart)


def _pivot_scaling(paths: Floats) -> Floats:
    squares = paths.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(strengths[:2])
    return points * (paths.max() / (np.ptp(points[:, 0]) or 1.0))


def _relaxed(points: Floats, lanes: Pairs, paths: Pairs, path_weight: float) -> Floats:
    """Move each point, again and again, to where its pairs would have it."""
    # A lane pulls on both its ends, and a path only on the end that is not the pivot.
    moved = np.concatenate([lanes[0], lanes[1], paths[1]])
    anchors = np.concatenate([lanes[1], lanes[0], paths[0]])
    lengths = np.concatenate([lanes[2], lanes[2], paths[2]])
    weights = (moved != anchors) / np.maximum(lengths, 0.1)
    weights[2 * len(lanes[2]) :] *= path_weight
    weights /= np.bincount(moved, weights)[moved]
    mean_over_pairs = coo_array((weights, (moved, np.arange(len(moved))))).tocsr()
    spots = points @ [1, 1j]
    for _ in range(min(MOST_ROUNDS, max(FEWEST_ROUNDS, MOST_PULLS // len(moved)))):
        away = spots[moved] - spots[anchors]
        wanted = spots[anchors] + away * (lengths / np.maximum(np.abs(away), 1e-9))
        spots = 0.25 * spots + 0.75 * (mean_over_pairs @ wanted)
    return np.column_stack([spots.real, spots.imag])


def _upright(points: Floats) -> Floats:
    """Turned so that the long side lies level, as pages are wider than tall."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2].T
