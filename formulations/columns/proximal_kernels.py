"""Coordinate descent on the augmented Lagrangian of the master."""

from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.random import RandomState, shuffle

PASSES_BETWEEN_SCANS = 10  # over the columns in use, between two over all


class MasterArrays(NamedTuple):
    """Columns in compressed form, their limits, and for each row how its dual behaves."""

    starts: Any
    rows: Any
    entries: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    step: Floats  # how far the dual moves for a violation of 1
    least_dual: Floats  # 0, or minus infinity for an equation


@kernel
def descend(
    problem: MasterArrays, amounts: Floats, duals: Floats, passes: int, random: RandomState
) -> None:
    """Improve `amounts`, and keep `duals` at centre + step · violation, not yet cut off at 0."""
    curvature = np.zeros(len(amounts))
    for column in range(len(amounts)):
        for at in range(problem.starts[column], problem.starts[column + 1]):
            curvature[column] += problem.step[problem.rows[at]] * problem.entries[at] ** 2
    in_use, count = np.empty(len(amounts), dtype=np.int64), 0
    for done in range(passes):
        if done % PASSES_BETWEEN_SCANS == 0:
            count = 0
            for column in range(len(amounts)):
                _move(problem, amounts, duals, column, curvature[column])
                if amounts[column] > 0:
                    in_use[count] = column
                    count += 1
            shuffle(random, in_use, count)
        else:
            for position in range(count):
                _move(problem, amounts, duals, in_use[position], curvature[in_use[position]])


@hot
def _move(
    problem: MasterArrays, amounts: Floats, duals: Floats, column: int, curvature: float
) -> None:
    first, last = np.uint64(problem.starts[column]), np.uint64(problem.starts[column + 1])
    paid = 0.0
    for at in range(first, last):
        row = np.uint64(problem.rows[at])
        paid += problem.entries[at] * max(duals[row], problem.least_dual[row])
    wanted = amounts[column] + (paid - problem.cost[column]) / (curvature + 1e-300)
    change = min(max(wanted, problem.lower[column]), problem.upper[column]) - amounts[column]
    if change != 0:
        amounts[column] += change
        for at in range(first, last):
            row = np.uint64(problem.rows[at])
            duals[row] -= problem.step[row] * problem.entries[at] * change
