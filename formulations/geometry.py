"""Coordinates in which plain Euclidean tools find near places."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.distances import ComputedDistances


def cartesian(distances: ComputedDistances, places: Ints) -> Floats:
    """Points on the plane, or on the unit sphere, where chords are in the order of their arcs."""
    points = distances.points[places]
    if not distances.geographic:
        return points
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
