"""Ctrl-C ends a run with the best plan so far."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run


@contextmanager
def stop_on_interrupt(run: Run, *, polls: bool = True) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets, as it asks `run` to stop.

    Where nobody would hear the request (a method that never `polls`, or a compile), and on a
    second Ctrl-C, the block is left at once.
    """
    interrupted = threading.Event()

    def on_interrupt(*_: Any) -> None:
        is_unheard = interrupted.is_set() or clock.is_compiling() or not polls
        interrupted.set()
        run.stop()
        if is_unheard:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    takes_over = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_over:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    except KeyboardInterrupt:
        interrupted.set()
    finally:
        run.stop()  # no thread outlives the block
        if takes_over:
            signal.signal(signal.SIGINT, signal.default_int_handler)
