"""Many jobs at once, with a progress bar. Ctrl-C ends the study with what it has."""

import contextlib
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any

from hybrid_lrp.instances.solver.run import FalseProofWarning
from hybrid_lrp.solving.options import available_cores, checked_count
from hybrid_lrp.studies.running.cluster import run_on_cluster
from hybrid_lrp.studies.running.jobs import Job, JobReply, Outcomes, execute


@dataclass
class Runner:
    """Where a study's jobs run: in `jobs` local processes, or through a Dask `scheduler`."""

    jobs: int | None = None
    scheduler: Any = None  # an address or a `distributed.Client`
    progress: bool = False
    interrupted: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None:
            self.jobs = checked_count("jobs", self.jobs)

    def run(
        self, jobs: Sequence[Job], on_outcome: Callable[[int, Any], None], threads: int = 1
    ) -> None:
        """Pass on each job's position and outcome as it ends. A job uses so many `threads`."""
        if not jobs:
            return
        if self.scheduler is None:
            outcomes = _run_locally(jobs, self.jobs or max(1, available_cores() // threads))
        else:
            outcomes = run_on_cluster(jobs, self.scheduler)
        try:
            with contextlib.closing(outcomes), progress_bar(len(jobs), self.progress) as advance:
                for position, reply in outcomes:
                    on_outcome(position, reply.outcome)
                    for text in reply.false_proofs:
                        warnings.warn(text, FalseProofWarning, stacklevel=1)
                    advance()
        except KeyboardInterrupt:
            self.interrupted = True


def _run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    stop = threading.Event()

    def run_one(position: int) -> tuple[int, JobReply]:
        return position, execute(jobs[position].packed(), jobs[position].timeout, stop)

    pool = ThreadPoolExecutor(processes)
    try:
        for future in as_completed([pool.submit(run_one, row) for row in range(len(jobs))]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def progress_bar(total: int, wanted: bool, unit: str = "runs") -> Iterator[Callable[[], None]]:
    """Yield a function that counts one more run. The bar shows on a terminal only."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn(unit),
        progress.TimeElapsedColumn(),
        progress.TextColumn("(Ctrl-C stops and keeps the finished ones)"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
