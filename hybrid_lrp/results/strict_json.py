"""JSON that any parser reads: no NaN, no infinity, and none of numpy's types."""

import json
import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

from hybrid_lrp.instances.io.writers.atomic import replacing


def strict(value: Any) -> Any:
    """The value in plain lists and dicts, with None for each figure that is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    return strict(value.tolist()) if hasattr(value, "tolist") else value


def write_json(document: Any, path: str | PathLike[str], indent: int | None = 1) -> None:
    text = json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False)
    with replacing(path) as temporary:
        # A file's name, as in `mine.py:solve`, need not be valid Unicode.
        temporary.write_text(text + "\n", encoding="utf-8", errors="replace")
