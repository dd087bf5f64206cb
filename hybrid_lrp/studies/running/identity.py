"""What makes two runs the same run, so that a resumed study repeats none and mistakes none."""

import functools
import hashlib
import inspect
import re
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np


def digest(value: Any) -> str:
    """A hash of what an instance or a method holds, the same in every process."""
    hasher = hashlib.sha256()

    def add(part: Any) -> None:
        if is_dataclass(part):
            for declared in fields(part):
                add(getattr(part, declared.name))
        elif isinstance(part, np.ndarray) and part.dtype != object:
            hasher.update(part.tobytes())
        else:
            hasher.update(repr(part.tolist() if isinstance(part, np.ndarray) else part).encode())

    add(value)
    return hasher.hexdigest()


def own_source(method: Any) -> str:
    """The text of a user's method, so that runs of an earlier version are not taken for its."""
    if isinstance(method, str):
        file = method.rpartition(":")[0]
        return Path(file).read_text("utf-8", "replace") if file else ""
    if isinstance(method, functools.partial):
        arguments = re.sub(r" at 0x\w+", "", repr((method.args, method.keywords)))
        return own_source(method.func) + arguments
    try:
        return inspect.getsource(method)
    except (OSError, TypeError):
        code = getattr(method, "__code__", None)
        return re.sub(r" at 0x\w+", "", repr(code and (code.co_code, code.co_consts)))
