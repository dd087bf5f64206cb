"""A study's tables, and how their cells read, alike in the terminal and on the page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import CHOOSING_SOURCES
from hybrid_lrp.result import Result
from hybrid_lrp.wording import money

Row = dict[str, Any]

# The columns that hold fractions, which are shown as percentages.
FRACTIONS = frozenset(
    {
        "gap",
        "gap_to_best_known",
        "gap_to_best_bound",
        "bound_below_best_known",
        "worst_gap",
        "mean_difference",
        "above_best",
        "share",
    }
)


@dataclass(frozen=True, repr=False)
class Table:
    title: str
    rows: Sequence[Row]
    caption: str = ""

    @property
    def columns(self) -> list[str]:
        """Those worth showing: the ones with a value in some row."""
        rows = self.rows
        return [name for name in columns_of(rows) if any(row.get(name) is not None for row in rows)]

    @property
    def headers(self) -> list[str]:
        """The columns as people read them. A name that `--set` takes stays as it is."""
        return [name if "." in name else name.replace("_", " ") for name in self.columns]

    @property
    def text_columns(self) -> list[int]:
        return [
            position
            for position, name in enumerate(self.columns)
            if any(isinstance(row.get(name), str | bool) for row in self.rows)
        ]

    @property
    def cells(self) -> list[list[str]]:
        columns = self.columns
        return [[shown(name, row.get(name)) for name in columns] for row in self.rows]

    def __repr__(self) -> str:
        lines, left = [self.headers, *self.cells], self.text_columns
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = [
            "  ".join(
                cell.ljust(width) if position in left else cell.rjust(width)
                for position, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        ]
        return "\n".join([self.title, *padded])


def columns_of(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def shown(column: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if column in FRACTIONS:
        return f"{value:.3%}" if 0 < abs(value) < 0.01 else f"{value:.2%}"
    if column == "p_value":
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if column.endswith("seconds"):
        return f"{value:,.3f}" if abs(value) < 1 else f"{value:,.2f}"
    return money(value)


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """The rows by their value in one column, or by their tuple of values in several."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        key = tuple(row[name] for name in columns)
        groups.setdefault(key[0] if len(key) == 1 else key, []).append(row)
    return groups


def known(rows: Iterable[Row], column: str) -> list[float]:
    return [row[column] for row in rows if row[column] is not None]


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that are known."""
    numbers = [value for value in values if value is not None]
    return sum(numbers) / len(numbers) if numbers else None


def runs_without_plan(rows: Iterable[Row], *labels: str) -> Table:
    failed = [row for row in rows if row["objective"] is None and row["status"] != "bound"]
    columns = (*labels, "seed", "status", "reason")
    return Table("Runs without a plan", [{name: row[name] for name in columns} for row in failed])


def open_sites(result: Result) -> Row:
    """The cells that name a result's open sites."""
    kinds = ("sources", "facilities") if result.problem in CHOOSING_SOURCES else ("facilities",)
    plan = result.plan or Plan()
    return {f"open_{kind}": ", ".join(getattr(plan, kind)) or None for kind in kinds}
