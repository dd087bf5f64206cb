"""Worker threads whose results do not depend on which of them takes which task."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from hybrid_lrp.instances.solver.run import Run

Task = TypeVar("Task")
Done = TypeVar("Done")


class Crew:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._threads = ThreadPoolExecutor(run.workers)
        self._tickets = itertools.count()

    def __enter__(self) -> None:
        pass

    def __exit__(self, error: Any, *_: Any) -> None:
        if error is not None:
            self._run.stop()
        self._threads.shutdown()

    def map(self, work: Callable[[Task, Sequence[int]], Done], tasks: Sequence[Task]) -> list[Done]:
        """`work(task, seeds)` for each task, with seeds that no other task gets."""
        seeds = [(self._run.seed, next(self._tickets)) for _ in tasks]
        if self._run.workers == 1:
            return list(map(work, tasks, seeds))
        return list(self._threads.map(work, tasks, seeds))
