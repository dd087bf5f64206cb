"""The arguments that the studies share."""

from pathlib import Path
from typing import Annotated

from typer import Option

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
