"""One job, in a process that is killed if the job hangs."""

import contextlib
import math
import os
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hybrid_lrp.formulations.highs.processes import WorkerDied, call_in_worker
from hybrid_lrp.instances.errors import InputError, InputWarning
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import FalseProofWarning, Run
from hybrid_lrp.studies.false_proofs import diverting_false_proofs

# For starting a process, unpacking the job and warming up, none of which a time limit covers.
SET_UP_SECONDS = 600.0
HEARTBEAT_SECONDS = 0.2


@dataclass(frozen=True)
class Job:
    """`function(begin, *arguments)`, which calls `begin()` once its timed work starts."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float = math.inf  # seconds from `begin`, compiling left out

    def packed(self) -> bytes:
        """The call as bytes. A function from a script or a notebook travels by value."""
        import cloudpickle

        call = cloudpickle.dumps((self.function, self.arguments), pickle.HIGHEST_PROTOCOL)
        return pickle.dumps((os.getcwd(), [os.path.abspath(entry) for entry in sys.path], call))


class Failure(NamedTuple):
    """What a job leaves in place of its outcome."""

    status: str  # error, crashed or timeout
    reason: str


class JobReply(NamedTuple):
    outcome: Any  # what the job returns, or a `Failure`
    false_proofs: Sequence[str] = ()  # warnings, for the caller to give in its own process


# Each job's position and reply, in the order in which they end.
Outcomes = Generator[tuple[int, JobReply], None, None]


def usual_timeout(time_limit: float) -> float:
    """When a run with this limit counts as hanging."""
    return 1.5 * time_limit + 5


def execute(packed: bytes, timeout: float, stop: threading.Event | None = None) -> JobReply:
    """Run a job in a worker process. Setting `stop` ends it."""
    watchdog = _Watchdog(timeout, stop or threading.Event())
    try:
        reply = call_in_worker(_serve, (packed,), _WatchedRun(watchdog=watchdog), watchdog.feed)
    except WorkerDied:
        return JobReply(Failure("crashed", "its process ended: a crash, an exit or lack of memory"))
    if reply is None:
        reason = f"it was stopped, with no answer after {watchdog.allowed:g} s"
        return JobReply(Failure("timeout", reason))
    return pickle.loads(reply)


class _Watchdog:
    """A deadline that follows the worker's own clock, which stands still while numba compiles."""

    def __init__(self, timeout: float, stop: threading.Event) -> None:
        self.allowed, self._timeout, self._stop = SET_UP_SECONDS, timeout, stop
        self._deadline = time.monotonic() + SET_UP_SECONDS

    def feed(self, elapsed: float) -> None:
        self.allowed = self._timeout
        self._deadline = time.monotonic() + self._timeout - elapsed + 2 * HEARTBEAT_SECONDS

    def has_expired(self) -> bool:
        return self._stop.is_set() or time.monotonic() > self._deadline


@dataclass(frozen=True, kw_only=True)
class _WatchedRun(Run):
    watchdog: _Watchdog

    def should_stop(self) -> bool:
        return self.watchdog.has_expired()


def _serve(packed: bytes, _: Run, report: Callable[[float], None]) -> bytes:
    """The worker's side of `execute`."""
    done = threading.Event()

    def send_heartbeats(began: float) -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            report(clock.now() - began)

    threads: list[threading.Thread] = []

    def begin() -> None:
        report(0.0)
        threads.append(threading.Thread(target=send_heartbeats, args=(clock.now(),), daemon=True))
        threads[-1].start()

    false_proofs: list[str] = []
    try:
        with (
            warnings.catch_warnings(),
            diverting_false_proofs(lambda text, _: false_proofs.append(text)),
        ):
            warnings.simplefilter("always", FalseProofWarning)
            warnings.simplefilter("ignore", InputWarning)  # the caller has shown them
            function, arguments = _unpack(packed)
            outcome = function(begin, *arguments)
    except InputError as error:
        outcome = Failure("error", str(error))
    except Exception as error:
        outcome = Failure("error", f"{type(error).__name__}: {error}")
    finally:
        done.set()
        for thread in threads:
            thread.join()
    return pickle.dumps(JobReply(outcome, false_proofs), pickle.HIGHEST_PROTOCOL)


def _unpack(packed: bytes) -> Any:
    """The call, with the caller's folder and modules in reach where this machine has them."""
    folder, import_path, call = pickle.loads(packed)
    with contextlib.suppress(OSError):
        os.chdir(folder)
    sys.path += [entry for entry in import_path if entry not in sys.path]
    return pickle.loads(call)
