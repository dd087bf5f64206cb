"""What all generators share: towns in a countryside, demands, and candidate sites."""

import math
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.distances import EARTH_RADIUS_KM
from hybrid_lrp.instances.generators.options import GeneratorOptions

SIDE_KM = 100.0
LEAST_DEMAND, MOST_DEMAND = 5, 25
TOWN_SHARE = 0.7
# The mean distance to the middle of a square, in sides.
MEAN_RADIUS = 0.38


class DraftInstance:
    """An instance in the making: its settings, and its tables as dicts of columns."""

    def __init__(self, options: GeneratorOptions) -> None:
        self.options = options
        self.rng = np.random.default_rng(options.seed)
        name = f"Generated {options.problem}, {options.customers:,} customers, seed {options.seed}"
        self.settings: dict[str, Any] = {"problem": options.problem, "name": name}
        towns = self._anywhere(2 + round(math.sqrt(options.customers) / 2)) * 0.8
        # Kilometres east and north of the region's middle.
        self.points = {
            "customers": self._settlements(options.customers, towns),
            "facilities": self._settlements(options.facilities, towns),
            "sources": self._outskirts(options.sources),
        }
        self.demand = self.rng.integers(LEAST_DEMAND, MOST_DEMAND + 1, options.customers) * 1.0
        self.tables: dict[str, dict[str, Any]] = {
            name: {"id": numbered(name[0].upper(), len(points))}
            for name, points in self.points.items()
        }

    def has(self, feature: str) -> bool:
        return feature in self.options.features

    @property
    def usual_open(self) -> int:
        """About how many facilities a good plan opens."""
        return math.ceil(self.options.facilities / 3)

    def share_of_demand(self, sites: int) -> float:
        """A capacity at which so many sites hold all customers whole, however they are packed."""
        return math.ceil(self.demand.sum() / sites) + MOST_DEMAND

    def capacities(self, count: int, needed: int, least: float) -> Floats:
        """Small and large capacities, of which `needed` are `least` or more."""
        factors = self.rng.uniform(0.7, 1.6, count)
        factors[self.rng.permutation(count)[:needed]] = self.rng.uniform(1.0, 1.6, needed)
        return np.ceil(factors * least)

    def price(self, capacities: Floats, typical: float) -> Floats:
        """Fixed costs near `typical`, with economies of scale and local differences."""
        scale = (capacities / capacities.mean()) ** 0.6
        return np.ceil(typical * scale * self.rng.uniform(0.8, 1.2, len(capacities)))

    def add_sites(self, table: str, needed: int, least: float, cost_per_km: float) -> Floats:
        """Give sites capacities, and opening costs that weigh about as much as their transport.

        `cost_per_km` is what it costs when all goods go one kilometre further.
        """
        capacities = self.capacities(len(self.points[table]), needed, least)
        transport = cost_per_km * MEAN_RADIUS * SIDE_KM / math.sqrt(needed)
        opening = self.price(capacities, transport / needed)
        self.tables[table] |= {"capacity": capacities, "opening_cost": opening}
        return capacities

    def document(self) -> dict[str, Any]:
        """The instance in format 1."""
        for name, points in self.points.items():
            self.tables[name] |= coordinates(points, self.options.center)
        if not self.options.sources:
            del self.tables["sources"]
        return {"settings": self.settings, **self.tables}

    def _anywhere(self, count: int) -> Floats:
        return self.rng.uniform(-SIDE_KM / 2, SIDE_KM / 2, (count, 2))

    def _settlements(self, count: int, towns: Floats) -> Floats:
        spread = 0.12 * SIDE_KM / math.sqrt(len(towns))
        urban = self.rng.normal(towns[self.rng.integers(len(towns), size=count)], spread)
        is_urban = (self.rng.random(count) < TOWN_SHARE) & (np.abs(urban) < SIDE_KM / 2).all(axis=1)
        return np.where(is_urban[:, None], urban, self._anywhere(count))

    def _outskirts(self, count: int) -> Floats:
        angle = self.rng.uniform(0, 2 * math.pi, count)
        radius = self.rng.uniform(0.35, 0.5, count) * SIDE_KM
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def coordinates(points: Floats, center: tuple[float, float] | None) -> dict[str, Floats]:
    """The columns for points that lie so many km east and north of the region's middle."""
    east, north = points.T
    if center is None:
        return {"x": (east + SIDE_KM / 2).round(2), "y": (north + SIDE_KM / 2).round(2)}
    lat = center[0] + np.degrees(north / EARTH_RADIUS_KM)
    lon = center[1] + np.degrees(east / EARTH_RADIUS_KM) / math.cos(math.radians(center[0]))
    return {"lat": lat.round(4), "lon": ((lon + 180) % 360 - 180).round(4)}
