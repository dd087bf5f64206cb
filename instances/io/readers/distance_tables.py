"""Distances as spreadsheets hold them: rows or a matrix, in one grid or in several."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain
from typing import Any

from hybrid_lrp.instances.building.cells import is_blank, label_of
from hybrid_lrp.instances.building.headers import column_vocabulary
from hybrid_lrp.instances.building.raw import RawTable, shown
from hybrid_lrp.instances.building.tables import with_numbers_read
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.io.readers.grid import ROWS_SEARCHED_FOR_HEADER, Grid
from hybrid_lrp.instances.schema import TIERS

TierPair = tuple[str, str]
_TIER_NAMES = {tier: tier for tier in TIERS} | {table: tier for tier, table in TIERS.items()}


def tier_pair(text: str) -> TierPair | None:
    """The two tiers in `facilities:customers`."""
    tiers = [_TIER_NAMES.get(word.strip().lower()) for word in re.split(r"[:/\\]", text)]
    return (tiers[0], tiers[1]) if len(tiers) == 2 and tiers[0] and tiers[1] else None


def place_ids(tables: Mapping[str, RawTable]) -> dict[str, set[str]]:
    """The ids of each tier, less the facilities that share theirs with their host."""
    ids = {}
    for tier, name in TIERS.items():
        columns = tables[name].columns if name in tables else {}
        headers = column_vocabulary(name).candidates(columns)
        own, hosts = (
            [label_of(cell) for cell in columns[headers[column][0]]] if column in headers else []
            for column in ("id", "host")
        )
        ids[tier] = set(own) - {id_ for id_, host in zip(own, hosts, strict=False) if id_ == host}
    return ids


def has_distance_rows(grid: Grid) -> bool:
    """Whether a grid has the headers of a table. A matrix's corner may hold one of them."""
    return grid.best_row(column_vocabulary("distances").meaning)[1] >= 2


@dataclass
class MatrixRows(RawTable):
    """A matrix as rows, whose messages point into the matrix."""

    edge: Sequence[str] = ()

    def row_number(self, row: int) -> int:
        return super().row_number(row // len(self.edge))

    def row_label(self, row: int) -> str:
        return f"row {self.row_number(row)}, column {shown(self.edge[row % len(self.edge)])}"

    def where(self, row: int | None = None, column: str | None = None) -> str:
        if row is None:
            return super().where()
        if column in ("from", "to"):
            part = f"row {self.row_number(row)}" if column == "from" else "top row"
            return f"{super().where()}, {part}"
        return f"{super().where()}, {self.row_label(row)}"


def matrix_table(
    grid: Grid, ids: Mapping[str, set[str]], tiers: TierPair | None, faults: list[str]
) -> RawTable:
    """A matrix with the ids of origins down its left edge and of destinations along its top."""
    top_row = _top_row(grid, set().union(*ids.values()))
    top, rows = [label_of(cell) for cell in grid.rows[top_row]], grid.body(top_row, faults)
    top += [""] * (len(rows[0]) - len(top))
    left, *used = (c for c in range(len(top)) if top[c] or not all(is_blank(r[c]) for r in rows))
    origins, ends = [label_of(row[left]) for row in rows], [top[column] for column in used]
    if not ends or "" in origins or "" in ends:
        raise InputError(f"{grid.file}: a row or a column of the matrix has no id")
    cells = [row[column] for row in rows for column in used]
    if origins == ends:
        _warn_of_triangle(cells, len(ends), grid.file)
    tiers = tiers or tier_pair(top[left]) or (_tier(origins, ids, grid), _tier(ends, ids, grid))
    columns = {"from": [id_ for id_ in origins for _ in ends], "to": ends * len(origins)}
    numbers = grid.row_numbers[top_row + 1 :]
    table = MatrixRows("distances", {**columns, "distance": cells}, grid.file, numbers, edge=ends)
    return between_tiers(with_numbers_read(replace(table, decimal_mark=grid.decimal_mark)), tiers)


def _top_row(grid: Grid, known: set[str]) -> int:
    """The first row that holds mostly known ids after its corner, which a title does not."""
    left = next((c for c, cell in enumerate(grid.rows[-1]) if not is_blank(cell)), 0)
    edges = [
        [label for label in map(label_of, row[left + 1 :]) if label]
        for row in grid.rows[:-1][:ROWS_SEARCHED_FOR_HEADER]
    ]
    counts = [len(known.intersection(edge)) for edge in edges]
    for row, (edge, count) in enumerate(zip(edges, counts, strict=True)):
        # Below the first row, half is too few: a row of `from to distance` has as many.
        if count and 2 * count >= max(*counts, len(edge) + (row > 0)):
            return row
    raise InputError(
        f"{grid.file}: has neither the columns from, to and distance, nor a matrix with known "
        f"ids along its top. It starts with: {listed(map(repr, map(label_of, grid.rows[0])))}. "
        "`import` takes other headers with --column distances.from=HEADER, and so on"
    )


def _tier(edge: list[str], ids: Mapping[str, set[str]], grid: Grid) -> str:
    """The tier of an edge, or "" where its ids alone leave no doubt."""
    doubtful = [id_ for id_ in edge if sum(id_ in own for own in ids.values()) > 1]
    if not doubtful:
        return ""
    whole = [tier for tier, own in ids.items() if sorted(own) == sorted(edge)]
    if len(whole) != 1:
        raise InputError(
            f"{grid.file}: {doubtful[0]!r} is an id in several tables. Name the tables of the "
            "matrix's rows and columns in its corner cell, as in facilities:customers, "
            "or import it with --distances facilities:customers=FILE"
        )
    return whole[0]


def _warn_of_triangle(cells: list[Any], size: int, file: str) -> None:
    above, below = (
        all(is_blank(cells[i * down + j * across]) for j in range(size) for i in range(j))
        for down, across in ((size, 1), (1, size))
    )
    if above != below and size > 2:
        warn(f"{file}: half of the matrix is blank, and a blank is no lane: all lanes are one-way")


def between_tiers(table: RawTable, tiers: TierPair | None) -> RawTable:
    """Distance rows that all run between two tiers."""
    for column, tier in zip(("from_type", "to_type"), tiers or (), strict=False):
        if tier and table.columns:
            table.columns[column] = [tier] * len(table)
    return table


@dataclass
class StackedRows(RawTable):
    """Several tables as one, whose messages point into each."""

    parts: Sequence[RawTable] = ()
    starts: list[int] = field(default_factory=list)

    def _located(self, row: int) -> tuple[RawTable, int]:
        part = bisect_right(self.starts, row) - 1
        return self.parts[part], row - self.starts[part]

    def row_number(self, row: int) -> int:
        part, row = self._located(row)
        return part.row_number(row)

    def row_label(self, row: int) -> str:
        part, row = self._located(row)
        return f"{part.file}, {part.row_label(row)}"

    def where(self, row: int | None = None, column: str | None = None) -> str:
        if row is None:
            return super().where(None, column)
        part, row = self._located(row)
        return part.where(row, column)


def stacked(parts: Sequence[RawTable]) -> RawTable:
    """One table from distance tables whose columns have the schema's names."""
    if len(parts) == 1:
        return parts[0]
    columns = {
        name: list(chain.from_iterable(p.columns.get(name) or [None] * len(p) for p in parts))
        for name in dict.fromkeys(name for part in parts for name in part.columns)
    }
    starts = [0, *accumulate(map(len, parts))][:-1]
    return StackedRows("distances", columns, parts=parts, starts=starts)
