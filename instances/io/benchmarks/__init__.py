"""The public benchmark formats: telling them apart, and saying what a damaged file lacks.

Their rounding is that which reproduces published solutions.
"""

import math
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.io.benchmarks.flows import FLOW_LAYOUTS
from hybrid_lrp.instances.io.benchmarks.layout import FileLayout, FormatMismatch, as_raw, spans
from hybrid_lrp.instances.io.benchmarks.routed import ROUTED_LAYOUTS

LAYOUTS = (*ROUTED_LAYOUTS, *FLOW_LAYOUTS)
BENCHMARK_FORMATS = (*dict.fromkeys(layout.format for layout in LAYOUTS), "schneider")
# Two OR-Library files have this word for each capacity. It is kept as NaN.
OPEN_CAPACITY = "capacity"


@dataclass(frozen=True)
class FileNumbers:
    """The numbers of a file, and where its lines and paragraphs break."""

    values: Floats
    line_starts: Ints  # positions in `values`, with its length at the end
    paragraph_ends: list[int]


@dataclass(frozen=True)
class Interpretation:
    """A file's numbers, taken as one layout."""

    layout: FileLayout
    numbers: FileNumbers
    sizes: list[int]

    @property
    def missing(self) -> int:
        """How many numbers the file lacks; negative where it has too many."""
        needed = sum(section.size for section in self.layout.sections(*self.sizes))
        return len(self.sizes) + needed - len(self.numbers.values)

    @property
    def keeps_lines(self) -> bool:
        """Whether every record starts a line, which is all that tells orlib from holmberg."""
        return all(
            np.isin(start + section.width * np.arange(section.rows), self.numbers.line_starts).all()
            for start, section in spans(self.layout, self.sizes)
        )


def read_benchmark(text: str, file: str, format: str | None) -> RawInstance:
    numbers = split_numbers(text, file)
    readings = _readings(numbers, format)
    if not readings:
        what = f"a {format} file" if format else "any benchmark format; name one with --format"
        raise InputError(f"{file}: does not start with the sizes of {what}")
    fitting = [reading for reading in readings if reading.missing == 0]
    if not fitting:
        nearest = min(readings, key=lambda reading: (abs(reading.missing), reading.missing < 0))
        hint = "" if format else ". If it has another format, name that with --format"
        raise InputError(f"{file}: {_damage(nearest)}{hint}")
    likely = [reading for reading in fitting if reading.keeps_lines] or fitting
    if len(likely) > 1:
        formats = listed(reading.layout.format for reading in likely)
        raise InputError(f"{file}: fits more than one format ({formats}); choose with --format")
    return _tables(likely[0], file)


def _readings(numbers: FileNumbers, format: str | None) -> list[Interpretation]:
    readings = []
    for layout in LAYOUTS:
        wanted = layout.format == format if format else layout.first_line == numbers.line_starts[1]
        sizes = numbers.values[: len(layout.sizes)]
        are_counts = len(sizes) == len(layout.sizes) and all(
            1 <= size < 1e9 and size.is_integer() for size in sizes
        )
        if wanted and are_counts:
            readings.append(Interpretation(layout, numbers, [int(size) for size in sizes]))
    return readings


def _damage(reading: Interpretation) -> str:
    layout, missing, count = reading.layout, reading.missing, len(reading.numbers.values)
    sizes = listed(
        f"{size:,} {what}" for size, what in zip(reading.sizes, layout.sizes, strict=True)
    )
    summary = (
        f"has {count:,} numbers, but a {layout.format} file of {sizes} has {count + missing:,}"
    )
    # Blank lines part the sections, so the first paragraph that ends early shows the gap.
    for end in reading.numbers.paragraph_ends:
        for start, section in spans(layout, reading.sizes):
            if start < end < start + section.size <= end + missing:
                found = f"{end - start:,} of the {section.size:,} numbers"
                if end == count:
                    return f"{summary}; it ends after {found} for the {section.label}"
                return f"{summary}; something is missing from the {section.label}: found {found}"
    return summary + (f"; {missing:,} missing" if missing > 0 else "")


def _tables(reading: Interpretation, file: str) -> RawInstance:
    layout, values = reading.layout, reading.numbers.values
    arrays = [
        values[start : start + section.size].reshape(section.rows, section.width)
        for start, section in spans(layout, reading.sizes)
    ]
    open_capacities = np.isnan(arrays[0][:, 0]).sum() if layout.format == "orlib" else 0
    try:
        if np.isnan(values).sum() > open_capacities:
            raise FormatMismatch(f"it has the word {OPEN_CAPACITY!r} where a number belongs")
        return as_raw(layout.tables(*arrays), file)
    except FormatMismatch as error:
        raise InputError(f"{file}: cannot be read as {layout.format}: {error}") from None


def split_numbers(text: str, file: str) -> FileNumbers:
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
    return FileNumbers(np.concatenate(rows), np.array(starts), [*paragraph_ends, starts[-1]])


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
