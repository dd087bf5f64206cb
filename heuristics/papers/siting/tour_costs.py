"""The figures of a tour, and its cost as the paper's Table 3 reckons it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.costs import trip_cost
from hybrid_lrp.instances.distances import Distances, ListedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.reach import bridged


class TourFigures(NamedTuple):
    stops: int
    load: float
    length: float
    work: float  # Σ over its lanes of the load on board times the length


def measured(lanes: Floats, demand: Floats) -> TourFigures:
    """The tour that drives `lanes`, the return last, and leaves `demand` at the stops between."""
    work = demand @ np.cumsum(lanes[:-1])
    return TourFigures(len(demand), float(demand.sum()), float(lanes.sum()), float(work))


def has_customer_lanes(instance: Instance) -> bool:
    """Whether there are distances between customers."""
    lanes, customers = instance.distances, instance.places("customer")
    if not isinstance(lanes, ListedDistances) or len(customers) == 0:
        return len(customers) > 0
    between = (lanes.origins >= customers[0]) & (lanes.destinations >= customers[0])
    return bool((between & (lanes.origins != lanes.destinations) & (lanes.lengths < np.inf)).any())


class Cycle:
    """Customers in a ring, into which any facility can be spliced. Missing lanes count as long."""

    def __init__(self, distances: Distances, places: Ints, demand: Floats) -> None:
        self.distances, self.places, self.demand = distances, places, demand
        ends = np.array([places, np.roll(places, -1)])
        self.lanes = bridged(distances.between(ends, ends[::-1]))

    def spliced(self, home: int) -> tuple[TourFigures, TourFigures]:
        """The shortest tour from `home` each way round; the way decides how far the load rides."""
        ends = np.array(np.broadcast_arrays(home, self.places))
        out, back = bridged(self.distances.between(ends, ends[::-1]))
        forward = _opened(self.lanes[0], out, back, self.demand)
        return forward, _opened(
            np.roll(self.lanes[1, ::-1], -1), out[::-1], back[::-1], self.demand[::-1]
        )


def _opened(ring: Floats, out: Floats, back: Floats, demand: Floats) -> TourFigures:
    """Lane `i` of the ring leaves stop `i`. Replace the lane whose detour by home is least."""
    first = int(np.argmin(back + np.roll(out, -1) - ring) + 1) % len(ring)
    lanes = np.concatenate([out[[first]], np.roll(ring, -first)[:-1], back[[first - 1]]])
    return measured(lanes, np.roll(demand, -first))


@dataclass(frozen=True)
class Tariff:
    """Trip costs for an instance. The defaults suit kilograms, kilometres and 2017 hryvnias."""

    tonnes_per_unit: float = parameter(0.001, "Trip costs: tonnes in a unit of demand.", most=1e9)
    km_per_unit: float = parameter(1.0, "Trip costs: km in a unit of distance.", most=1e9)
    fuel_price: float = parameter(22.10, "Trip costs: the price of a litre.", most=1e12)
    hourly_wage: float = parameter(10_000 / 152, "Trip costs: the driver's wage.", most=1e12)

    def tour_cost(self, tour: TourFigures) -> float:
        return self._cost(tour, trunk=False)

    def trunk_cost(self, distance: float, load: float) -> float:
        return self._cost(TourFigures(1, load, distance, distance * load), trunk=True)

    def _cost(self, tour: TourFigures, trunk: bool) -> float:
        return trip_cost(
            tour.length * self.km_per_unit,
            tour.work * self.km_per_unit * self.tonnes_per_unit,
            tonnes=tour.load * self.tonnes_per_unit,
            stops=tour.stops + 1,  # Table 3 counts the start
            trunk=trunk,
            fuel_price=self.fuel_price,
            hourly_wage=self.hourly_wage,
        )
