"""The finished jobs of `sweep` and `pareto`, kept in a hidden file until the study is written.

`bench` and `tune` resume from their `journal`, but a row of theirs has no room for a plan.
"""

import contextlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import warn
from hybrid_lrp.results.wording import counted
from hybrid_lrp.studies.running.jobs import Failure, Job
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.study import Study, write_outputs


class Checkpoint:
    """Runs jobs whose outcomes have a `to_dict`, and `restore` reads one back.

    The file stands beside the first of `outputs`, with one line of JSON for each job.
    """

    def __init__(
        self, runner: Runner, outputs: Sequence[Path], restore: Callable[[Any], Any]
    ) -> None:
        self.runner, self._outputs, self._restore = runner, outputs, restore
        self._path = outputs[0].with_name(f".{outputs[0].name}.unfinished") if outputs else None
        self._saved = self._read()
        self._resumed = 0

    def run(self, jobs: Sequence[Job], ids: Sequence[str], threads: int) -> dict[int, Any]:
        """The outcome of each finished job by its position. An id covers all that steers a job."""
        outcomes = {row: self._saved[id_] for row, id_ in enumerate(ids) if id_ in self._saved}
        due = [row for row in range(len(jobs)) if row not in outcomes]
        self._resumed += len(outcomes)

        def keep(number: int, outcome: Any) -> None:
            outcomes[due[number]] = outcome
            if not isinstance(outcome, Failure):
                self._append({"id": ids[due[number]], "outcome": outcome.to_dict()})

        self.runner.run([jobs[row] for row in due], keep, threads)
        return dict(sorted(outcomes.items()))

    def finish(self, study: Study) -> Study:
        """Write the study's files. The checkpoint goes only once they hold everything."""
        notes = list(study.notes)
        if self._resumed:
            notes.append(f"Resumed: {counted(self._resumed, 'run')} came from {self._path}.")
        if self.runner.interrupted and self._path:
            notes.append("The same command resumes the study.")
        study = replace(study, notes=notes, interrupted=self.runner.interrupted)
        study = write_outputs(study, self._outputs)
        if self._path and not (study.interrupted or study.unwritten):
            with contextlib.suppress(OSError):
                self._path.unlink()
        return study

    def _read(self) -> dict[str, Any]:
        saved = {}
        with contextlib.suppress(OSError):
            for line in self._path.read_bytes().splitlines() if self._path else ():
                # A line that a kill cut short costs only its own job.
                with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError):
                    entry = json.loads(line)
                    saved[entry["id"]] = self._restore(entry["outcome"])
        return saved

    def _append(self, entry: Mapping[str, Any]) -> None:
        if self._path is None:
            return
        try:
            with self._path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps(entry))  # never on the end of a line cut short
        except OSError as error:
            warn(f"{self._path}: cannot be written, so the study cannot resume: {error.strerror}")
