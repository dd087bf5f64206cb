"""Distances between places, computed or looked up on demand: no matrix is kept for large cases.

A *place* is a position in the list of all sources, then all facilities, then all customers.
A missing lane has the distance infinity.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats, Ints

EARTH_RADIUS_KM = 6371.0088
MOST_PLACES_KEPT_DENSE = 2_500
BEFORE_ROUNDING_UP = 1 - SUM_TOLERANCE * 1e-3  # a factor that keeps 1.1 * 100 at 110


@dataclass(frozen=True, eq=False)
class ComputedDistances:
    """Euclidean or great-circle distances, times a factor, perhaps rounded up."""

    points: Floats  # a row per place: (x, y), or (lon, lat) in degrees
    geographic: bool
    factor: float
    trunk_factor: float
    round_up: bool

    def between(self, origins: Any, destinations: Any, leg: str = "delivery") -> Floats:
        """Distances between places; the two index arrays broadcast against each other."""
        x, y = self.points.T
        measure = great_circle_km if self.geographic else _euclidean
        distance = measure(x[origins], y[origins], x[destinations], y[destinations])
        distance *= self.trunk_factor if leg == "trunk" else self.factor
        return np.ceil(distance * BEFORE_ROUNDING_UP) if self.round_up else distance

    def cartesian(self, places: Ints) -> Floats:
        """Points on the plane, or on the unit sphere, where chords are in the order of arcs."""
        points = self.points[places]
        if not self.geographic:
            return points
        lon, lat = np.radians(points).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _euclidean(x1: Floats, y1: Floats, x2: Floats, y2: Floats) -> Floats:
    return np.sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2)


def great_circle_km(lon1: Any, lat1: Any, lon2: Any, lat2: Any) -> Floats:
    lon1, lat1, lon2, lat2 = map(np.radians, (lon1, lat1, lon2, lat2))
    haversine = np.sin((lat2 - lat1) / 2) ** 2
    haversine = haversine + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


@dataclass(frozen=True, eq=False)
class ListedDistances:
    """The rows of a `distances` table, one per ordered pair of places."""

    place_count: int
    origins: Ints
    destinations: Ints
    lengths: Floats

    def __len__(self) -> int:
        return len(self.lengths)

    def between(self, origins: Any, destinations: Any, leg: str = "delivery") -> Floats:
        """Distances between places; the two index arrays broadcast against each other."""
        if self.place_count <= MOST_PLACES_KEPT_DENSE:
            return self._dense[origins, destinations]
        keys, lengths = self._sorted
        wanted = np.asarray(origins, np.int64) * self.place_count + destinations
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, lengths[found], np.inf)

    @cached_property
    def _sorted(self) -> tuple[Ints, Floats]:
        """Every lane by its key. Of equal keys the first counts: the diagonal, then the rows."""
        count = self.place_count
        keys = np.concatenate(
            [
                np.arange(count) * (count + 1),
                self.origins * count + self.destinations,
                self.destinations * count + self.origins,
            ]
        )
        keys, first = np.unique(keys, return_index=True)
        return keys, np.concatenate([np.zeros(count), self.lengths, self.lengths])[first]

    @cached_property
    def _dense(self) -> Floats:
        matrix = np.full((self.place_count, self.place_count), np.inf)
        matrix[self.destinations, self.origins] = self.lengths
        matrix[self.origins, self.destinations] = self.lengths
        np.fill_diagonal(matrix, 0.0)
        return matrix


Distances = ComputedDistances | ListedDistances
