"""The arguments and the printing that the studies share."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from hybrid_lrp.cli import options
from hybrid_lrp.cli.terminal import console, say
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.writers.atomic import check_writable
from hybrid_lrp.studies.entrants import BOUND
from hybrid_lrp.studies.study import Study
from hybrid_lrp.studies.tables import Table

MOST_ROWS = 60
MOST_IN_RANGE = 10_000
INTERRUPTED = 130
_RUNNER = "Where it runs"

Methods = Annotated[
    list[str] | None,
    Option(
        "--methods",
        "--method",
        metavar="A,B",
        help="Names, or file.py:function. Brackets give one its own options: "
        "'hybrid\\[router=ortools]'.",
    ),
]
Workers = Annotated[
    int, Option("--workers", metavar="N", help="Threads for each run.", rich_help_panel=_RUNNER)
]
Jobs = Annotated[
    int | None,
    Option(
        "--jobs",
        metavar="N",
        help="Runs at a time; by default, as many as fill the cores.",
        rich_help_panel=_RUNNER,
    ),
]
Scheduler = Annotated[
    str | None,
    Option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_RUNNER
    ),
]
Timeout = Annotated[
    float | None,
    Option(
        "--timeout",
        metavar="S",
        help="Kill a run after so long; by default, 1.5 time limits and 5 s.",
        rich_help_panel=_RUNNER,
    ),
]
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="FILE", help="Write a .csv, an .xlsx or an .html with plots."),
]
PlanFolder = Annotated[
    Path | None,
    Option(
        "--save-plans", metavar="FOLDER", help="Save each row's result there: 1.json, 2.json..."
    ),
]


def levels(flag: str, texts: Sequence[str]) -> dict[str, list[str]]:
    """The values of each `NAME=A,B,C`, in which `1..5` stands for five whole numbers."""
    given = options.assignments(flag, texts)
    if len(given) < len(texts):
        raise InputError(f"{flag}: a name is given twice; list all its values in one {flag}")
    return {
        name: [value for part in text.split(",") for value in _spelt_out(flag, part.strip())]
        for name, text in given.items()
    }


def _spelt_out(flag: str, part: str) -> list[str]:
    if not (match := re.fullmatch(r"(\d+)\.\.(\d+)", part)):
        return [part]
    first, last = int(match[1]), int(match[2])
    if not 0 <= last - first < MOST_IN_RANGE:
        raise InputError(f"{flag}: {part} must count upward, over at most {MOST_IN_RANGE:,} values")
    return [str(number) for number in range(first, last + 1)]


def spare_input(given: str | Path, outputs: Sequence[Path] | None) -> None:
    """Refuse an output that would replace an input, or a table in its folder."""
    source = Path(given).resolve()
    for path in outputs or ():
        target = path.resolve()
        if target == source or (target.parent == source and target.suffix.lower() == ".csv"):
            raise InputError(f"{path}: this belongs to the input; choose another name")


def check_plan_folder(folder: Path | None) -> None:
    """Refuse now a folder that cannot be written, or whose older plans would mix with the new."""
    if folder is None:
        return
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"--save-plans {folder}: name a new or an empty folder")
    check_writable(folder / "1.json" if folder.exists() else folder)


def show_table(table: Table) -> None:
    if not table.rows:
        return
    say(f"\n{table.title}", "bold")
    say(table.text(console().width, MOST_ROWS))
    if len(table.rows) > MOST_ROWS:
        say(f"  ... and {len(table.rows) - MOST_ROWS:,} more; -o study.xlsx lists them all", "dim")


def finish(study: Study, outputs: Sequence[Path] | None, plans: Path | None = None) -> None:
    """Print a study, and exit with 1 if none of its runs gave a plan or a bound."""
    outputs = [path for path in outputs or () if path not in study.unwritten]
    if plans is not None:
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
