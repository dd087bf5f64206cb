"""OR-Tools counts in 64-bit integers. Each quantity gets a unit of its own that fills them."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats

# The largest limit becomes this, so that one unit is a millionth of its tolerance.
LIMIT_UNITS = 1e15
# The dearest lane becomes this, which leaves room for the penalties of guided local search.
COST_UNITS = 1e12


class Ruler:
    """Rounds amounts up and limits down, so that what fits in integers fits in fact.

    The limits come with their tolerance, which is what keeps an exact fit such as 0.1 + 0.2.
    """

    def __init__(self, limits: Floats, most_needed: float) -> None:
        # A limit such as 999999999 must not set the unit.
        self.largest = float(min(limits.max(), 2 * most_needed)) or 1.0

    def amounts(self, values: Floats) -> Any:
        """Nested lists of ints. Whatever exceeds every limit still does."""
        shares = np.minimum(values / self.largest, 1.001)
        return np.ceil(shares * LIMIT_UNITS).astype(np.int64).tolist()

    def limits(self, values: Floats) -> Any:
        shares = np.clip(values / self.largest, 0.0, 1.0)
        return np.floor(shares * LIMIT_UNITS).astype(np.int64).tolist()


def whole_costs(costs: Floats, dearest: float) -> Any:
    """Nested lists of ints, on a scale on which nothing costs more than `dearest`."""
    shares = np.minimum(costs / (dearest or 1.0), 1.0)
    return np.rint(shares * COST_UNITS).astype(np.int64).tolist()
