"""The paper's mutation (section 2.4): a submatrix is refilled, and keeps its sums."""

import numpy as np

from hybrid_lrp.heuristics.papers.multi_criteria.ledger import CompiledStock
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import inline, kernel
from hybrid_lrp.instances.solver.random import RandomState, below, shuffle


def mutate_matrix(
    network: CompiledStock, matrix: Floats, by_length: bool, state: RandomState
) -> None:
    """Refill a random submatrix: its lanes in random order or, `by_length`, the shortest first."""
    rows, columns = _draw_submatrix(matrix, network.distance, state)
    cells, lengths = _shuffled_lanes(network.distance, rows, columns, state)
    if by_length:
        cells = cells[lengths.argsort()]
    refill_submatrix(matrix, rows, columns, cells, network.dust)


@kernel
def _draw_submatrix(matrix: Floats, distance: Floats, state: RandomState) -> tuple[Ints, Ints]:
    """Rows and columns with flows, all linked to one random flow, so that few lanes are missing."""
    row_sums, column_sums = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
    flows, own_row, own_column = 0, 0, 0
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            if matrix[row, column] > 0:
                row_sums[row] += matrix[row, column]
                column_sums[column] += matrix[row, column]
                flows += 1
                if below(state, flows) == 0:
                    own_row, own_column = row, column
    # A copy has the layout of a row, so that one compiled `_some_linked` serves both.
    rows = _some_linked(row_sums, distance[:, own_column].copy(), state)
    return rows, _some_linked(column_sums, distance[own_row], state)


@inline
def _some_linked(sums: Floats, distances: Floats, state: RandomState) -> Ints:
    """From two to all of the positions that have a sum and a lane."""
    positions, count = np.zeros(len(sums), np.int64), 0
    for position in range(len(sums)):
        if sums[position] > 0 and distances[position] < np.inf:
            positions[count] = position
            count += 1
    shuffle(state, positions, count)
    return positions[: min(count, 2 + below(state, count - 1))]


@kernel
def _shuffled_lanes(
    distance: Floats, rows: Ints, columns: Ints, state: RandomState
) -> tuple[Ints, Floats]:
    """The cells of a submatrix that have a lane, in random order, and their lengths."""
    cells = np.arange(len(rows) * len(columns))
    shuffle(state, cells, len(cells))
    lengths, count = np.zeros(len(cells)), 0
    for cell in cells:
        cells[count] = cell
        lengths[count] = distance[rows[cell // len(columns)], columns[cell % len(columns)]]
        count += lengths[count] < np.inf
    return cells[:count], lengths[:count]


@kernel
def refill_submatrix(matrix: Floats, rows: Ints, columns: Ints, cells: Ints, dust: float) -> None:
    """Let the `cells`, numbered row by row, in turn take all that the submatrix's sums allow.

    If they cannot meet the sums, for want of lanes, the matrix stays as it was.
    """
    height, width = len(rows), len(columns)
    row_sums, column_sums, filled = np.zeros(height), np.zeros(width), np.zeros((height, width))
    for row in range(height):
        for column in range(width):
            row_sums[row] += matrix[rows[row], columns[column]]
            column_sums[column] += matrix[rows[row], columns[column]]
    for cell in cells:
        row, column = divmod(cell, width)
        amount = min(row_sums[row], column_sums[column])
        if amount > dust:
            filled[row, column] = amount
            row_sums[row] -= amount
            column_sums[column] -= amount
    if row_sums.sum() <= dust * height:
        for row in range(height):
            for column in range(width):
                matrix[rows[row], columns[column]] = filled[row, column]
