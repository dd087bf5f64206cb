"""Where a study saves each run as it ends, so that it repeats none when it resumes.

`bench` and `tune` save rows in their `.csv` file. `sweep` and `pareto` need whole plans, for which
a row has no room, so they use a hidden file of JSON lines.
"""

import contextlib
import csv
import functools
import hashlib
import inspect
import io
import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import Field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_lrp.instances.errors import InputError, warn
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.io.readers.delimited import unescaped
from hybrid_lrp.instances.io.writers.cells import csv_cell, write_csv
from hybrid_lrp.reports.tables import Row
from hybrid_lrp.results.wording import counted
from hybrid_lrp.studies.rows import ID_COLUMN
from hybrid_lrp.studies.running.jobs import Failure, Job
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.study import Study, write_outputs

ID_LENGTH = 16  # a row that a kill cut short has no whole id


class RunStore(ABC):
    """Runs the jobs whose outcomes are not yet in its file. Without a file it runs them all."""

    def __init__(self, runner: Runner, path: Path | None) -> None:
        self.runner, self.path = runner, path
        self.saved = self._read(path) if path and path.exists() else {}
        self.resumed = 0

    def run(
        self,
        jobs: Sequence[Job],
        ids: Sequence[str],
        threads: int,
        convert: Callable[[int, Any], Any] = lambda position, outcome: outcome,
    ) -> dict[int, Any]:
        """The outcome of each finished job by its position. An id covers all that steers a job."""
        outcomes = {at: self.saved[id_] for at, id_ in enumerate(ids) if id_ in self.saved}
        due = [at for at in range(len(jobs)) if at not in outcomes]
        self.resumed += len(outcomes)

        def keep(number: int, outcome: Any) -> None:
            at = due[number]
            outcomes[at] = convert(at, outcome)
            if self.path:
                self._append(self.path, ids[at], outcomes[at])

        self.runner.run([jobs[at] for at in due], keep, threads)
        return dict(sorted(outcomes.items()))

    @abstractmethod
    def _read(self, path: Path) -> dict[str, Any]:
        """The saved outcomes by their ids."""

    @abstractmethod
    def _append(self, path: Path, id_: str, outcome: Any) -> None:
        """Save one more."""


class CsvRunStore(RunStore):
    """One row a run, other studies' too: a study adds rows, and never takes one away."""

    def __init__(self, runner: Runner, path: Path | None, columns: Sequence[str]) -> None:
        self.columns = list(columns)
        super().__init__(runner, path)

    def rewrite(self, rows: Iterable[Row]) -> None:
        """Put these rows last, in this order, in place of their saved selves."""
        if self.path:
            own = {row[ID_COLUMN]: row for row in rows}
            saved = self._read(self.path) if self.path.exists() else {}
            others = [row for id_, row in saved.items() if id_ not in own]
            lines = [[row[name] for name in self.columns] for row in (*others, *own.values())]
            write_csv(self.path, [self.columns, *lines])

    def _read(self, path: Path) -> dict[str, Row]:
        """Every cell is text."""
        try:
            text = path.read_bytes().decode("utf-8-sig", errors="replace")
            header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [self.columns]
        except (OSError, csv.Error) as error:
            raise InputError(f"{path}: cannot be read to resume the study: {error}") from None
        if [unescaped(cell) for cell in header] != self.columns:
            raise InputError(
                f"{path}: exists, and its columns are not this study's; "
                "delete it or choose another name"
            )
        rows = {}
        for number, line in enumerate(lines, 2):
            if len(line) == len(header) and len(line[-1]) == ID_LENGTH:
                rows[line[-1]] = dict(zip(self.columns, map(unescaped, line), strict=True))
            elif any(line) and (number <= len(lines) or text.endswith("\n")):
                raise InputError(f"{path}, row {number}: is not a run; mend or delete it")
        return rows

    def _append(self, path: Path, id_: str, outcome: Row) -> None:
        try:
            with path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file).writerow(csv_cell(outcome[name]) for name in self.columns)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None


class JsonRunStore(RunStore):
    """One line a run, beside the first of `outputs`. `restore` reads an outcome's `to_dict`."""

    def __init__(
        self, runner: Runner, outputs: Sequence[Path], restore: Callable[[Any], Any]
    ) -> None:
        self._outputs, self._restore = outputs, restore
        path = outputs[0].with_name(f".{outputs[0].name}.unfinished") if outputs else None
        super().__init__(runner, path)

    def finish(self, study: Study) -> Study:
        """Write the study's files. The hidden one goes only once they hold everything."""
        notes = list(study.notes)
        if self.resumed:
            notes.append(f"Resumed: {counted(self.resumed, 'run')} came from {self.path}.")
        if self.runner.interrupted and self.path:
            notes.append("The same command resumes the study.")
        study = replace(study, notes=notes, interrupted=self.runner.interrupted)
        study = write_outputs(study, self._outputs)
        if self.path and not (study.interrupted or study.unwritten):
            with contextlib.suppress(OSError):
                self.path.unlink()
        return study

    def _read(self, path: Path) -> dict[str, Any]:
        saved = {}
        with contextlib.suppress(OSError):
            for line in path.read_bytes().splitlines():
                # A line that a kill cut short costs only its own job.
                with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError):
                    entry = json.loads(line)
                    saved[entry["id"]] = self._restore(entry["outcome"])
        return saved

    def _append(self, path: Path, id_: str, outcome: Any) -> None:
        if isinstance(outcome, Failure):
            return
        line = json.dumps({"id": id_, "outcome": outcome.to_dict()})
        try:
            with path.open("a", encoding="ascii") as file:
                file.write("\n" + line)  # never on the end of a line cut short
        except OSError as error:
            warn(f"{path}: cannot be written, so the study cannot resume: {error.strerror}")


def digest(value: Any) -> str:
    """A hash of what an instance or a method holds, the same in every process."""
    hasher = hashlib.sha256()

    def add(part: Any) -> None:
        if is_dataclass(part):
            for declared in fields(part):
                if not _is_new_and_blank(declared, getattr(part, declared.name)):
                    add(getattr(part, declared.name))
        elif isinstance(part, np.ndarray) and part.dtype != object:
            hasher.update(part.tobytes())
        else:
            hasher.update(repr(part.tolist() if isinstance(part, np.ndarray) else part).encode())

    add(value)
    return hasher.hexdigest()


def _is_new_and_blank(declared: Field[Any], values: Any) -> bool:
    """A column that came after format 1 must not keep an older study from resuming."""
    column = declared.metadata.get("column")
    if column is None or column.feature is None:
        return False
    return column.feature.name not in FORMAT_1 and not column.is_filled(values)


def own_source(method: Any) -> str:
    """The text of a user's method, so that runs of an earlier version are not taken for its."""
    if isinstance(method, str):
        file = method.rpartition(":")[0]
        return Path(file).read_text("utf-8", "replace") if file else ""
    if isinstance(method, functools.partial):
        arguments = re.sub(r" at 0x\w+", "", repr((method.args, method.keywords)))
        return own_source(method.func) + arguments
    try:
        return inspect.getsource(method)
    except (OSError, TypeError):
        code = getattr(method, "__code__", None)
        return re.sub(r" at 0x\w+", "", repr(code and (code.co_code, code.co_consts)))
