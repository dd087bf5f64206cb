from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options, study_options
from hybrid_lrp.cli.study_summary import finish
from hybrid_lrp.studies.benchmarking import bench


def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILES...", help="Instances, folders of them, or example:NAME."),
    ],
    methods: study_options.Methods = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each method on each file.")] = 1,
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A table with the columns file and best_known."),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    router: options.Router = None,
    params: options.Params = None,
    outputs: study_options.Outputs = None,
    format: options.Format = None,
    workers: study_options.Workers = 1,
    jobs: study_options.Jobs = None,
    scheduler: study_options.Scheduler = None,
    timeout: study_options.Timeout = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Run methods, or `bound`, on many files. A study resumes from its .csv."""
    inputs.refuse_contradiction(opened, closed)
    changes = inputs.assignments("--set", sets)
    for ids, status in ((opened, "open"), (closed, "closed")):
        changes |= {f"facilities.{id_}.status": status for id_ in ids or ()}
    study = bench(
        files,
        ",".join(methods or ["auto"]),
        seeds,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
        router=router,
        params=inputs.parameters(params),
        best_known=best_known,
        format=format,
        changes=changes,
        output=outputs,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        progress=True,
    )
    finish(study, outputs)
