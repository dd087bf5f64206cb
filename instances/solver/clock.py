"""A clock that stands still while numba compiles, since time limits leave that out."""

import threading
import time
from collections.abc import Callable

_lock = threading.Lock()
_compiles_running = 0
_paused_since = 0.0
_paused_seconds = 0.0

# Each is called when a compile begins, so that the wait can be announced.
compile_watchers: list[Callable[[], None]] = []


def now() -> float:
    with _lock:
        return (_paused_since if _compiles_running else time.monotonic()) - _paused_seconds


def is_compiling() -> bool:
    return _compiles_running > 0


def compile_started() -> None:
    global _compiles_running, _paused_since
    with _lock:
        if _compiles_running == 0:
            _paused_since = time.monotonic()
        _compiles_running += 1
    for watcher in list(compile_watchers):
        watcher()


def compile_ended() -> None:
    global _compiles_running, _paused_seconds
    with _lock:
        _compiles_running -= 1
        if _compiles_running == 0:
            _paused_seconds += time.monotonic() - _paused_since
