"""`tune`: a full factorial study of a method's parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.reports.charts import Series, with_axes, xy_chart
from hybrid_lrp.reports.colors import MUTED
from hybrid_lrp.reports.tables import ReportTable, Row
from hybrid_lrp.results.wording import counted, money
from hybrid_lrp.solving.options import checked_count, checked_names
from hybrid_lrp.solving.solve import require_instance
from hybrid_lrp.studies.configurations import Configuration, MethodLike, configure
from hybrid_lrp.studies.designs import Levels, checked_levels, combinations, described
from hybrid_lrp.studies.false_proofs import each_false_proof_once
from hybrid_lrp.studies.rows import grouped, known, mean, runs_without_plan
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.running.runs import LIMITS, PlannedRun, run_to_rows
from hybrid_lrp.studies.statistics import analysis_of_variance
from hybrid_lrp.studies.study import Outputs, Plot, Study, csv_path, output_paths, write_outputs

RESPONSES = {"objective": "cost", "seconds": "time"}


@each_false_proof_once()
def tune(
    instance: Instance,
    method: MethodLike,
    factors: Levels,
    seeds: int = 3,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    output: Outputs = None,
    jobs: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    progress: bool = False,
) -> Study:
    """Run a method at every combination of levels, and test which factors matter.

    The `Study` has a row for each run, and the tables `effects`, `anova_cost`, `anova_time`,
    `combinations` and `failures`.

    Args:
        instance, method: as in `solve`.
        factors: the levels of each, as in `{"population": [10, 30], "mutation": [0.025, 0.1]}`.
            A factor is a parameter of the method, or `router`, `time_limit`, `iterations` or
            `workers`.
        seeds: replicates of each combination, with seeds 0, 1, ...
        time_limit, iterations, workers, router, params: as in `solve`, for what stays fixed.
        output, jobs, scheduler, timeout, progress: as in `bench`.
    """
    require_instance(instance)
    paths, runner = output_paths(output), Runner(jobs, scheduler, progress)
    levels, seeds = checked_levels("factor", factors, 2), checked_count("seeds", seeds)
    if fixed := sorted(levels.keys() & checked_names("params", params).keys()):
        raise InputError(f"{fixed[0]} is both a factor and a fixed parameter")
    limits: Any = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
    (base,) = configure([method], [instance.problem], router=router, params=params, **limits)
    runs = _planned_runs(instance, base, levels, seeds)
    rows, notes = run_to_rows(runs, runner, timeout, csv_path(paths))
    names = [_column(name) for name in levels]
    planned = [row for row in rows if row["objective"] is not None]
    tables = _tables(rows, planned, names) if planned else {}
    design = " × ".join(str(len(values)) for values in levels.values())
    study = Study(
        title=f"Tuning {base.label} on {instance.name or 'an instance'}: "
        f"{design} levels, {counted(seeds, 'seed')}",
        finding=_finding(tables, names),
        rows=rows,
        tables=tables | {"failures": runs_without_plan(rows, *names)},
        notes=_significance(tables) + notes + _remarks(planned, levels),
        interrupted=runner.interrupted,
        plots=[_main_effects_plot(planned, names, column) for column in RESPONSES if planned],
    )
    return write_outputs(study, paths, but=csv_path(paths))


def _column(factor: str) -> str:
    """A factor's column, kept apart from those that every run has."""
    return f"{factor}_level" if factor in (*LIMITS, "gap") else factor


def _planned_runs(
    instance: Instance, base: Configuration, levels: Mapping[str, list[Any]], seeds: int
) -> list[PlannedRun]:
    """All combinations for one seed, then for the next: a drift in speed then hits all alike."""
    cells = [(base.with_settings(cell), cell) for cell in combinations(levels)]
    # Two spellings of one value, such as on and true, would be one run under two names.
    distinct = {repr(config.options(instance.problem).to_dict()) for config, _ in cells}
    if len(distinct) < len(cells):
        raise InputError("two levels of a factor mean the same")
    labels = {"instance": instance.name, "method": base.label}
    return [
        PlannedRun(
            instance, config, seed, labels | {_column(n): level for n, level in cell.items()}
        )
        for seed in range(seeds)
        for config, cell in cells
    ]


def _tables(
    rows: Sequence[Row], planned: Sequence[Row], names: list[str]
) -> dict[str, ReportTable]:
    cells: list[Row] = [
        {name: runs[0][name] for name in names}
        | {"runs": len(runs), "plans": len(known(runs, "objective"))}
        | {"least_cost": min(known(runs, "objective"), default=None)}
        | _means(runs)
        for runs in grouped(rows, *names).values()
    ]
    cells.sort(key=lambda c: (-c["plans"] / c["runs"], c["mean_cost"], c["mean_seconds"] or 0))
    effects = [
        {"factor": name, "level": str(level)} | _means(runs)
        for name in names
        for level, runs in grouped(planned, name).items()
    ]
    factors = {name: [row[name] for row in planned] for name in (*names, "seed")}
    variances = {
        f"anova_{what}": ReportTable(
            f"Analysis of variance of {what}",
            analysis_of_variance(known(planned, column), factors, block="seed"),
            "Significant means p below 0.05. Share is of the total sum of squares. Seeds are "
            "blocks, and interactions of three or more factors are part of the residual.",
        )
        for column, what in RESPONSES.items()
    }
    return {
        "effects": ReportTable(
            "Main effects", effects, "The mean of all runs at each level.", keys=2
        ),
        **variances,
        "combinations": ReportTable("Combinations, the best first", cells, keys=len(names)),
    }


def _means(runs: Sequence[Row]) -> Row:
    return {
        "mean_cost": mean(known(runs, "objective")),
        "mean_seconds": mean(known(runs, "seconds")),
    }


def _finding(tables: Mapping[str, ReportTable], names: Sequence[str]) -> str:
    if not tables:
        return "No run found a plan."
    best = tables["combinations"].rows[0]
    levels = described({name: best[name] for name in names})
    return f"Best: {levels}, at a mean cost of {money(best['mean_cost'])}."


def _significance(tables: Mapping[str, ReportTable]) -> list[str]:
    sentences = []
    for what in RESPONSES.values() if tables else ():
        tests = [row for row in tables[f"anova_{what}"].rows if row["source"] != "seed"]
        if any(row.get("p_value") is not None for row in tests):
            matter = listed(row["source"] for row in tests if row.get("significant"))
            sentences.append(f"Significant for {what}: {matter or 'nothing'}.")
    return sentences


def _remarks(planned: Sequence[Row], levels: Mapping[str, Any]) -> list[str]:
    cut = sum(row["stopped"] == "time limit" for row in planned)
    if not cut or "time_limit" in levels:
        return []
    return [f"The time limit ended {counted(cut, 'run')}, which hides the effects on time."]


def _main_effects_plot(planned: Sequence[Row], names: Sequence[str], column: str) -> Plot:
    """One line for each factor, side by side on one scale."""
    lines: list[Series] = []
    ticks: dict[int, str] = {}
    for name in names:
        by_level, first = grouped(planned, name), len(ticks) + len(lines)
        ticks |= {first + step: str(level) for step, level in enumerate(by_level)}
        means = [mean(known(runs, column)) for runs in by_level.values()]
        labels = [f"{name}={level}" for level in by_level]
        lines.append(Series(name, range(first, first + len(means)), means, labels=labels))
    overall, what = mean(known(planned, column)), RESPONSES[column]
    lines.append(Series("all runs", [0, max(ticks)], [overall] * 2, "dashed", color=MUTED))
    chart = xy_chart(lines, "level", "mean seconds" if column == "seconds" else "mean cost")
    marks = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "showgrid": False}
    caption = "The steeper a factor's line, the more it matters."
    return Plot(f"Main effects on {what}", caption, with_axes(chart, xaxis=marks))
