"""Write an instance's model as an `.lp` or an `.mps` file, for any other solver."""

import re
from pathlib import Path
from typing import Any

from hybrid_lrp.formulations import models
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.writers.atomic import replacing

MODEL_SUFFIXES = (".lp", ".mps")
LONGEST_NAME = 200  # readers take 255 characters, and Pyomo adds a few to a row's name


def write_model(instance: Instance, path: str | Path, formulation: str = "flow") -> None:
    """Names read as in the model, such as `delivery(F1,C7)`."""
    from pyomo.opt import WriterFactory

    suffix = Path(path).suffix.lower()
    if suffix not in MODEL_SUFFIXES:
        raise InputError(f"{path}: a model is written as .lp or .mps")
    model = models.model(instance, formulation)
    with replacing(path) as temporary:
        WriterFactory(suffix[1:])(model, str(temporary), lambda _: True, {"labeler": _Labeler()})


def _escaped(part: Any) -> str:
    """Letters, digits and `_` stay; any other byte is `%` and its code, so `A-1` is not `A_1`."""
    encoded = str(part).encode(errors="surrogatepass")
    return re.sub(rb"\W", lambda match: b"%%%02X" % match[0][0], encoded).decode()


class _Labeler:
    def __init__(self) -> None:
        self._shortened = 0

    def __call__(self, item: Any) -> str:
        name, index = item.parent_component().name, item.index()
        if index is not None:
            parts = index if isinstance(index, tuple) else (index,)
            name += f"({','.join(map(_escaped, parts))})"
        if len(name) > LONGEST_NAME:
            self._shortened += 1
            name = f"{name[:LONGEST_NAME]}#{self._shortened}"
        return name
