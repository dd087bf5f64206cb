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
from hybrid_lrp.studies.entrants import Entrant, typed
from hybrid_lrp.studies.running import solves
from hybrid_lrp.studies.running.identity import digest, own_source
from hybrid_lrp.studies.running.journal import ID_COLUMN, ID_LENGTH, Journal
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.version import VERSION

FIGURES = ("objective", "lower_bound", "gap", "seconds")
LIMITS = ("time_limit", "iterations", "workers")
TEXTS = ("bound_method", "stopped", "reason", "version")
# The values of `stopped` that stand in a row's `status`, since the method did not end properly.
FAILURES = ("error", "crashed", "timeout")


@dataclass(frozen=True)
class Trial:
    instance: Instance
    entrant: Entrant
    seed: int
    labels: Mapping[str, Any]  # the first cells of its row


def run_trials(
    trials: Sequence[Trial],
    runner: Runner,
    timeout: float | None,
    output: str | os.PathLike[str] | None,
    derived: Sequence[str] = (),
    derive: Callable[[Sequence[Row]], None] = lambda rows: None,
) -> tuple[list[Row], list[str]]:
    """A row for each finished trial, in order, and notes on how the study went.

    Trials that the CSV file `output` already holds are not run again. `derive` fills the
    `derived` columns of some rows in.
    """
    columns = [*trials[0].labels, "seed", "status", *FIGURES, *derived, *LIMITS, *TEXTS, ID_COLUMN]
    options, ids = _identify(trials)
    journal = None if output is None else Journal(Path(output), columns)
    saved = journal.read() if journal else {}
    rows: dict[int, Row] = {}

    def keep(position: int, cells: Row) -> Row:
        trial = trials[position]
        own = {"seed": trial.seed, ID_COLUMN: ids[position]} | _limits(options[position])
        rows[position] = dict.fromkeys(columns) | cells | dict(trial.labels) | own
        return rows[position]

    def on_outcome(number: int, outcome: Any) -> None:
        trial = trials[due[number]]
        row = keep(due[number], _cells(solves.as_result(outcome, trial.instance, trial.entrant)))
        if journal:
            derive([row])
            journal.append(row)

    for position, id_ in enumerate(ids):
        if id_ in saved:
            keep(position, _saved_cells(saved[id_], output))
    due = [position for position in range(len(trials)) if position not in rows]
    jobs = [
        solves.solve_job(trials[p].instance, trials[p].entrant, options[p], trials[p].seed, timeout)
        for p in due
    ]
    if journal:
        journal.rewrite([])  # writes the header, or drops a row that was cut short
    runner.run(jobs, on_outcome, max(option.workers for option in options))
    finished = [rows[position] for position in sorted(rows)]
    derive(finished)
    if journal:
        journal.rewrite(finished)
    resumed = len(trials) - len(due)
    return finished, _notes(len(trials), finished, resumed, len(saved) - resumed, output)


def _identify(trials: Sequence[Trial]) -> tuple[list[Options], list[str]]:
    """Each trial's checked options, and an id that changes with anything that steers it."""
    entrants = {id(trial.entrant): trial.entrant for trial in trials}
    instances = {id(trial.instance): trial.instance for trial in trials}
    digests = {key: digest(instance) for key, instance in instances.items()}

    @functools.cache
    def checked(key: int, problem: str) -> tuple[Options, str]:
        solves.require_portable(entrants[key])
        return entrants[key].options(problem), own_source(entrants[key].method)

    options, ids = [], []
    for trial in trials:
        option, source = checked(id(trial.entrant), trial.instance.problem)
        names = (trial.labels.get("instance"), trial.entrant.label, trial.seed)
        method = trial.entrant.method if isinstance(trial.entrant.method, str) else ""
        steering = (digests[id(trial.instance)], names, method, option.to_dict(), source)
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
