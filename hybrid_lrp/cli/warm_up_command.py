"""`warm-up`."""

from typing import Annotated

import typer

from hybrid_lrp.cli.terminal import complain, say
from hybrid_lrp.formulations.highs.processes import WorkerDied
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.solver.kernel_cache import users_folder, writable_folder
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.solving.options import available_cores, checked_count
from hybrid_lrp.solving.warming import every_part, run_parts


def warm_up_command(
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", metavar="P", help="Only this problem's methods. Repeat it."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. By default, one for each core.")
    ] = None,
) -> None:
    """Compile the heuristics and bounds now, so that no later solve waits for that."""
    for unknown in set(problems or ()) - set(PROBLEMS):
        raise InputError(unknown_name("problem", unknown, PROBLEMS))
    processes = available_cores() if workers is None else checked_count("workers", workers)
    if writable_folder() != users_folder():
        raise InputError(f"{users_folder()}: cannot be written; name another in NUMBA_CACHE_DIR")
    say(f"Compiling into {users_folder()}. This takes up to a minute.")
    try:
        run_parts(every_part(problems or PROBLEMS), processes, Run())
    except WorkerDied as error:
        complain("Error", str(error))
        raise typer.Exit(1) from None
    say("Done.")
