"""The rows of a study: groups, means, and the cells that several studies have."""

from collections.abc import Iterable
from typing import Any

from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import CHOOSING_SOURCES
from hybrid_lrp.reports.tables import ReportTable, Row
from hybrid_lrp.results.result import Result

# The last column of a run's row: what tells it from every other run.
ID_COLUMN = "run_id"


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


def runs_without_plan(rows: Iterable[Row], *labels: str) -> ReportTable:
    failed = [row for row in rows if row["objective"] is None and row["status"] != "bound"]
    columns = (*labels, "seed", "status", "reason")
    shown_rows = [{name: row[name] for name in columns} for row in failed]
    return ReportTable("Runs without a plan", shown_rows, keys=len(labels) + 1)


def open_sites(result: Result) -> Row:
    """The cells that name a result's open sites."""
    kinds = ("sources", "facilities") if result.problem in CHOOSING_SOURCES else ("facilities",)
    plan = result.plan or Plan()
    return {f"open_{kind}": ", ".join(getattr(plan, kind)) or None for kind in kinds}
