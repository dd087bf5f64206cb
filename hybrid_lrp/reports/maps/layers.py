"""What a map shows, from the bottom layer to the top. Every renderer draws from this list."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.schema import TIERS
from hybrid_lrp.reports.colors import MUTED
from hybrid_lrp.reports.maps.positions import Positions
from hybrid_lrp.reports.report import Record

MOST_ARROWS = 150

Shape = Literal["circle", "square", "diamond", "x", "solid", "dash", "dot"]


class MapFeature(NamedTuple):
    """A point, or a line through several places."""

    places: Sequence[int]  # rows of the map's positions
    record: Record
    color: str
    size: float  # a marker's diameter or a line's width, in pixels
    key: str = ""  # by which a table's row finds it
    label: str = ""


@dataclass(frozen=True)
class Layer:
    """Features of one kind, with one entry in the legend."""

    name: str
    kind: str  # source, facility, customer, route, tour or flow
    shape: Shape
    features: Sequence[MapFeature]
    hollow: bool = False
    opacity: float = 1.0
    hidden: bool = False  # until the reader asks for it

    @property
    def is_lines(self) -> bool:
        return self.kind not in TIERS

    @property
    def shows_direction(self) -> bool:
        """Whether its lines need arrows: the ends of the other flows tell which way they go."""
        return self.kind != "flow" or self.features[0].record["leg"] == "transfer"

    @property
    def legend_color(self) -> str:
        colors = {feature.color for feature in self.features}
        return colors.pop() if len(colors) == 1 else MUTED


@dataclass(frozen=True)
class NetworkMap:
    positions: Positions
    layers: Sequence[Layer]

    def path(self, feature: MapFeature) -> Floats:
        """A feature's points as drawn, without those that have no position."""
        points = self.positions.drawn[list(feature.places)]
        return points[~np.isnan(points).any(axis=1)]

    def arrows(self, layer: Layer) -> Iterator[tuple[MapFeature, Floats, float]]:
        """For each line: the middle of its longest lane, and the way it points, in degrees."""
        for feature in layer.features if len(layer.features) <= MOST_ARROWS else ():
            points = self.path(feature)
            steps = np.diff(points, axis=0)
            if steps.any():
                longest = np.hypot(*steps.T).argmax()
                dx, dy = steps[longest]
                yield (
                    feature,
                    points[longest] + steps[longest] / 2,
                    math.degrees(math.atan2(dy, dx)),
                )


def feature_key(kind: str, id_: object) -> str:
    return f"{kind}:{id_}"
