"""The work left in a search, and the threads that do it."""

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from hybrid_lrp.instances.solver.run import Run

GUESSED_RATE = 250_000  # iterations a second for each worker, until one is measured
PACE_INTERVAL = 0.1  # seconds

Task = TypeVar("Task")
Done = TypeVar("Done")


class Budget:
    """The work left, in iterations, whether the limit was given in iterations or in seconds."""

    def __init__(self, run: Run, size: int) -> None:
        self._run = run
        self.iterations = 0  # of the routing kernel, so far
        # A small problem has no use for all its time.
        self.most_left = run.iterations or max(30_000, 150 * size**3)
        self._rate = float(GUESSED_RATE * run.workers)
        self._last_measured: tuple[float, int | None] = 0.0, None

    @property
    def _left_in_time(self) -> float:
        return self._run.time_left * self._rate

    @property
    def is_bound_by_time(self) -> bool:
        return self._left_in_time < self.most_left

    @property
    def left(self) -> float:
        return max(0.0, min(self.most_left, self._left_in_time))

    @property
    def is_spent(self) -> bool:
        return self.left < 1 or self._run.should_stop()

    def spend(self, iterations: float) -> None:
        self.most_left -= math.ceil(iterations)

    def record(self, iterations: int) -> None:
        """Count iterations of the routing kernel, and measure the pace of all work again."""
        self.iterations += iterations
        self.spend(iterations)
        now, (then, left_then) = self._run.elapsed, self._last_measured
        if left_then is None or now - then > PACE_INTERVAL:
            if left_then is not None:
                self._rate = (self._rate + (left_then - self.most_left) / (now - then)) / 2
            self._last_measured = now, self.most_left


class WorkerPool:
    """Threads whose results do not depend on which of them takes which task."""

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
