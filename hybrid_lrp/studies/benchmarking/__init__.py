"""`bench`: files × methods × seeds."""

import functools
import os
from collections.abc import Mapping
from typing import Any

from hybrid_lrp.results.wording import counted
from hybrid_lrp.solving.options import checked_count, checked_names
from hybrid_lrp.studies.benchmarking import analysis, plots
from hybrid_lrp.studies.benchmarking.best_known import read_best_known
from hybrid_lrp.studies.benchmarking.gathering import BenchInstance, Files, gather
from hybrid_lrp.studies.configurations import BOUND, Configuration, Methods, configure
from hybrid_lrp.studies.false_proofs import each_false_proof_once
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.running.runs import PlannedRun, run_to_rows
from hybrid_lrp.studies.study import Outputs, Study, csv_path, output_paths, write_outputs


@each_false_proof_once()
def bench(
    files: Files,
    methods: Methods = "auto",
    seeds: int = 1,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    best_known: str | os.PathLike[str] | None = None,
    format: str | None = None,
    changes: Mapping[str, Any] | None = None,
    output: Outputs = None,
    jobs: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    progress: bool = False,
) -> Study:
    """Run each method on each instance with seeds 0, 1, ..., and compare the methods.

    The `Study` has a row for each run, and the tables `summary`, `pairs` and `failures`.

    Args:
        files: files, folders of files, `example:NAME` or `Instance` objects.
        methods: names, `"bound"`, your own functions, or a dict of them by label. Brackets give
            a method options of its own: `"hybrid[router=ortools]"`.
        seeds: runs of each method on each instance.
        time_limit, iterations, workers: the limits of each run, as in `solve`.
        router, params: for those methods that take them.
        best_known: a CSV file with the columns `file` and `best_known`, and perhaps `set`.
        format, changes: as in `read`, for every file.
        output: `.csv`, `.xlsx` or `.html` files. Each run is added to the `.csv` as it ends, and
            runs that are already there are not repeated.
        jobs: runs at a time on this machine; by default, as many as fill its cores.
        scheduler: the address of a Dask scheduler, or a `Client`, to run on a cluster.
        timeout: seconds after which a run counts as hanging; by default, 1.5 limits and 5 s.
        progress: show a progress bar on standard error, if that is a terminal.
    """
    paths, runner = output_paths(output), Runner(jobs, scheduler, progress)
    seeds = checked_count("seeds", seeds)
    changes = checked_names("changes", changes)
    entries = gather(files, read_best_known(best_known), format, changes, paths)
    configs = configure(
        methods,
        (entry.instance.problem for entry in entries),
        router=router,
        params=params,
        with_bound=True,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
    )
    runs = [
        PlannedRun(entry.instance, config, seed, _labels(entry, config))
        for entry in entries
        for config in configs
        for seed in range(1 if config.method == BOUND else seeds)
    ]
    csv_file = csv_path(paths)
    derive = functools.partial(analysis.add_gaps, {s.name: s.best_known for s in entries})
    rows, notes = run_to_rows(runs, runner, timeout, csv_file, analysis.GAP_COLUMNS, derive)
    sizes = counted(len(entries), "instance"), counted(len(configs), "method")
    study = Study(
        title=f"Benchmark of {sizes[1]} on {sizes[0]}, {counted(seeds, 'seed')}",
        finding=analysis.finding(rows),
        rows=rows,
        tables=analysis.tables(rows),
        notes=notes + analysis.remarks(rows, best_known),
        interrupted=runner.interrupted,
        plots=plots.plots(rows),
    )
    return write_outputs(study, paths, but=csv_file)


def _labels(entry: BenchInstance, config: Configuration) -> dict[str, Any]:
    instance = entry.instance
    return {
        "set": entry.set,
        "instance": entry.name,
        "problem": instance.problem,
        "customers": len(instance.customers),
        "facilities": len(instance.facilities),
        "sources": len(instance.sources),
        "method": config.label,
    }
