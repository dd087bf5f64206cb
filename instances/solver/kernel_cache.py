"""Compiled kernels on disk.

numba's own cache misses an edit to a callee in another file, crashes on a damaged file, and is not
read where it cannot be written. Here each kernel is one file with a checksum, named by all that
its machine code depends on, so that any installation of the same sources may use it.
"""

import atexit
import contextlib
import functools
import hashlib
import importlib.util
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

import platformdirs

MOST_SECONDS_WAITED = 180  # for another process's compile; it may have been suspended

_OWN_IMPORT = re.compile(r"^from (hybrid_lrp[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class CacheEntry:
    """One kernel, compiled for one `variant`: its argument types, the compiler and the CPU."""

    def __init__(self, module: str, kernel: str, variant: str) -> None:
        key = hashlib.sha256(f"{module} {source_digest(module)} {variant}".encode())
        self._name = f"{kernel}-{key.hexdigest()[:24]}.kernel"

    def read(self) -> bytes | None:
        """None if it is missing or damaged."""
        return self._read(users_folder()) or self._read(writable_folder())

    def write(self, content: bytes) -> None:
        """Whole or not at all. A full disk only costs the next process a compile."""
        if folder := writable_folder():
            partial = folder / f"{uuid.uuid4().hex}.partial"
            with contextlib.suppress(OSError):
                try:
                    partial.write_bytes(self._checksum(content) + content)
                    partial.replace(folder / self._name)
                finally:
                    partial.unlink(missing_ok=True)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Processes that need the same kernel take turns, so that only the first compiles it."""
        from filelock import FileLock

        with contextlib.ExitStack() as held:
            if folder := writable_folder():
                with contextlib.suppress(OSError, NotImplementedError):  # a time-out too
                    held.enter_context(FileLock(folder / f"{self._name}.lock", MOST_SECONDS_WAITED))
            yield

    def _read(self, folder: Path | None) -> bytes | None:
        try:
            saved = (folder / self._name).read_bytes() if folder else b""
        except OSError:
            return None
        size = len(self._checksum(b""))
        return saved[size:] if saved[:size] == self._checksum(saved[size:]) else None

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._name.encode() + content).digest()


def users_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hybrid-lrp"))


def writable_folder() -> Path | None:
    """The user's cache folder, or else a private one that lasts as long as the process."""
    return _or_private(users_folder())


@functools.cache
def _or_private(folder: Path) -> Path | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        try:
            folder = Path(tempfile.mkdtemp(prefix="hybrid-lrp-"))
        except OSError:
            return None
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@functools.cache
def source_digest(module: str) -> str:
    """A hash of a module and of all that it imports from this package."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _source(name)
            for parent, names in _OWN_IMPORT.findall(sources[name]):
                waiting += [parent, *_submodules(parent, re.findall(r"\w+", names))]
    text = "".join(source for _, source in sorted(sources.items()))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    """A miss is an error: a digest without this text would keep stale machine code in use."""
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"there is no source for {module}")
    return Path(spec.origin).read_text(encoding="utf-8")


def _submodules(parent: str, names: list[str]) -> list[str]:
    """Those of the names imported from `parent` that are modules."""
    if not hasattr(importlib.import_module(parent), "__path__"):
        return []
    return [f"{parent}.{name}" for name in names if importlib.util.find_spec(f"{parent}.{name}")]
