from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options, study_options
from hybrid_lrp.cli.outputs import check_outputs
from hybrid_lrp.cli.study_summary import show_table
from hybrid_lrp.cli.terminal import console, print_json, say
from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.io.writers.atomic import check_writable
from hybrid_lrp.reports import COMPARISON_SUFFIXES, write_comparison
from hybrid_lrp.reports.tables import ReportTable, cell_text, text_table
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import gap_phrase, money
from hybrid_lrp.studies.comparison import compare


def command(
    instance: options.InstanceArgument,
    methods: study_options.Methods = None,
    plans: Annotated[
        list[Path] | None,
        typer.Option("--plan", metavar="RESULT", help="Also compare this .json or .xlsx result."),
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    bound_time: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for a better bound; by default, the time limit."),
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    router: options.Router = None,
    params: options.Params = None,
    outputs: options.Outputs = None,
    as_json: options.Json = False,
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Set methods and saved plans side by side, and write .html, .xlsx, .json or .csv."""
    check_outputs(outputs, instance, plans or ())
    for path in outputs or ():
        if path.suffix.lower() not in COMPARISON_SUFFIXES:
            raise InputError(f"{path}: the name must end in one of {listed(COMPARISON_SUFFIXES)}")
        check_writable(path)
    results = compare(
        inputs.load_instance(instance, format, sets, opened, closed),
        ",".join(methods) if methods else None,
        time_limit,
        seed,
        plans=plans or (),
        iterations=iterations,
        workers=workers,
        router=router,
        params=inputs.parameters(params),
        bound_time=bound_time,
        progress=True,
    )
    for path in outputs or ():
        write_comparison(results, path)
    if as_json:
        print_json([result.to_dict() for result in results])
    else:
        _print_comparison(results)
        if outputs:
            say(f"\nWrote {', '.join(map(str, outputs))}")
    raise typer.Exit(0 if any(result.plan for result in results) else 1)


def _print_comparison(results: Sequence[Result]) -> None:
    say(f"{results[0].name or 'Instance'} ({results[0].problem})")
    planned = [result for result in results if result.objective is not None]
    if planned:
        cost, bound = min(one.objective or 0.0 for one in planned), planned[0].lower_bound or 0.0
        best = listed(one.method for one in planned if one.details["comparison"]["above_best"] == 0)
        say(f"Best: {best}, at {money(cost)}, {gap_phrase(cost, bound)}", "bold green")
        say(f"Lower bound {money(bound)} ({planned[0].bound_method})", "dim")
    rows = [
        {
            "method": result.method,
            "status": result.status,
            "cost": result.objective,
            "above_best": result.details["comparison"]["above_best"],
            "gap_to_best_bound": result.gap,
            "seconds": result.seconds or None,
            "facilities": result.plan and len(result.plan.facilities),
            "stopped": result.stopped,
        }
        for result in results
    ]
    show_table(ReportTable("Results", rows))
    _print_pairwise_gaps(planned)
    for reason in dict.fromkeys(one.reason for one in results if one.reason):
        say(f"\n{listed(one.method for one in results if one.reason == reason)}: {reason}")


def _print_pairwise_gaps(planned: Sequence[Result]) -> None:
    if len(planned) < 2:
        return
    names = [result.method for result in planned]
    gaps = [result.details["comparison"]["pairwise_gaps"] for result in planned]
    rows = [
        [name, *(cell_text("gap", own.get(other)) for other in names)]
        for name, own in zip(names, gaps, strict=True)
    ]
    say("\nPairwise gaps: (row − column) / row, positive where the column is cheaper", "bold")
    say(text_table(["", *names], rows, left=[0], keys=1, width=console().width))
