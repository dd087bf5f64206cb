"""Matching the names that people write to the names of the schema."""

import re
from collections.abc import Callable, Collection, Iterable

from hybrid_lrp.instances.errors import closest, warn
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX


def normal_name(header: str) -> str:
    """`Opening Cost` as `opening_cost`."""
    return re.sub(r"[\s_-]+", "_", header.strip().lower())


def match_names(
    headers: Iterable[str],
    known: Collection[str],
    where: Callable[[str], str],
    faults: list[str],
) -> dict[str, str]:
    """The header for each known name. Others get a warning, or a fault if they look misspelt."""
    matched: dict[str, str] = {}
    unknown = []
    for header in headers:
        name = normal_name(header)
        if name in matched:
            faults.append(f"{where(header)}: means the same as {matched[name]!r}; keep one of them")
        elif name in known or ("opening_cost" in known and name.startswith(OPENING_ITEM_PREFIX)):
            matched[name] = header
        else:
            unknown.append(header)
    absent = [name for name in known if name not in matched]
    for header in unknown:
        if guess := closest(normal_name(header), absent, cutoff=0.82):
            faults.append(f"{where(header)}: unknown name. Did you mean {guess!r}?")
        else:
            warn(f"{where(header)}: unknown name, ignored")
    return matched
