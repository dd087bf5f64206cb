"""`bench`, `tune`, `sweep` and `pareto`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import arguments, options
from hybrid_lrp.cli.terminal import INTERRUPTED, print_titled_table, say
from hybrid_lrp.studies.benchmarking import bench
from hybrid_lrp.studies.configurations import BOUND
from hybrid_lrp.studies.fronts import pareto
from hybrid_lrp.studies.study import Study
from hybrid_lrp.studies.sweeping import EXACT_COUNT, sweep
from hybrid_lrp.studies.tuning import tune


def bench_command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILES...", help="Instances, folders of them, or example:NAME."),
    ],
    methods: options.Methods = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each method on each file.")] = 1,
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A table with the columns file and best_known."),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    router: options.Router = None,
    params: options.Params = None,
    outputs: options.StudyOutputs = None,
    *,
    runner: options.RunnerOptions,
    timeout: options.Timeout = None,
    reading: options.InstanceOptions,
) -> None:
    """Run methods, or `bound`, on many files. A study resumes from its .csv."""
    study = bench(
        files,
        ",".join(methods or ["auto"]),
        seeds,
        time_limit=time_limit,
        iterations=iterations,
        router=router,
        params=arguments.parameters(params),
        best_known=best_known,
        format=reading.format,
        changes=arguments.facility_changes(reading),
        output=outputs,
        timeout=timeout,
        progress=True,
        **vars(runner),
    )
    finish(study, outputs)


def tune_command(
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
    outputs: options.StudyOutputs = None,
    *,
    runner: options.RunnerOptions,
    timeout: options.Timeout = None,
    reading: options.InstanceOptions,
) -> None:
    """Test which of a method's parameters matter, in a full factorial study."""
    arguments.check_outputs(outputs, instance)
    study = tune(
        arguments.load_instance(instance, reading),
        method,
        arguments.levels("--factor", factors),
        seeds,
        time_limit=time_limit,
        iterations=iterations,
        router=router,
        params=arguments.parameters(params),
        output=outputs,
        timeout=timeout,
        progress=True,
        **vars(runner),
    )
    finish(study, outputs)


def sweep_command(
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
    outputs: options.StudyOutputs = None,
    plans: options.PlanFolder = None,
    *,
    runner: options.RunnerOptions,
    timeout: options.Timeout = None,
    reading: options.InstanceOptions,
) -> None:
    """Solve what-if scenarios, and set their costs and open sites side by side."""
    arguments.check_outputs(outputs, instance)
    arguments.check_plan_folder(plans)
    levels = arguments.levels("--vary", vary)
    # A file may leave open the very value that varies, so it is read with the first ones.
    firsts = [f"{name}={values[0]}" for name, values in levels.items() if name != EXACT_COUNT]
    study = sweep(
        arguments.load_instance(instance, replace(reading, sets=[*(reading.sets or ()), *firsts])),
        levels,
        method,
        time_limit=time_limit,
        iterations=iterations,
        gap=gap,
        seed=seed,
        router=router,
        params=arguments.parameters(params),
        output=outputs,
        timeout=timeout,
        progress=True,
        **vars(runner),
    )
    finish(study, outputs, plans)


def pareto_command(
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
    outputs: options.StudyOutputs = None,
    plans: options.PlanFolder = None,
    *,
    runner: options.RunnerOptions,
    reading: options.InstanceOptions,
) -> None:
    """Show the trade-off between criteria, and rank its plans."""
    arguments.check_outputs(outputs, instance)
    arguments.check_plan_folder(plans)
    study = pareto(
        arguments.load_instance(instance, reading),
        ",".join(criteria),
        points,
        time_limit=time_limit,
        output=outputs,
        progress=True,
        **vars(runner),
    )
    finish(study, outputs, plans)


def finish(study: Study, outputs: Sequence[Path] | None, plans: Path | None = None) -> None:
    """Print a study, and exit with 1 if none of its runs gave a plan or a bound."""
    outputs = [path for path in outputs or () if path not in study.unwritten]
    will_resume = study.interrupted and outputs  # and then the folder has to be empty
    if plans is not None and not will_resume:
        plans.mkdir(exist_ok=True)
        for number, result in enumerate(study.results, 1):
            result.write(plans / f"{number}.json")
        outputs = [*outputs, plans]
    say(study.title)
    say(study.finding, "bold")
    for table in study.tables.values():
        print_titled_table(table)
    wrote = [f"Wrote {', '.join(map(str, outputs))}"] if outputs else []
    if lines := [*study.notes, *wrote]:
        say("\n" + "\n".join(lines))
    if study.interrupted or study.unwritten:
        raise typer.Exit(INTERRUPTED if study.interrupted else 2)
    has_answer = any(row["objective"] is not None or row["status"] == BOUND for row in study.rows)
    raise typer.Exit(0 if has_answer else 1)
