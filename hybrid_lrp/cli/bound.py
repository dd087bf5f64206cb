from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options
from hybrid_lrp.cli.terminal import print_json, say
from hybrid_lrp.results.wording import money
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.options import DEFAULT_TIME_LIMIT


def command(
    instance: options.InstanceArgument,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds to spend; 0 gives the instant bound.")
    ] = DEFAULT_TIME_LIMIT,
    workers: options.Workers = None,
    as_json: options.Json = False,
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Prove a cost below which no plan exists."""
    loaded = inputs.load_instance(instance, format, sets, opened, closed)
    proven = bound(loaded, time_limit, workers=workers, progress=True)
    if as_json:
        print_json(proven.to_dict())
    elif proven.lower_bound is None:
        say(f"Infeasible: {proven.reason}", "bold red")
    else:
        say(f"No plan costs less than {money(proven.lower_bound)} ({proven.bound_method} bound).")
    raise typer.Exit(1 if proven.lower_bound is None else 0)
