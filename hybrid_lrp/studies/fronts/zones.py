"""Where a front may still have points, and which ε-constraints to try next.

A *zone* is a box below a corner that no known point dominates (Klamroth, Lacour and Vanderpooten
2015). A new point splits each zone that holds it. A zone is done once a probe finds it empty.
"""

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.studies.fronts.probes import Probe

# Values count as equal within this share of a criterion's range, or this share of its size.
RANGE_TOLERANCE, SIZE_TOLERANCE = 1e-4, 4e-6


class Zones:
    """Starts from the extremes: points that each have the least value of one criterion."""

    def __init__(self, extremes: Floats, wanted: int) -> None:
        count = extremes.shape[1]
        spread, size = np.ptp(extremes, axis=0), np.abs(extremes).max(axis=0)
        self.step = np.maximum(RANGE_TOLERANCE * spread, SIZE_TOLERANCE * size).clip(min=1e-9)
        self.points = np.empty((0, count))
        self._corners = np.full((1, count), np.inf)
        self._finest = 1 / wanted
        self._tried: set[Probe] = set()
        # The ceilings under which no plan lies.
        self._empty = np.where(np.eye(count, dtype=bool), extremes.min(axis=0) - self.step, np.inf)

    def add(self, point: Floats) -> bool:
        """Take a point in, unless a known one is as good, and drop those that it dominates."""
        holds_it = (point < self._corners - self.step / 2).all(axis=1)
        if not holds_it.any():
            return False
        kept = self._corners[~holds_it]
        split = np.where(np.eye(len(point), dtype=bool), point, self._corners[holds_it][:, None])
        parts = np.unique(split.reshape(-1, len(point)), axis=0)
        both = np.concatenate([parts, kept])
        needed = [part for part in parts if (part <= both).all(axis=1).sum() == 1]
        self._corners = np.concatenate([kept, np.reshape(needed, (-1, len(point)))])
        is_dominated = (point <= self.points + self.step / 2).all(axis=1)
        self.points = np.concatenate([self.points[~is_dominated], [point]])
        return True

    def note(self, probe: Probe, point: Floats | None) -> None:
        """Record that nothing under the probe's ceiling beats `point` on the lead criterion."""
        empty = np.array(probe.ceiling)
        if point is not None:
            empty[probe.lead] = min(empty[probe.lead], point[probe.lead] - self.step[probe.lead])
        self._tried.add(probe)
        self._empty = np.concatenate([self._empty, [empty]])

    @property
    def are_all_empty(self) -> bool:
        return all(self._is_empty(corner - self.step) for corner in self._corners)

    def next_probes(self, most: int) -> list[Probe]:
        """Probes into the zones with the most room left, so that the points spread out."""
        offers = filter(None, map(self._offer, self._corners))
        ranked = dict.fromkeys(probe for _, probe in sorted(offers, reverse=True))
        return list(ranked)[:most]

    def _offer(self, corner: Floats) -> tuple[float, Probe] | None:
        """A zone's room and its next probe: halfway up, then higher, and at last the whole."""
        top = corner - self.step
        if self._is_empty(top):
            return None
        worst, best = self.points.max(axis=0), self.points.min(axis=0)
        on_its_faces = self.points[(self.points <= corner).all(axis=1)]
        depth = (np.minimum(top, worst) - on_its_faces.min(axis=0)).clip(min=0)
        room = float(np.mean(depth / np.maximum(worst - best, self.step)))
        depth[0] = 0  # the first criterion is minimised, so it needs no lower ceiling
        while room > self._finest:
            depth /= 2
            if self._is_new(top - depth):
                return room, _under(top - depth)
            room /= 2
        return (room, _under(top)) if self._is_new(top) else None

    def _is_new(self, ceiling: Floats) -> bool:
        return _under(ceiling) not in self._tried and not self._is_empty(ceiling)

    def _is_empty(self, ceiling: Floats) -> bool:
        return bool((ceiling <= self._empty + self.step / 100).all(axis=1).any())


def _under(ceiling: Floats) -> Probe:
    return Probe(0, tuple(ceiling.tolist()))
