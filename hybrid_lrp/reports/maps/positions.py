"""Where each place stands on a map."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.building.geometry import points_of
from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import TIERS
from hybrid_lrp.results.wording import counted

MERCATOR_LIMIT = 85.05  # degrees of latitude


@dataclass(frozen=True, eq=False)
class Positions:
    """A point for each source, then each facility, then each customer; NaN where it has none."""

    kind: Literal["geographic", "plane", "layout"]
    points: Floats  # (lon, lat), (x, y), or made up from the distances

    @cached_property
    def is_placed(self) -> Bools:
        return ~np.isnan(self.points.sum(axis=1))

    @cached_property
    def drawn(self) -> Floats:
        """The points on a sheet: longitude and latitude become degrees of Mercator's projection."""
        if self.kind != "geographic":
            return self.points
        lon, lat = self.points.T
        eastward = lon % 360  # shorter for a network that spans the date line
        if np.ptp(eastward[self.is_placed]) < np.ptp(lon[self.is_placed]) - 1:
            lon = eastward
        lat = np.radians(np.clip(lat, -MERCATOR_LIMIT, MERCATOR_LIMIT))
        return np.column_stack([lon, np.degrees(np.arcsinh(np.tan(lat)))])

    @cached_property
    def frame(self) -> Floats:
        """The lower left and upper right corners of what is drawn, with a margin."""
        placed = self.drawn[self.is_placed] if self.is_placed.any() else np.zeros((1, 2))
        low, high = placed.min(axis=0), placed.max(axis=0)
        margin = 0.06 * (high - low).max() or 0.02
        return np.array([low - margin, high + margin])

    @property
    def note(self) -> str:
        """What a reader must know so as not to be misled."""
        if self.kind == "layout":
            return "Not a real map: there are no coordinates, so places are laid out by distance."
        missing = int((~self.is_placed).sum())
        left_out = f" Left out, for lack of coordinates: {counted(missing, 'place')}."
        return "Lines join places, and do not follow roads." + (left_out if missing else "")


def positions_of(instance: Instance) -> Positions:
    """The instance's coordinates if most places have them, or else a layout of its distances."""
    distances = instance.distances
    if isinstance(distances, ComputedDistances):
        is_geographic = distances.geographic and len(distances.points) > 0
        return Positions("geographic" if is_geographic else "plane", distances.points)
    given = max(
        Positions("geographic", points_of(instance, ("lon", "lat"))),
        Positions("plane", points_of(instance, ("x", "y"))),
        key=lambda positions: positions.is_placed.sum(),
    )
    if 2 * given.is_placed.sum() > len(given.points):
        return given
    from hybrid_lrp.reports.maps.layout import lay_out

    places = np.concatenate([instance.places(tier) for tier in TIERS])
    return Positions("layout", lay_out(distances, places))
