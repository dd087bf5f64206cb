"""JSON files: instance format 1, and the `schneider` benchmark format."""

import json
from collections import Counter
from typing import Any

from hybrid_lrp.instances.building.build import raw_instance
from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.benchmarks.routed import schneider


def parse_json(text: str, file: str) -> Any:
    """The value in a JSON text. A name given twice is refused, since one value would be lost."""
    if not text or text.isspace():
        raise InputError(f"{file}: is empty")
    try:
        # NaN stays a word, so that it is not taken for a blank.
        return json.loads(text, object_pairs_hook=_without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{file}, {place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{file}: is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{file}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"the name {name!r} is there twice in one object")
    return entries


def result_for_instance(file: str) -> InputError:
    return InputError(
        f"{file}: is a result, not an instance. The instance comes first, as in "
        "`check INSTANCE RESULT` and `solve INSTANCE --start RESULT`"
    )


def read_document(text: str, file: str, format: str | None) -> RawInstance:
    document = parse_json(text, file)
    if not isinstance(document, dict):
        raise InputError(f"{file}: expected a JSON object with settings and tables")
    if format == "schneider" or {"depots", "vehicle_capacity"} <= document.keys():
        return schneider(document, file)
    if {"plan", "status"} <= document.keys():
        raise result_for_instance(file)
    return raw_instance(document, file)
