"""A clock that stands still while code is loaded or compiled, since time limits leave that out."""

import importlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from types import ModuleType

_lock = threading.Lock()
_pauses = _compiles = 0
_paused_since = 0.0
_paused_seconds = 0.0
_threads = threading.local()

# Each is called when a compile begins, so that the wait can be announced and shared.
compile_watchers: list[Callable[[], None]] = []


def now() -> float:
    with _lock:
        return (_paused_since if _pauses else time.monotonic()) - _paused_seconds


def is_compiling() -> bool:
    return _compiles > 0


@contextmanager
def in_background() -> Iterator[None]:
    """For a thread whose loading holds nobody up, and so should not make the run longer."""
    _threads.is_background = True
    try:
        yield
    finally:
        _threads.is_background = False


def loading() -> AbstractContextManager[None]:
    """For the import of a heavy library, and whatever else a process does once before it works."""
    return nullcontext() if getattr(_threads, "is_background", False) else _paused()


def load(module: str) -> ModuleType:
    with loading():
        return importlib.import_module(module)


@contextmanager
def _paused() -> Iterator[None]:
    global _pauses, _paused_since, _paused_seconds
    with _lock:
        if _pauses == 0:
            _paused_since = time.monotonic()
        _pauses += 1
    try:
        yield
    finally:
        with _lock:
            _pauses -= 1
            if _pauses == 0:
                _paused_seconds += time.monotonic() - _paused_since


@contextmanager
def compiling() -> Iterator[None]:
    global _compiles
    with _paused():
        with _lock:
            _compiles += 1
        try:
            for watcher in list(compile_watchers):
                watcher()
            yield
        finally:
            with _lock:
                _compiles -= 1
