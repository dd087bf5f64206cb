"""Stages of a run, for the methods that divide their time among several solvers."""

import math
import threading
from collections.abc import Callable

from hybrid_lrp.instances.solver.run import Run


def share_of(run: Run, share: float) -> Run:
    """A share of the time left; where there is no limit, that share of a minute."""
    return run.stage(share * (run.time_left if math.isfinite(run.time_left) else 60.0))


def stage_until(run: Run, seconds: float, is_over: Callable[[], bool]) -> Run:
    """A stage that also stops once `is_over()`."""
    return run.stage(seconds, stop_flag=_ConditionalFlag(is_over))


class _ConditionalFlag(threading.Event):
    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        if self._condition():
            self.set()
        return super().is_set()
