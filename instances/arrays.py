"""Array types, and the tolerance to which limits are kept."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
Records = NDArray[Any]  # of a `record` type

# Sums of demands, distances and times keep their limits to this, so that 0.1 + 0.2 fits in 0.3.
SUM_TOLERANCE = 1e-9


def record(**fields: Any) -> np.dtype[Any]:
    """The type of an array whose rows a kernel reads by field, as in `stops[3].demand`."""
    return np.dtype(list(fields.items()), align=True)


def with_tolerance(limit: Any) -> Any:
    """The largest sum that still keeps `limit`, a number or an array."""
    return limit * (1 + SUM_TOLERANCE)


def scaled(rate: Any, distance: Any) -> Floats:
    """`rate * distance`, where a missing lane stays missing even at a rate of 0."""
    missing = np.isinf(distance)
    return np.where(missing, np.inf, rate * np.where(missing, 0.0, distance))
