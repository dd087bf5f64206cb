from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options
from hybrid_lrp.cli.outputs import check_outputs
from hybrid_lrp.cli.summary import print_result
from hybrid_lrp.cli.terminal import complain, print_json, say
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.results.result import Result, check_result_path
from hybrid_lrp.solving.solve import solve


def command(
    instance: options.InstanceArgument,
    method: options.Method = "auto",
    router: options.Router = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    gap: options.Gap = 0.0,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    params: options.Params = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="RESULT", help="Begin from this .json or .xlsx result."),
    ] = None,
    outputs: options.Outputs = None,
    as_json: options.Json = False,
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Find a plan, and write it as .json, .html, .xlsx, .geojson, .png or .svg."""
    check_outputs(outputs, instance)
    for path in outputs or ():
        check_result_path(path)
    result = solve(
        inputs.load_instance(instance, format, sets, opened, closed),
        method,
        time_limit,
        seed,
        iterations=iterations,
        gap=gap,
        workers=workers,
        router=router,
        params=inputs.parameters(params),
        start=start,
        progress=True,
    )
    # Files come first, so that a closed pipe loses nothing.
    written = [path for path in outputs or () if _write(result, path)]
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(result)
        if written:
            say(f"\nWrote {', '.join(map(str, written))}")
    if result.plan is None:
        raise typer.Exit(1)
    raise typer.Exit(0 if len(written) == len(outputs or ()) else 2)


def _write(result: Result, path: Path) -> bool:
    """One file that cannot be written must not cost the others."""
    try:
        result.write(path)
    except InputError as error:
        complain("Error", str(error))
        return False
    return True
