"""What every study returns, and the files that it can be written to."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.io.writers.atomic import check_writable
from hybrid_lrp.reports.charts import Chart
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import printable
from hybrid_lrp.studies.tables import Row, Table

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
    tables: Mapping[str, Table]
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
        from hybrid_lrp.studies.writing import WRITERS

        (target,) = output_paths(path)
        WRITERS[target.suffix.lower()](self, target)


def output_paths(output: Outputs) -> list[Path]:
    """The files to write, checked now so that no study is wasted."""
    names = [output] if isinstance(output, str | os.PathLike) else output or ()
    paths = [Path(name) for name in names]
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{path}: a study's file must end in one of {listed(SUFFIXES)}")
        check_writable(path)
    return paths


def journal_path(paths: Sequence[Path]) -> Path | None:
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
