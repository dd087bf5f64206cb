"""The work left, in iterations, whether the limit was given in iterations or in seconds."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hybrid_lrp.instances.runtime.run import Run

GUESSED_RATE = 250_000  # iterations a second for each worker, until one is measured


class Budget:
    def __init__(self, run: Run, size: int) -> None:
        self._run = run
        self.iterations = 0  # of the routing kernel, so far
        # A small problem has no use for all its time.
        self.most_left = run.iterations or max(30_000, 150 * size**3)
        self._rate = float(GUESSED_RATE * run.workers)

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

    @contextmanager
    def timing(self) -> Iterator[Callable[[int], None]]:
        """Yield a function that counts iterations, from which the rate is then measured."""
        started, before = self._run.elapsed, self.most_left
        yield self.spend
        self.iterations += before - self.most_left
        if (seconds := self._run.elapsed - started) > 0.02:
            self._rate = (before - self.most_left) / seconds
