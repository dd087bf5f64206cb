"""A study's tables, and how their cells read, alike in the terminal and on the page."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import CHOOSING_SOURCES
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import money, printable
from hybrid_lrp.studies.layout import text_table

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
    keys: int = 1  # how many of the first columns say what a row is about
    hidden: Collection[str] = ()  # columns that say nothing in this study

    @property
    def columns(self) -> list[str]:
        """Those worth showing: the ones with a value in some row."""
        names = [name for name in columns_of(self.rows) if name not in self.hidden]
        return [name for name in names if any(row.get(name) is not None for row in self.rows)]

    @property
    def headers(self) -> list[str]:
        """The columns as people read them. A name that `--set` takes stays as it is."""
        return [name if "." in name else name.replace("_", " ") for name in self.columns]

    def text(self, width: int = 100, most_rows: int | None = None) -> str:
        columns, rows = self.columns, self.rows[:most_rows]
        cells = [[printable(shown(name, row.get(name))) for name in columns] for row in rows]
        left = [
            position
            for position, name in enumerate(columns)
            if any(isinstance(row.get(name), str | bool) for row in rows)
        ]
        return text_table(self.headers, cells, left, min(self.keys, len(columns)), width)

    def __repr__(self) -> str:
        return f"{self.title}\n{self.text() if self.rows else '  none'}"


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
    shown_rows = [{name: row[name] for name in columns} for row in failed]
    return Table("Runs without a plan", shown_rows, keys=len(labels) + 1)


def open_sites(result: Result) -> Row:
    """The cells that name a result's open sites."""
    kinds = ("sources", "facilities") if result.problem in CHOOSING_SOURCES else ("facilities",)
    plan = result.plan or Plan()
    return {f"open_{kind}": ", ".join(getattr(plan, kind)) or None for kind in kinds}
