"""Writing so that a failure leaves the earlier file whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybrid_lrp.instances.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if `replacing(path)` would later, and leave nothing behind."""
    with reported(path):
        _create_beside(_target(path)).unlink()


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same extension, which takes `path`'s place on success."""
    with reported(path):
        target = _target(path)
        temporary = _create_beside(target)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def reported(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn a failure to write into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _target(path: str | os.PathLike[str]) -> Path:
    """The file to replace: where `path` is a link, the one that it points to."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {Path(path).parent}")
    if target.exists() and not target.is_file():
        raise OSError("it is a folder" if target.is_dir() else "it is not a plain file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _create_beside(target: Path) -> Path:
    temporary = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    temporary.touch(exist_ok=False)
    return temporary
