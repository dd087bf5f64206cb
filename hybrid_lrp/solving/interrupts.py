"""Ctrl-C ends a run with the best plan so far.

So does SIGTERM in a program that has given it Ctrl-C's handler, as the command does. The library
leaves every other handler alone.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run


@contextmanager
def stop_on_interrupt(run: Run, *, polls: bool = True) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets, as it asks `run` to stop.

    Where nobody would hear the request (a method that never `polls`, or a compile), and on a
    second Ctrl-C, the block is left at once.
    """
    interrupted, has_cut_a_compile = threading.Event(), threading.Event()

    def on_interrupt(is_insisting: bool) -> None:
        interrupted.set()
        run.stop()
        if clock.is_compiling():
            has_cut_a_compile.set()
        if is_insisting or has_cut_a_compile.is_set() or not polls:
            raise KeyboardInterrupt

    try:
        with _handling(on_interrupt):
            yield interrupted
    except KeyboardInterrupt:
        interrupted.set()
    except Exception:
        if not has_cut_a_compile.is_set():  # LLVM's callbacks turn the interrupt into other errors
            raise
    finally:
        run.stop()  # no thread outlives the block


@contextmanager
def finishing() -> Iterator[None]:
    """For checking or saving a plan, which only a second Ctrl-C may cut short."""

    def on_interrupt(is_insisting: bool) -> None:
        if is_insisting:
            raise KeyboardInterrupt

    with _handling(on_interrupt):
        yield


@contextmanager
def _handling(on_interrupt: Callable[[bool], None]) -> Iterator[None]:
    """Only Ctrl-C can insist. One request to terminate often arrives as several signals."""
    heard: list[int] = []

    def handler(number: int, _: object) -> None:
        is_insisting = number == signal.SIGINT and bool(heard)
        heard.append(number)
        on_interrupt(is_insisting)

    is_main = threading.current_thread() is threading.main_thread()
    taken = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if is_main and signal.getsignal(number) is signal.default_int_handler
    ]
    try:
        for number in taken:
            signal.signal(number, handler)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
