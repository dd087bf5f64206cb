from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import options
from hybrid_lrp.cli.summary import print_audit
from hybrid_lrp.cli.terminal import print_json
from hybrid_lrp.solving.bounding import check


def command(
    instance: options.InstanceArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A .json or .xlsx result, perhaps edited.")
    ],
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for a better bound than the instant one.")
    ] = 0.0,
    as_json: options.Json = False,
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Give a plan's violations, true cost and gap."""
    loaded = options.load_instance(instance, format, sets, opened, closed)
    checked = check(loaded, result, time_limit, progress=True)
    if as_json:
        print_json(checked.to_dict())
    else:
        print_audit(checked)
    raise typer.Exit(0 if checked.feasible else 1)
