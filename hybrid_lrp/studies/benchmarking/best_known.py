"""The table of best known costs. A study reads it to report gaps; no solver ever sees it."""

import csv
import io
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.io.readers.text import decode, file_bytes
from hybrid_lrp.studies.configurations import typed

# OR-Library leaves this value open, and `capa.txt@8000` names the file with it filled in.
VARIANT_CHANGE = "facilities.capacity"


class BestKnownCost(NamedTuple):
    set: str
    cost: float


class BestKnown(dict[str, list[BestKnownCost]]):
    """The records of each file name."""

    def find(self, name: str, folder: str) -> BestKnownCost | None:
        """The record of a file. Where sets share its name, its folder decides."""
        records = self.get(name, [])
        if len(records) > 1:
            records = [record for record in records if record.set == folder]
        return records[0] if records else None

    def variants(self, name: str) -> list[str]:
        """The capacities with which a file is listed, unless it is listed as it is."""
        values = [key.removeprefix(f"{name}@") for key in self if key.startswith(f"{name}@")]
        return [] if name in self else [value for value in values if "=" not in value]


def variant_name(name: str, changes: Mapping[str, Any]) -> str:
    """A file's name with its what-if changes: no record of the plain file holds for it."""
    values = {target: typed(str(value)) for target, value in changes.items()}
    texts = {
        target: f"{value:.15g}" if isinstance(value, float) else str(value)
        for target, value in values.items()
    }
    if list(texts) == [VARIANT_CHANGE]:
        return f"{name}@{texts[VARIANT_CHANGE]}"
    return "@".join([name, *(f"{target}={text}" for target, text in texts.items())])


def read_best_known(path: str | os.PathLike[str] | None) -> BestKnown:
    table = BestKnown()
    if path is None:
        return table
    reader = csv.DictReader(io.StringIO(decode(file_bytes(Path(path)), str(path)), newline=""))
    try:
        reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"{path}: is not a CSV table: {error}") from None
    if not {"file", "best_known"} <= set(reader.fieldnames):
        found = listed(reader.fieldnames) or "none"
        raise InputError(f"{path}: expected the columns file and best_known. Found: {found}")
    for number, row in enumerate(rows, 2):
        name, cell, set_ = ((row.get(key) or "").strip() for key in ("file", "best_known", "set"))
        if not cell:
            continue
        cost = typed(cell)
        if None in row or isinstance(cost, str) or not 0 <= cost < math.inf:
            cause = "the row has too many cells" if None in row else f"{cell!r} is not a cost"
            raise InputError(f"{path}, row {number}, column best_known: {cause}")
        if any(record.set == set_ for record in table.get(name, ())):
            raise InputError(f"{path}, row {number}, column file: {name!r} is there twice")
        table.setdefault(name, []).append(BestKnownCost(set_, float(cost)))
    return table
