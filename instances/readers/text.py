"""From a path to bytes, and from bytes to text."""

from pathlib import Path

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.schema import MOST_FILE_BYTES


def file_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MOST_FILE_BYTES:
            raise InputError(f"{path}: has {size / 1e6:,.0f} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def decode(data: bytes, file: str) -> str:
    return data.decode("utf-8-sig", errors="replace")
