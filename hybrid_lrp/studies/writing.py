"""A study as a CSV file, a workbook, or a page with plots."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.io.writers.cells import write_csv
from hybrid_lrp.reports.tables import Table as Sheet
from hybrid_lrp.studies.running.journal import ID_COLUMN
from hybrid_lrp.studies.study import Study
from hybrid_lrp.studies.tables import FRACTIONS, Row, Table, columns_of, grouped, shown


def _write_rows(study: Study, path: Path) -> None:
    columns = columns_of(study.rows)
    write_csv(path, [columns, *([row.get(name) for name in columns] for row in study.rows)])


def _write_workbook(study: Study, path: Path) -> None:
    from hybrid_lrp.reports.workbook import write_tables

    tables = _tables(study, Table("Runs", study.rows))
    captions = [f"{name}: {table.caption}" for name, table in tables.items() if table.caption]
    about = [[text] for text in (study.finding, *study.notes, *captions)]
    sheets = [_sheet(name, table, table.columns) for name, table in tables.items()]
    write_tables([*sheets, Sheet("about", [study.title], about)], path)


def _write_page(study: Study, path: Path) -> None:
    from hybrid_lrp.reports.page import Page, Section, write_page

    tables = [
        Section(table.title, [*filter(None, [table.caption]), _sheet(name, table, table.headers)])
        for name, table in _tables(study, _varying(study.rows)).items()
    ]
    half = len(study.plots) > 1
    plots = [Section(plot.title, [plot.caption, plot.chart], half) for plot in study.plots]
    page = Page(
        title=study.title,
        headline=study.finding,
        explanation=" ".join(study.notes),
        tone="warning" if study.interrupted else "neutral",
        sections=[*tables[:1], *plots, *tables[1:]],
    )
    write_page(page, path)


def _varying(rows: Sequence[Row]) -> Table:
    """The runs for a page, with what all of them share said once."""
    same = [name for name in columns_of(rows) if len(grouped(rows, name)) == 1 < len(rows)]
    shared = [
        f"{name.replace('_', ' ')} {shown(name, rows[0][name])}"
        for name in same
        if rows[0][name] is not None
    ]
    caption = f"In every run: {'; '.join(shared)}." if shared else ""
    return Table("Runs", rows, caption, hidden=[*same, ID_COLUMN])


def _tables(study: Study, runs: Table) -> dict[str, Table]:
    """The analysis, and then the rows unless one of its tables shows them."""
    tables = dict(study.tables)
    if not any(table.rows is study.rows for table in tables.values()):
        tables["runs"] = runs
    return {name: table for name, table in tables.items() if table.rows}


def _sheet(name: str, table: Table, headers: list[str]) -> Sheet:
    def cell(value: Any) -> Any:
        return shown("", value) if isinstance(value, bool) else value

    columns = table.columns
    rows = [[cell(row.get(column)) for column in columns] for row in table.rows]
    percent = [
        header for header, column in zip(headers, columns, strict=True) if column in FRACTIONS
    ]
    return Sheet(name, headers, rows, percent=percent)


WRITERS = {".csv": _write_rows, ".xlsx": _write_workbook, ".html": _write_page}
