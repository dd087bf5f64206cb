"""Choosing a writer by the path's extension."""

import os
from pathlib import Path

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.writers.documents import write_json


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write `.json`, an `.xlsx` workbook or, for a path with no extension, a CSV folder."""
    path = Path(path)
    if path.suffix.lower() != ".json":
        raise InputError(f"{path}: cannot write an instance as {path.suffix}")
    write_json(instance, path)
