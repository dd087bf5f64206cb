"""The last step before a bound on a routed problem is reported."""

import math
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.instance import Instance

# The features whose costs `Rounding.of` has looked at. Any other might cost a fraction.
KEEPS = FORMAT_1

# More than the rounding errors of our sums, and far less than the gap of an `optimal` plan.
MARGIN = 1e-10


@dataclass(frozen=True)
class Rounding:
    """Whether every plan's cost is a whole number, so that a bound may be rounded up."""

    whole: bool

    @staticmethod
    def of(instance: Instance) -> "Rounding":
        if not can_bound(instance, KEEPS):
            return Rounding(whole=False)
        distances, customers = instance.distances, instance.customers
        factors = [
            instance.sources.opening_cost,
            instance.facilities.opening_cost,
            instance.vehicles.fixed_cost,
            instance.vehicles.cost_per_distance,
            instance.settings.emergency_cost * customers.emergencies,
        ]
        if instance.facilities.handling_cost.any():
            factors += [instance.facilities.handling_cost, customers.demand]
        if not isinstance(distances, ComputedDistances):
            factors.append(distances.lengths)
        elif not distances.round_up:
            return Rounding(whole=False)
        return Rounding(all(np.array_equal(values, np.floor(values)) for values in factors))

    def safe(self, bound: float) -> float:
        """`bound` less a margin for rounding errors, and then rounded up where that is valid."""
        if not math.isfinite(bound):
            return math.inf if bound > 0 else 0.0
        bound = max(0.0, float(bound) * (1 - MARGIN))
        return float(math.ceil(bound - 1e-6)) if self.whole else bound
