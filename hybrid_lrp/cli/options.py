"""The arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.readers import read

_WHAT_IF = "What if"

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


def assignments(flag: str, texts: Sequence[str] | None) -> dict[str, str]:
    """The `NAME=VALUE` pairs given with a flag."""
    pairs = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} {text}: expected NAME=VALUE")
        pairs[name.strip()] = value.strip()
    return pairs


def refuse_contradiction(opened: Sequence[str] | None, closed: Sequence[str] | None) -> None:
    if both := sorted(set(opened or ()) & set(closed or ())):
        raise InputError(f"site {both[0]!r} is given to both --open and --close")


def load_instance(
    source: str | Path,
    format: str | None = None,
    sets: Sequence[str] | None = None,
    opened: Sequence[str] | None = None,
    closed: Sequence[str] | None = None,
) -> Instance:
    """Read an instance, with the changes of `--set`, `--open` and `--close`."""
    refuse_contradiction(opened, closed)
    instance = read(source, format=format, changes=assignments("--set", sets))
    statuses: dict[str, Any] = {}
    for flag, ids, status in (("--open", opened, "open"), ("--close", closed, "closed")):
        statuses |= {f"{_site(instance, id_, flag)}.status": status for id_ in ids or ()}
    return instance.with_changes(statuses) if statuses else instance


def _site(instance: Instance, id_: str, flag: str) -> str:
    """The table and id of a facility or a source."""
    tables = [table for table in (instance.facilities, instance.sources) if id_ in table.index]
    if not tables:
        known = [*instance.facilities.id, *instance.sources.id]
        raise InputError(f"{flag}: {unknown_name('site', id_, known)}")
    if len(tables) > 1:
        raise InputError(
            f"{flag} {id_}: both a facility and a source have this id; "
            f"use --set facilities.{id_}.status=... or --set sources.{id_}.status=..."
        )
    return f"{tables[0].table_name}.{id_}"
