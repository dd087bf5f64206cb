"""The paper's crossover (section 2.3), after Michalewicz (1996)."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, inline, kernel
from hybrid_lrp.instances.solver.random import RandomState, uniform

# Keeps 0.3 / 0.1 at three whole quanta.
ROUNDING = 1e-9
NO_PARTNER = -1


@kernel
def div_rem_crossover(
    first: Floats, second: Floats, rows: Ints, quantum: float, state: RandomState
) -> tuple[Floats, Floats]:
    """Two children of stacks of matrices, in which only `rows` hold anything.

    Each gets DIV, half the parents' sum in whole quanta. The odd quanta, REM, are shared out so
    that each child has half of those in each row and each column. What a parent has beyond whole
    quanta stays with its own child.
    """
    one, other = np.zeros(first.shape), np.zeros(first.shape)
    odd = np.empty((len(rows) * first.shape[2], 2), np.int64)
    for matrix in range(len(first)):
        count = 0
        for row in rows:
            parents = first[matrix, row], second[matrix, row]
            _halve(parents[0], parents[1], one[matrix, row], other[matrix, row], quantum)
            count = _list_odd(parents[0], parents[1], row, quantum, odd, count)
        goes_to_first = _share_out(odd[:count], first.shape[2], state)
        for cell in range(count):
            one[matrix, odd[cell, 0], odd[cell, 1]] += quantum * goes_to_first[cell]
            other[matrix, odd[cell, 0], odd[cell, 1]] += quantum * (1 - goes_to_first[cell])
    return one, other


@hot
def _whole_quanta(amount: float, quantum: float) -> float:
    return float(np.floor(amount * (1 / quantum) + ROUNDING))


@hot
def _beyond_quanta(amount: float, quantum: float) -> float:
    rest = amount - _whole_quanta(amount, quantum) * quantum
    return rest if rest > ROUNDING * quantum else 0.0


@hot
def _halve(first: Floats, second: Floats, one: Floats, other: Floats, quantum: float) -> None:
    for column in range(len(first)):
        left, right = first[column], second[column]
        div = np.floor((_whole_quanta(left, quantum) + _whole_quanta(right, quantum)) / 2) * quantum
        one[column] = div + _beyond_quanta(left, quantum)
        other[column] = div + _beyond_quanta(right, quantum)


@hot
def _list_odd(
    first: Floats, second: Floats, row: int, quantum: float, odd: Ints, count: int
) -> int:
    """Append the row's cells of REM to `odd`, without a branch. Returns the new count."""
    for column in range(len(first)):
        odd[count, 0], odd[count, 1] = row, column
        total = _whole_quanta(first[column], quantum) + _whole_quanta(second[column], quantum)
        count += int(total) & 1
    return count


@inline
def _share_out(cells: Ints, columns: int, state: RandomState) -> Ints:
    """1 or 0 for each cell, such that each row and each column is split evenly.

    Cells are paired within their row and within their column. The pairs form paths and even
    cycles, along which the two children take turns.
    """
    partners = np.full((len(cells), 2), NO_PARTNER)
    waiting = np.full(columns, NO_PARTNER)
    for cell in range(len(cells)):
        if cell and cells[cell - 1, 0] == cells[cell, 0] and partners[cell - 1, 0] == NO_PARTNER:
            partners[cell, 0], partners[cell - 1, 0] = cell - 1, cell
        above = waiting[cells[cell, 1]]
        waiting[cells[cell, 1]] = cell if above == NO_PARTNER else NO_PARTNER
        if above != NO_PARTNER:
            partners[cell, 1], partners[above, 1] = above, cell
    sides = np.full(len(cells), -1)
    for cell in range(len(cells)):
        if sides[cell] < 0:
            sides[cell] = uniform(state) < 0.5
            for direction in range(2):
                _take_turns(partners, sides, cell, direction)
    return sides


@hot
def _take_turns(partners: Ints, sides: Ints, cell: int, direction: int) -> None:
    following = partners[cell, direction]
    while following != NO_PARTNER and sides[following] < 0:
        sides[following] = 1 - sides[cell]
        cell, direction = following, 1 - direction
        following = partners[cell, direction]
