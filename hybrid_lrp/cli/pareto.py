from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options, study_options
from hybrid_lrp.cli.outputs import check_outputs, check_plan_folder
from hybrid_lrp.cli.study_summary import finish
from hybrid_lrp.studies.fronts import pareto


def command(
    instance: options.InstanceArgument,
    criteria: Annotated[
        list[str],
        typer.Option(
            metavar="A,B",
            help="Two or more of transport, handling, fuel, opening, rail and road; "
            "in the other problems, parts of the cost.",
        ),
    ],
    points: Annotated[int, typer.Option(metavar="N", help="The most points to find.")] = 20,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for each ε-constraint problem; 10 by default."),
    ] = None,
    outputs: study_options.Outputs = None,
    plans: study_options.PlanFolder = None,
    format: options.Format = None,
    workers: study_options.Workers = 1,
    jobs: study_options.Jobs = None,
    scheduler: study_options.Scheduler = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Show the trade-off between criteria, and rank its plans."""
    check_outputs(outputs, instance)
    check_plan_folder(plans)
    study = pareto(
        inputs.load_instance(instance, format, sets, opened, closed),
        ",".join(criteria),
        points,
        time_limit=time_limit,
        workers=workers,
        output=outputs,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
    )
    finish(study, outputs, plans)
