from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options, study_options
from hybrid_lrp.cli.outputs import check_outputs
from hybrid_lrp.cli.study_summary import finish
from hybrid_lrp.studies.tuning import tune


def command(
    instance: options.InstanceArgument,
    method: options.Method,
    factors: Annotated[
        list[str],
        typer.Option("--factor", metavar="NAME=A,B", help="A parameter and its levels."),
    ],
    seeds: Annotated[
        int,
        typer.Option("--seeds", "--replicates", metavar="N", help="Runs of each combination."),
    ] = 3,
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
    """Test which of a method's parameters matter, in a full factorial study."""
    check_outputs(outputs, instance)
    study = tune(
        inputs.load_instance(instance, format, sets, opened, closed),
        method,
        inputs.levels("--factor", factors),
        seeds,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
        router=router,
        params=inputs.parameters(params),
        output=outputs,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        progress=True,
    )
    finish(study, outputs)
