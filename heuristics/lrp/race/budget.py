"""The work left, in iterations, whether the limit was given in iterations or in seconds."""

import math

from hybrid_lrp.instances.solver.run import Run

GUESSED_RATE = 250_000  # iterations a second for each worker, until one is measured
PACE_INTERVAL = 0.1  # seconds


class Budget:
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
