"""Shares of a route's length that can be charged to its stops, whatever the route.

- Radial: a route is as long as the round trip to any of its stops, so each stop can pay for the
  part of its own round trip that its demand takes of the vehicle.
- Local: a route enters and leaves each stop, so each can pay half of its two shortest lanes.

Any weighted mean of the two is a share too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_lrp.formulations.geometry import nearest_points, shortest_from, strips
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.distances import ComputedDistances, Distances

USUAL_DEPOTS = 50  # with more, shortest paths are found for fewer stops


@dataclass(frozen=True)
class ShareEffort:
    """Up to how many stops the costlier shares are worked out."""

    shortest_paths: int
    nearest_lanes: int
    by_tree: bool = False  # whether nearest lanes between coordinates may come from a k-d tree


@dataclass(frozen=True, eq=False)
class LengthShares:
    """Both shares on one leg, as [stop, depot] for a slice of the stops."""

    distances: Distances
    leg: str
    depots: Ints  # places
    stops: Ints
    effort: ShareEffort

    def direct(self, part: slice) -> Floats:
        return self.distances.between(self.depots, self.stops[part, None], self.leg)

    def round_trips(self, part: slice, direct: Floats) -> Floats:
        """No route from the depot through the stop is shorter."""
        if isinstance(self.distances, ComputedDistances):
            return 2 * direct
        return self._listed_round_trips[part]

    def local(self, part: slice, direct: Floats) -> Floats:
        """Half of each lane to a neighbouring stop, and all of each lane to the depot."""
        back = direct if isinstance(self.distances, ComputedDistances) else self._back(part)
        nearest, second = self._nearest_lanes[part].T[:, :, None] / 2
        at_an_end = nearest + np.minimum(direct, back)
        return np.minimum(np.minimum(direct + back, at_an_end), nearest + second)

    @property
    def has_local(self) -> bool:
        by_tree = self.effort.by_tree and isinstance(self.distances, ComputedDistances)
        return by_tree or len(self.stops) <= self.effort.nearest_lanes

    def _back(self, part: slice) -> Floats:
        return self.distances.between(self.stops[part, None], self.depots, self.leg)

    @cached_property
    def _nearest_lanes(self) -> Floats:
        """[stop, 2]: the lanes to its two nearest stops, each in its shorter direction."""
        count = len(self.stops)
        if count > self.effort.nearest_lanes and isinstance(self.distances, ComputedDistances):
            others = self.stops[nearest_points(self.distances, self.stops)]
            return self.distances.between(self.stops[:, None], others, self.leg)
        nearest = np.empty((count, 2))
        for part in strips(count, count):
            lanes = self.distances.between(self.stops[part, None], self.stops, self.leg)
            if not isinstance(self.distances, ComputedDistances):
                back = self.distances.between(self.stops, self.stops[part, None], self.leg)
                lanes = np.minimum(lanes, back)
            rows = np.arange(len(lanes))
            lanes[rows, part.start + rows] = np.inf
            for rank in range(2):
                closest = lanes.argmin(axis=1)
                nearest[part, rank] = lanes[rows, closest]
                lanes[rows, closest] = np.inf
        return nearest

    @cached_property
    def _listed_round_trips(self) -> Floats:
        """A table may break the triangle inequality: the shortest way can pass other stops."""
        out, back = self.direct(slice(None)), self._back(slice(None))
        crowding = max(1.0, len(self.depots) / USUAL_DEPOTS)
        if len(self.stops) ** 2 * crowding > self.effort.shortest_paths**2:
            return np.broadcast_to(out.min(axis=0) + back.min(axis=0), out.shape)
        lanes = self.distances.between(self.stops[:, None], self.stops, self.leg)
        return shortest_from(out, lanes) + shortest_from(back, lanes.T)
