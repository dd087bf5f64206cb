"""The arguments that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_WHAT_IF = "What if"
_RUNNER = "Where it runs"

InstanceArgument = Annotated[
    str,
    Argument(metavar="INSTANCE", help="A file, a folder of CSV tables, or example:NAME."),
]
Format = Annotated[
    str | None,
    Option("--format", metavar="NAME", help="A benchmark format, where the content leaves doubt."),
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="NAME=VALUE",
        help="Change a setting, a column or a cell: max_facilities=3, facilities.capacity=8000, "
        "facilities.F2.opening_cost=0.",
        rich_help_panel=_WHAT_IF,
    ),
]
Open = Annotated[
    list[str] | None,
    Option("--open", metavar="ID", help="Force a site open.", rich_help_panel=_WHAT_IF),
]
Close = Annotated[
    list[str] | None,
    Option("--close", metavar="ID", help="Force a site closed.", rich_help_panel=_WHAT_IF),
]
Method = Annotated[
    str,
    Option(
        "--method",
        metavar="M",
        help="auto, exact, search, a paper's method, or your own as file.py:function.",
    ),
]
Router = Annotated[
    str | None,
    Option("--router", metavar="R", help="search, ortools or ant-colony, where one is taken."),
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="S", help="Seconds for a solve: 10, or none with --iterations."),
]
Iterations = Annotated[
    int | None,
    Option("--iterations", metavar="N", help="An amount of work, for a plan that can be repeated."),
]
Gap = Annotated[float, Option("--gap", metavar="G", help="Stop at this proven gap; 0.02 means 2%.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seeds the random choices.")]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", help="Threads for a solve; all cores by default.")
]
Params = Annotated[
    list[str] | None, Option("--param", metavar="NAME=VALUE", help="A parameter of the method.")
]
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="FILE", help="Write this file; its extension sets the kind."),
]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the summary.")]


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
_RunWorkers = Annotated[
    int, Option("--workers", metavar="N", help="Threads for each run.", rich_help_panel=_RUNNER)
]
_Jobs = Annotated[
    int | None,
    Option(
        "--jobs",
        metavar="N",
        help="Runs at a time; by default, as many as fill the cores.",
        rich_help_panel=_RUNNER,
    ),
]
_Scheduler = Annotated[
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
StudyOutputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="FILE", help="Write a .csv, an .xlsx or an .html with plots."),
]
PlanFolder = Annotated[
    Path | None,
    Option(
        "--save-plans", metavar="FOLDER", help="Save each row's result there: 1.json, 2.json..."
    ),
]


# A command takes one of these as one argument, and `build_app` gives it a flag for each field.
@dataclass(frozen=True)
class InstanceOptions:
    """How an instance is read, and what is changed in it."""

    format: Format = None
    sets: Set = None
    opened: Open = None
    closed: Close = None


@dataclass(frozen=True)
class RunnerOptions:
    """Where a study runs. The fields are arguments of each study's function."""

    workers: _RunWorkers = 1
    jobs: _Jobs = None
    scheduler: _Scheduler = None
