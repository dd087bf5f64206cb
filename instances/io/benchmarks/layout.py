"""What the benchmark formats share: bare numbers, whose meaning is their position."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Texts
from hybrid_lrp.instances.building.raw import RawInstance, raw_table


class FileSection(NamedTuple):
    """A run of numbers: `rows` records, each of `width` numbers and starting on a new line."""

    label: str
    rows: int
    width: int = 1

    @property
    def size(self) -> int:
        return self.rows * self.width


class FormatMismatch(ValueError):
    """Why numbers of the right count are still not a file of this format."""


@dataclass(frozen=True)
class FileLayout:
    """One format. `sections` takes the sizes that the file starts with."""

    format: str
    sizes: tuple[str, ...]  # what the leading numbers count
    first_line: int  # how many numbers the published files have on their first line
    sections: Callable[..., list[FileSection]]
    # From one array of rows per section to settings and tables.
    tables: Callable[..., Mapping[str, Any]]


def spans(layout: FileLayout, sizes: list[int]) -> Iterator[tuple[int, FileSection]]:
    """Each section, with the position of its first number."""
    start = len(sizes)
    for section in layout.sections(*sizes):
        yield start, section
        start += section.size


def ids(prefix: str, count: int) -> Texts:
    return np.array([f"{prefix}{row}" for row in range(1, count + 1)], dtype=object)


def numbered(prefix: str, **columns: Any) -> dict[str, Any]:
    """A table whose ids are the prefix and the position in the file."""
    return {"id": ids(prefix, len(next(iter(columns.values())))), **columns}


def lanes(*matrices: tuple[str, str, Floats]) -> dict[str, Any]:
    """A distances table from matrices, each with the id prefixes of its rows and columns."""
    origins = [np.repeat(ids(rows, len(matrix)), matrix.shape[1]) for rows, _, matrix in matrices]
    ends = [np.tile(ids(columns, matrix.shape[1]), len(matrix)) for _, columns, matrix in matrices]
    return {
        "from": np.concatenate(origins),
        "to": np.concatenate(ends),
        "distance": np.concatenate([matrix.ravel() for _, _, matrix in matrices]),
    }


def as_raw(document: Mapping[str, Any], file: str) -> RawInstance:
    tables = {
        name: raw_table(name, document[name], file) for name in document if name != "settings"
    }
    return RawInstance(dict(document["settings"]), tables, file)
