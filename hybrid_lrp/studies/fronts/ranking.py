"""What sets the points of a front apart. `values` has a row for each, and a column a criterion."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats


def fitness(values: Floats) -> Floats:
    """Izdebski et al. 2018, (14): the sum of least / value. A criterion at its least scores 1."""
    least = values.min(axis=0)
    return np.divide(least, values, out=np.ones_like(values), where=values > least).sum(axis=1)


def is_supported(values: Floats, row: int) -> bool:
    """Whether some weighted sum is least at this point: no blend of the others beats it."""
    from scipy.optimize import linprog

    scaled = (values - values.min(axis=0)) / np.ptp(values, axis=0).clip(min=1e-12)
    # The share of each point in the blend, at which it gains most without losing anywhere.
    blend = linprog(scaled.sum(axis=1), scaled.T, scaled[row], np.ones((1, len(values))), [1.0])
    return bool(not blend.success or blend.fun > scaled[row].sum() - 1e-6)
