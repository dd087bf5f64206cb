"""Telling the formats apart, and saying what a damaged file lacks."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.building.raw import RawInstance
from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.io.benchmarks.flows import FLOW_LAYOUTS
from hybrid_lrp.instances.io.benchmarks.layout import Layout, Misfit, as_raw, spans
from hybrid_lrp.instances.io.benchmarks.numbers import OPEN_CAPACITY, Numbers, split_numbers
from hybrid_lrp.instances.io.benchmarks.routed import ROUTED_LAYOUTS

LAYOUTS = (*ROUTED_LAYOUTS, *FLOW_LAYOUTS)


@dataclass(frozen=True)
class Reading:
    """A file's numbers, taken as one layout."""

    layout: Layout
    numbers: Numbers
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


def _readings(numbers: Numbers, format: str | None) -> list[Reading]:
    readings = []
    for layout in LAYOUTS:
        wanted = layout.format == format if format else layout.first_line == numbers.line_starts[1]
        sizes = numbers.values[: len(layout.sizes)]
        are_counts = len(sizes) == len(layout.sizes) and all(
            1 <= size < 1e9 and size.is_integer() for size in sizes
        )
        if wanted and are_counts:
            readings.append(Reading(layout, numbers, [int(size) for size in sizes]))
    return readings


def _damage(reading: Reading) -> str:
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


def _tables(reading: Reading, file: str) -> RawInstance:
    layout, values = reading.layout, reading.numbers.values
    arrays = [
        values[start : start + section.size].reshape(section.rows, section.width)
        for start, section in spans(layout, reading.sizes)
    ]
    open_capacities = np.isnan(arrays[0][:, 0]).sum() if layout.format == "orlib" else 0
    try:
        if np.isnan(values).sum() > open_capacities:
            raise Misfit(f"it has the word {OPEN_CAPACITY!r} where a number belongs")
        return as_raw(layout.tables(*arrays), file)
    except Misfit as error:
        raise InputError(f"{file}: cannot be read as {layout.format}: {error}") from None
