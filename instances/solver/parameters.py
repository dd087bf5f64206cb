"""A method's parameters: a frozen dataclass whose fields are declared with `parameter`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from hybrid_lrp.instances.building.cells import CellError, parse_cell
from hybrid_lrp.instances.columns import Column, Kind
from hybrid_lrp.instances.errors import InputError, unknown_name


@dataclass(frozen=True)
class NoParameters:
    """For a method that takes none."""


def parameter(
    default: Any,
    meaning: str,
    *,
    least: float = 0,
    most: float = math.inf,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field. The type of `default` is its type: bool, int, float, or str of `choices`."""
    kinds = {bool: Kind.FLAG, int: Kind.COUNT, float: Kind.COORDINATE, str: Kind.CHOICE}
    spec = Column(kinds[type(default)], meaning, default, required=True, choices=choices)
    return field(default=default, metadata={"column": spec, "range": (least, most)})


def parse_parameters(declared: type, given: Mapping[str, Any], method: str) -> Any:
    """An instance of `declared`, from values or from their text."""
    known = {f.name: f for f in fields(declared)}
    values = {}
    for name, cell in given.items():
        if name not in known:
            raise InputError(f"method {method}: {unknown_name('parameter', name, known)}")
        spec, (least, most) = known[name].metadata["column"], known[name].metadata["range"]
        try:
            value = type(spec.blank)(parse_cell(cell, spec))
        except CellError as error:
            raise InputError(f"method {method}, parameter {name}: {error}") from None
        if not isinstance(value, str) and not least <= value <= most:
            span = f"{least:g} or more" if math.isinf(most) else f"from {least:g} to {most:g}"
            raise InputError(f"method {method}, parameter {name}: {value:g} is not {span}")
        values[name] = value
    return declared(**values)
