"""What a waiting user sees on standard error."""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run, relative_gap
from hybrid_lrp.results.wording import money, percent

COMPILE_NOTICE = (
    "Compiling this method for your machine. This happens once, takes up to half a minute, "
    "and does not count toward the time limit."
)
_announced = threading.Event()


@contextmanager
def watching(run: Run, show_progress: bool) -> Iterator[None]:
    """Announce a compile, and on a terminal keep one line up to date."""
    with ExitStack() as stack:
        clock.compile_watchers.append(_announce_compile)
        stack.callback(clock.compile_watchers.remove, _announce_compile)
        if show_progress and sys.stderr.isatty():
            with clock.loading():
                from rich.console import Console
                from rich.live import Live

            live = Live(
                console=Console(stderr=True),
                get_renderable=lambda: progress_line(run),
                transient=True,
                redirect_stdout=False,
            )
            stack.enter_context(live)
        yield


def progress_line(run: Run) -> str:
    cost, bound = run.best.cost, run.best.bound
    parts = ["no plan yet" if math.isinf(cost) else f"best {money(cost)}", f"bound {money(bound)}"]
    if math.isfinite(cost):
        parts.append(f"gap {percent(relative_gap(cost, bound))}")
    if clock.is_compiling():
        parts.append("compiling")
    elif math.isfinite(run.time_limit):
        parts.append(f"{run.time_left:.0f} s left")
    else:
        parts.append(f"{run.elapsed:.0f} s")
    return "   ".join([*parts, "(Ctrl-C stops and keeps the best)"])


def _announce_compile() -> None:
    if not _announced.is_set():
        _announced.set()
        print(COMPILE_NOTICE, file=sys.stderr, flush=True)
