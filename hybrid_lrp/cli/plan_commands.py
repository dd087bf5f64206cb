"""`solve`, `check`, `bound` and `compare`."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import arguments, options
from hybrid_lrp.cli.summary import print_audit, print_result
from hybrid_lrp.cli.terminal import complain, console, print_json, print_titled_table, say
from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.reports import check_comparison_path, write_comparison
from hybrid_lrp.reports.tables import ReportTable, cell_text, text_table
from hybrid_lrp.results.result import Result, check_result_path
from hybrid_lrp.results.saved import read_result
from hybrid_lrp.results.wording import gap_phrase, money
from hybrid_lrp.solving.bounding import bound, check
from hybrid_lrp.solving.interrupts import finishing
from hybrid_lrp.solving.options import DEFAULT_TIME_LIMIT
from hybrid_lrp.solving.solve import solve
from hybrid_lrp.studies.comparison import compare

QUICK_READING_SECONDS = 0.3


def solve_command(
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
    *,
    reading: options.InstanceOptions,
) -> None:
    """Find a plan, and write it as .json, .html, .xlsx, .geojson, .png or .svg."""
    arguments.check_outputs(outputs, instance)
    for path in outputs or ():
        check_result_path(path)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    began = clock.now()
    loaded = arguments.load_instance(instance, reading)
    result = solve(
        loaded,
        method,
        time_limit and _after_reading(time_limit, began),
        seed,
        iterations=iterations,
        gap=gap,
        workers=workers,
        router=router,
        params=arguments.parameters(params),
        start=start,
        progress=True,
    )
    if "time_limit" in result.options:
        result = replace(result, options={**result.options, "time_limit": time_limit})
    # Files come first, so that a closed pipe loses nothing.
    with finishing():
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


def _after_reading(time_limit: float, began: float) -> float:
    """A command ends near its limit, so slow reading takes part of that: at most half."""
    reading = clock.now() - began
    is_slow = reading > QUICK_READING_SECONDS and time_limit > 0
    return time_limit - min(reading, time_limit / 2) if is_slow else time_limit


def _write(result: Result, path: Path) -> bool:
    """One file that cannot be written must not cost the others."""
    try:
        result.write(path)
    except InputError as error:
        complain("Error", str(error))
        return False
    return True


def check_command(
    instance: options.InstanceArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A .json or .xlsx result, perhaps edited.")
    ],
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for a better bound than the instant one.")
    ] = 0.0,
    as_json: options.Json = False,
    *,
    reading: options.InstanceOptions,
) -> None:
    """Give a plan's violations, true cost and gap."""
    began = clock.now()
    loaded = arguments.load_instance(instance, reading)
    checked = check(loaded, result, _after_reading(time_limit, began), progress=True)
    if as_json:
        print_json(checked.to_dict())
    else:
        print_audit(checked)
    _warn_of_other_instance(loaded, result)
    raise typer.Exit(0 if checked.feasible else 1)


def _warn_of_other_instance(instance: Instance, path: Path) -> None:
    """A plan is checked on the instance as it is given now, which surprises after a what-if."""
    if path.suffix.lower() != ".json":
        return
    try:
        saved = read_result(path)
    except InputError:  # a bare plan
        return
    changes = saved.changes if isinstance(saved.changes, dict) else {}
    flags = [
        shlex.join(["--set", f"{name}={'' if value is None else value}"])
        for name, value in changes.items()
        if name not in instance.changes
    ]
    if saved.problem != instance.problem:
        complain("Warning", f"{path}: is a plan for {saved.problem}, not for {instance.problem}")
    elif flags:
        cure = f"to check it with them, add {' '.join(flags)}"
        complain("Warning", f"{path}: was solved with what-if changes; {cure}")


def bound_command(
    instance: options.InstanceArgument,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds to spend; 0 gives the instant bound.")
    ] = DEFAULT_TIME_LIMIT,
    workers: options.Workers = None,
    as_json: options.Json = False,
    *,
    reading: options.InstanceOptions,
) -> None:
    """Prove a cost below which no plan exists."""
    began = clock.now()
    loaded = arguments.load_instance(instance, reading)
    proven = bound(loaded, _after_reading(time_limit, began), workers=workers, progress=True)
    if as_json:
        print_json(proven.to_dict())
    elif proven.lower_bound is None:
        say(f"Infeasible: {proven.reason}", "bold red")
    else:
        say(f"No plan costs less than {money(proven.lower_bound)} ({proven.bound_method} bound).")
    raise typer.Exit(1 if proven.lower_bound is None else 0)


def compare_command(
    instance: options.InstanceArgument,
    methods: options.Methods = None,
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
    *,
    reading: options.InstanceOptions,
) -> None:
    """Set methods and saved plans side by side, and write .html, .xlsx, .json or .csv."""
    arguments.check_outputs(outputs, instance, plans or ())
    for path in outputs or ():
        check_comparison_path(path)
    results = compare(
        arguments.load_instance(instance, reading),
        ",".join(methods) if methods else None,
        time_limit,
        seed,
        plans=plans or (),
        iterations=iterations,
        workers=workers,
        router=router,
        params=arguments.parameters(params),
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
    print_titled_table(ReportTable("Results", rows))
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
