"""Making one tour of two, by exchanging a lane of each (Karp's patching)."""

import numpy as np

from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.distances import Distances

MOST_LANES_TRIED = 100  # of the first tour, which may be long
PROBES = 8  # stops of the second, by which those lanes are picked


def patched(distances: Distances, home: int, tour: Ints, other: Ints) -> Ints | None:
    """The places of `tour` with those of `other` set in at least cost, if the lanes allow."""
    way = np.concatenate([[home], tour, [home]])
    probes = other[:: 1 + len(other) // PROBES]
    near = np.argsort(distances.between(way[:-1, None], probes).min(axis=1), kind="stable")
    near = near[:MOST_LANES_TRIED]
    starts, ends = way[near, None], way[near + 1, None]
    least, best = np.inf, None
    for ring in (other, other[::-1]):
        following = np.roll(ring, -1)
        lanes = distances.between(ring, following)
        missing = np.isinf(lanes)
        lanes[missing] = 0.0
        rest_of_ring = np.where(missing.sum() > missing, np.inf, lanes.sum() - lanes)
        added = distances.between(starts, following) + rest_of_ring + distances.between(ring, ends)
        added -= distances.between(starts, ends)
        lane, cut = np.unravel_index(added.argmin(), added.shape)
        if added[lane, cut] < least:
            least, best = added[lane, cut], np.insert(tour, near[lane], np.roll(ring, -cut - 1))
    return best
