"""A study in the terminal, and its exit code."""

from collections.abc import Sequence
from pathlib import Path

import typer

from hybrid_lrp.cli.terminal import INTERRUPTED, console, say
from hybrid_lrp.reports.tables import ReportTable
from hybrid_lrp.studies.entrants import BOUND
from hybrid_lrp.studies.study import Study

MOST_ROWS = 60


def show_table(table: ReportTable) -> None:
    if not table.rows:
        return
    say(f"\n{table.title}", "bold")
    say(table.text(console().width, MOST_ROWS))
    if len(table.rows) > MOST_ROWS:
        say(f"  ... and {len(table.rows) - MOST_ROWS:,} more; -o study.xlsx lists them all", "dim")


def finish(study: Study, outputs: Sequence[Path] | None, plans: Path | None = None) -> None:
    """Print a study, and exit with 1 if none of its runs gave a plan or a bound."""
    outputs = [path for path in outputs or () if path not in study.unwritten]
    will_resume = study.interrupted and outputs  # and then the folder has to be empty
    if plans is not None and not will_resume:
        plans.mkdir(exist_ok=True)
        for number, result in enumerate(study.results, 1):
            result.write(plans / f"{number}.json")
        outputs = [*outputs, plans]
    say(study.title)
    say(study.finding, "bold")
    for table in study.tables.values():
        show_table(table)
    wrote = [f"Wrote {', '.join(map(str, outputs))}"] if outputs else []
    if lines := [*study.notes, *wrote]:
        say("\n" + "\n".join(lines))
    if study.interrupted or study.unwritten:
        raise typer.Exit(INTERRUPTED if study.interrupted else 2)
    has_answer = any(row["objective"] is not None or row["status"] == BOUND for row in study.rows)
    raise typer.Exit(0 if has_answer else 1)
