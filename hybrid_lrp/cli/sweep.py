from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options, study_options
from hybrid_lrp.cli.outputs import check_outputs, check_plan_folder
from hybrid_lrp.cli.study_summary import finish
from hybrid_lrp.studies.sweeping import EXACT_COUNT, sweep


def command(
    instance: options.InstanceArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=A,B,C",
            help="Values of anything that --set takes; facilities=1..5 opens exactly so many.",
        ),
    ],
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    gap: options.Gap = 0.0,
    seed: options.Seed = 0,
    router: options.Router = None,
    params: options.Params = None,
    outputs: study_options.Outputs = None,
    plans: study_options.PlanFolder = None,
    format: options.Format = None,
    workers: study_options.Workers = 1,
    jobs: study_options.Jobs = None,
    scheduler: study_options.Scheduler = None,
    timeout: study_options.Timeout = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Solve what-if scenarios, and set their costs and open sites side by side."""
    check_outputs(outputs, instance)
    check_plan_folder(plans)
    levels = inputs.levels("--vary", vary)
    # A file may leave open the very value that varies, so it is read with the first ones.
    firsts = [f"{name}={values[0]}" for name, values in levels.items() if name != EXACT_COUNT]
    study = sweep(
        inputs.load_instance(instance, format, [*(sets or ()), *firsts], opened, closed),
        levels,
        method,
        time_limit=time_limit,
        iterations=iterations,
        gap=gap,
        seed=seed,
        workers=workers,
        router=router,
        params=inputs.parameters(params),
        output=outputs,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        progress=True,
    )
    finish(study, outputs, plans)
