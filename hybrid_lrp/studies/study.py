"""What every study returns, and the files that it can be written to."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.io.writers.atomic import check_writable
from hybrid_lrp.instances.io.writers.cells import write_csv
from hybrid_lrp.reports.charts import Chart
from hybrid_lrp.reports.tables import ReportTable, Row, cell_text, columns_of, heading
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import printable
from hybrid_lrp.studies.rows import ID_COLUMN, grouped

SUFFIXES = (".csv", ".xlsx", ".html")
Outputs = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None


class Plot(NamedTuple):
    title: str
    caption: str
    chart: Chart


@dataclass(frozen=True, kw_only=True, repr=False)
class Study:
    """The outcome of `bench`, `tune`, `sweep` or `pareto`. Print it to read it.

    Attributes:
        title: what was studied.
        finding: the outcome in one sentence.
        rows: a dict for each run, scenario or point, ready for `pandas.DataFrame`.
        tables: the analysis by name. Each table has a `title` and such `rows`, and can be printed.
        notes: sentences on how the study went, and on what a reader should know.
        results: in `sweep` and `pareto`, the `Result` of each row.
        interrupted: whether Ctrl-C ended it, with the rows that were finished.
        unwritten: the files of `output` that could not be written at the end.
        plots: the charts of its `.html` page.
    """

    title: str
    finding: str
    rows: Sequence[Row]
    tables: Mapping[str, ReportTable]
    notes: Sequence[str] = ()
    results: Sequence[Result] = ()
    interrupted: bool = False
    unwritten: Sequence[Path] = ()
    plots: Sequence[Plot] = ()

    def __repr__(self) -> str:
        parts = [
            f"{self.title}\n{self.finding}",
            *(str(table) for table in self.tables.values() if table.rows),
        ]
        return printable("\n\n".join([*parts, *self.notes]))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the rows as `.csv`, all tables as `.xlsx`, or a page with plots as `.html`."""
        (target,) = output_paths(path)
        _WRITERS[target.suffix.lower()](self, target)


def output_paths(output: Outputs) -> list[Path]:
    """The files to write, checked now so that no study is wasted."""
    names = [output] if isinstance(output, str | os.PathLike) else output or ()
    paths = [Path(name) for name in names]
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{path}: a study's file must end in one of {listed(SUFFIXES)}")
        check_writable(path)
    return paths


def csv_path(paths: Sequence[Path]) -> Path | None:
    """The file in which runs are saved as they end."""
    return next((path for path in paths if path.suffix.lower() == ".csv"), None)


def write_outputs(study: Study, paths: Sequence[Path], but: Path | None = None) -> Study:
    """The study, after writing its files. One that fails now costs neither it nor the others."""
    unwritten = []
    for path in paths:
        try:
            if path != but:
                study.write(path)
        except InputError as error:
            warn(str(error))
            unwritten.append(path)
    return replace(study, unwritten=unwritten)


def _write_rows(study: Study, path: Path) -> None:
    columns = columns_of(study.rows)
    write_csv(path, [columns, *([row.get(name) for name in columns] for row in study.rows)])


def _write_workbook(study: Study, path: Path) -> None:
    from hybrid_lrp.reports.workbook import write_tables

    tables = _tables(study, ReportTable("Runs", study.rows))
    captions = [f"{name}: {table.caption}" for name, table in tables.items() if table.caption]
    about = [{"about": text} for text in (study.finding, *study.notes, *captions)]
    sheets = [
        replace(table, title=name, labels={column: column for column in table.columns})
        for name, table in tables.items()
    ]
    write_tables([*sheets, ReportTable("about", about, labels={"about": study.title})], path)


def _write_page(study: Study, path: Path) -> None:
    from hybrid_lrp.reports.page import Page, PageSection, write_page

    tables = [
        PageSection(table.title, [*filter(None, [table.caption]), replace(table, title=name)])
        for name, table in _tables(study, _varying(study.rows)).items()
    ]
    half = len(study.plots) > 1
    plots = [PageSection(plot.title, [plot.caption, plot.chart], half) for plot in study.plots]
    page = Page(
        title=study.title,
        headline=study.finding,
        explanation=" ".join(study.notes),
        tone="warning" if study.interrupted else "neutral",
        sections=[*tables[:1], *plots, *tables[1:]],
    )
    write_page(page, path)


def _varying(rows: Sequence[Row]) -> ReportTable:
    """The runs for a page, with what all of them share said once."""
    same = [name for name in columns_of(rows) if len(grouped(rows, name)) == 1 < len(rows)]
    shared = [
        f"{heading(name)} {cell_text(name, rows[0][name])}"
        for name in same
        if rows[0][name] is not None
    ]
    caption = f"In every run: {'; '.join(shared)}." if shared else ""
    return ReportTable("Runs", rows, caption, hidden=[*same, ID_COLUMN])


def _tables(study: Study, runs: ReportTable) -> dict[str, ReportTable]:
    """The analysis, and then the rows unless one of its tables shows them."""
    tables = dict(study.tables)
    if not any(table.rows is study.rows for table in tables.values()):
        tables["runs"] = runs
    return {name: table for name, table in tables.items() if table.rows}


_WRITERS = {".csv": _write_rows, ".xlsx": _write_workbook, ".html": _write_page}
