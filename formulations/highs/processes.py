"""Call a function in a process that can be killed, which is what makes a deadline hard.

`multiprocessing` would import the user's script again, so workers are plain subprocesses running
`worker`. One that finishes its call waits a while for the next, as starting takes half a second.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.15  # between asking a worker to stop and killing it
IDLE_SECONDS = 30.0
SHARE_SECONDS = 0.5

Returned = TypeVar("Returned")


class WorkerDied(RuntimeError):
    """The process ended in the middle of a call, most likely for lack of memory."""


def call_in_worker(
    function: Callable[..., Returned],
    arguments: tuple[Any, ...],
    run: Run,
    on_report: Callable[[Any], None],
    share_plans: bool = False,
    modules: Sequence[str] = (),
) -> Returned | None:
    """`function(*arguments, run, report)` in another process; None if that had to be killed.

    The function must be importable. Its run has the limits of this one, and a `best` of its own,
    which with `share_plans` hears of the best plans on this one. What the function passes to
    `report` reaches `on_report` in this thread, and its errors are raised here. Starting the
    process, and importing the function and `modules` there, count as loading.
    """
    worker = _idle.take() or _Worker()
    limits = {"iterations": run.iterations, "seed": run.seed, "workers": run.workers}
    try:
        with contextlib.nullcontext() if run.can_spare_loading else clock.loading():
            worker.send(("load", function, arguments, modules))
            kind, content = _follow(worker, run, on_report, share_plans=False)
        if kind == "loaded":
            worker.send(("call", limits | {"time_limit": run.time_left}))
            kind, content = _follow(worker, run, on_report, share_plans)
    except BaseException:
        worker.kill()
        raise
    if kind in ("returned", "raised"):
        _idle.keep(worker)
    else:
        worker.kill()
    if kind == "raised":
        raise content
    if kind == "died":
        raise WorkerDied("the solver's process ended unexpectedly; it may have run out of memory")
    return content


def _follow(
    worker: "_Worker", run: Run, on_report: Callable[[Any], None], share_plans: bool
) -> tuple[str, Any]:
    """Pass reports on until another kind of message comes, and give that."""
    kill_at, shared, share_at = None, None, 0.0
    while kill_at is None or time.monotonic() < kill_at:
        if share_plans and run.best.plan is not shared and time.monotonic() > share_at:
            shared, share_at = run.best.plan, time.monotonic() + SHARE_SECONDS
            worker.send(("found", run.best.cost, shared))
        if kill_at is None and run.should_stop():
            worker.send(("stop",))
            kill_at = time.monotonic() + GRACE_SECONDS
        try:
            kind, content = worker.inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if kind != "report":
            return kind, content
        on_report(content)
    return "late", None


def _import_path() -> str:
    """Our own path without the working folder, where a user may keep a `random.py`.

    If this package was loaded from that folder it stays, or the worker might run another copy.
    """
    home = os.path.realpath(Path(str(sys.modules["hybrid_lrp"].__file__)).parents[1])
    left_out = {os.path.realpath(".")} - {home}
    folders = [folder for folder in map(os.path.realpath, sys.path) if folder not in left_out]
    return os.pathsep.join([*folders, home])


class _Worker:
    """A subprocess, with a thread for each pipe so that the caller never blocks on one."""

    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "hybrid_lrp.formulations.highs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": _import_path(), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the caller to handle
        )
        self.inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        for pump in (self._read, self._write):
            threading.Thread(target=pump, daemon=True).start()

    def send(self, message: tuple[Any, ...]) -> None:
        self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def kill(self) -> None:
        self.process.kill()
        self._outbox.put(b"")

    def _write(self) -> None:
        with contextlib.suppress(OSError), self.process.stdin as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        try:
            with contextlib.suppress(EOFError, pickle.UnpicklingError), self.process.stdout as pipe:
                while True:
                    self.inbox.put(pickle.load(pipe))
        finally:
            self.inbox.put(("died", None))
            self.kill()
            self.process.wait()


class _IdleWorkers:
    """Workers between calls, each with the timer that will end it."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._timers: dict[_Worker, threading.Timer] = {}

    def keep(self, worker: _Worker) -> None:
        timer = threading.Timer(IDLE_SECONDS, self._end, [worker])
        timer.daemon = True
        self._timers[worker] = timer
        timer.start()

    def take(self) -> _Worker | None:
        for worker in list(self._timers):
            if self._claim(worker) and worker.process.poll() is None:
                return worker
        return None

    def end_all(self) -> None:
        for worker in list(self._timers):
            self._end(worker)

    def _end(self, worker: _Worker) -> None:
        if self._claim(worker):
            worker.kill()
            worker.process.wait()

    def _claim(self, worker: _Worker) -> bool:
        timer = self._timers.pop(worker, None)  # atomic, so only one thread gets each worker
        if timer is not None:
            timer.cancel()
        return timer is not None


_idle = _IdleWorkers()
atexit.register(_idle.end_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.forget)
