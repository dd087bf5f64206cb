"""The numbers of a benchmark file, and where its lines and paragraphs break."""

import math
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.errors import InputError

# Two OR-Library files have this word for each capacity. It is kept as NaN.
OPEN_CAPACITY = "capacity"


@dataclass(frozen=True)
class Numbers:
    values: Floats
    line_starts: Ints  # positions in `values`, with its length at the end
    paragraph_ends: list[int]


def split_numbers(text: str, file: str) -> Numbers:
    # Many of Holmberg's files are padded with NUL bytes, and one has stray numbers after them.
    lines = text.partition("\0")[0].removesuffix("\x1a").splitlines()
    rows: list[Floats] = []
    starts, paragraph_ends = [0], []
    for line_number, line in enumerate(lines, 1):
        if words := line.split():
            rows.append(_line_values(words, f"{file}, line {line_number}", is_first=not rows))
            starts.append(starts[-1] + len(words))
        else:
            paragraph_ends.append(starts[-1])
    if not rows:
        raise InputError(f"{file}: is empty")
    return Numbers(np.concatenate(rows), np.array(starts), [*paragraph_ends, starts[-1]])


def _line_values(words: list[str], where: str, is_first: bool) -> Floats:
    values = np.array([_value(word) for word in words])
    for position in np.flatnonzero(~np.isfinite(values)):
        if is_first:
            raise InputError(
                f"{where}: this is not an instance. Give a .json file, an .xlsx workbook, a folder "
                "of CSV tables or a benchmark file; `hybrid-lrp import` makes one from other tables"
            )
        if position or words[position] != OPEN_CAPACITY:
            raise InputError(f"{where}: {words[position][:40]!r} is not a number")
    return values


def _value(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan
