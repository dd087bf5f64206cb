"""Runs that each leave one row, which is saved as it ends: the body of `bench` and `tune`."""

import functools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.reports.tables import Row
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted
from hybrid_lrp.solving.options import Options
from hybrid_lrp.studies.configurations import Configuration, typed
from hybrid_lrp.studies.false_proofs import drop_false_proofs
from hybrid_lrp.studies.rows import ID_COLUMN, grouped
from hybrid_lrp.studies.running import solves
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.running.stores import ID_LENGTH, CsvRunStore, digest, own_source
from hybrid_lrp.version import VERSION

FIGURES = ("objective", "lower_bound", "gap", "seconds")
LIMITS = ("time_limit", "iterations", "workers")
TEXTS = ("bound_method", "stopped", "reason", "version")
# The values of `stopped` that stand in a row's `status`, since the method did not end properly.
FAILURES = ("error", "crashed", "timeout")


@dataclass(frozen=True)
class PlannedRun:
    instance: Instance
    config: Configuration
    seed: int
    labels: Mapping[str, Any]  # the first cells of its row


def run_to_rows(
    runs: Sequence[PlannedRun],
    runner: Runner,
    timeout: float | None,
    output: str | os.PathLike[str] | None,
    derived: Sequence[str] = (),
    derive: Callable[[Sequence[Row]], None] = lambda rows: None,
) -> tuple[list[Row], list[str]]:
    """A row for each finished run, in order, and notes on how the study went.

    Runs that the CSV file `output` already holds are not made again. `derive` fills the
    `derived` columns of some rows in.
    """
    columns = [*runs[0].labels, "seed", "status", *FIGURES, *derived, *LIMITS, *TEXTS, ID_COLUMN]
    options, ids = _identify(runs)
    store = CsvRunStore(runner, None if output is None else Path(output), columns)
    jobs = [
        solves.solve_job(run.instance, run.config, own, run.seed, timeout, run.labels["instance"])
        for run, own in zip(runs, options, strict=True)
    ]

    def row_of(position: int, cells: Row) -> Row:
        run = runs[position]
        own = {"seed": run.seed, ID_COLUMN: ids[position]} | _limits(options[position])
        row = dict.fromkeys(columns) | cells | dict(run.labels) | own
        derive([row])
        return row

    def new_row(position: int, outcome: Any) -> Row:
        run = runs[position]
        return row_of(position, _cells(solves.as_result(outcome, run.instance, run.config)))

    for position, id_ in enumerate(ids):
        if id_ in store.saved:
            store.saved[id_] = row_of(position, _saved_cells(store.saved[id_], output))
    store.rewrite([])  # writes the header, or drops a row that was cut short
    rows = list(store.run(jobs, ids, max(own.workers for own in options), new_row).values())
    for of_one_instance in grouped(rows, "instance").values():
        drop_false_proofs(of_one_instance)
    derive(rows)
    store.rewrite(rows)
    return rows, _notes(len(runs), rows, store.resumed, len(store.saved) - store.resumed, output)


def _identify(runs: Sequence[PlannedRun]) -> tuple[list[Options], list[str]]:
    """Each run's checked options, and an id that changes with anything that steers it."""
    configs = {id(run.config): run.config for run in runs}
    instances = {id(run.instance): run.instance for run in runs}
    digests = {key: digest(instance) for key, instance in instances.items()}

    @functools.cache
    def checked(key: int, problem: str) -> tuple[Options, str]:
        solves.require_portable(configs[key])
        return configs[key].options(problem), own_source(configs[key].method)

    options, ids = [], []
    for run in runs:
        option, source = checked(id(run.config), run.instance.problem)
        names = (run.labels.get("instance"), run.config.label, run.seed)
        method = run.config.method if isinstance(run.config.method, str) else ""
        steering = (digests[id(run.instance)], names, method, option.to_dict(), source)
        options.append(option)
        ids.append("r" + digest(steering)[: ID_LENGTH - 1])  # never read as a number
    return options, ids


def _limits(options: Options) -> Row:
    limits = {name: getattr(options, name) for name in LIMITS}
    return {name: None if value == math.inf else value for name, value in limits.items()}


def _cells(result: Result) -> Row:
    cells = {name: getattr(result, name) for name in ("status", *FIGURES, *TEXTS)}
    cells |= {name: float(cells[name]) for name in FIGURES if cells[name] is not None}
    cells |= {"seconds": round(result.seconds, 4), "version": VERSION}
    if result.reason:
        cells["reason"] = " ".join(result.reason.split())
    if result.plan is None and result.stopped in FAILURES:
        cells |= {"status": result.stopped, "seconds": None}
    return cells


def _saved_cells(row: Row, file: Any) -> Row:
    figures = {name: typed(row[name]) if row[name] else None for name in FIGURES}
    for name, value in figures.items():
        if isinstance(value, str):
            raise InputError(f"{file}, run {row[ID_COLUMN]}, column {name}: is not a number")
    return figures | {name: row[name] or None for name in ("status", *TEXTS)}


def _notes(planned: int, rows: Sequence[Row], resumed: int, others: int, file: Any) -> list[str]:
    notes = []
    if resumed:
        notes.append(f"Resumed: {resumed:,} of {counted(planned, 'run')} came from {file}.")
    if others:
        notes.append(
            f"{file} also holds {counted(others, 'run')} of other instances, methods or limits: "
            "kept there, and left out here."
        )
    if len(rows) < planned:
        cure = " The same command resumes the study." if file else ""
        notes.append(f"Interrupted after {len(rows):,} of {counted(planned, 'run')}.{cure}")
    return notes
