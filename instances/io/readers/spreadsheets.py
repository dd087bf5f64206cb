"""An instance as the sheets of a workbook, or as the CSV files of a folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hybrid_lrp.instances.building.build import MOST_ROWS
from hybrid_lrp.instances.building.headers import (
    TABLE_SYNONYMS,
    Vocabulary,
    column_vocabulary,
    normal_name,
)
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, shown
from hybrid_lrp.instances.building.settings import settings_in
from hybrid_lrp.instances.building.tables import with_schema_names
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.io.readers.delimited import read_grid
from hybrid_lrp.instances.io.readers.distance_tables import (
    has_distance_rows,
    matrix_table,
    place_ids,
    stacked,
)
from hybrid_lrp.instances.io.readers.documents import result_for_instance
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.workbooks import Workbook
from hybrid_lrp.instances.schema import TABLES

GUIDE_SHEET = "guide"
TABLE_NAMES = Vocabulary(["settings", *TABLES], TABLE_SYNONYMS)
_TABLE_SUFFIXES = (".csv", ".tsv")

# Reads the grid with a title, and refuses it past a number of rows.
GridReader = Callable[[str, int | None], Grid]


def table_of(title: str) -> str | None:
    """The table in a sheet or a file of this name. Distances may fill several."""
    is_part = normal_name(title).startswith("distances_")
    return "distances" if is_part else TABLE_NAMES.meaning(title)


def table_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() in _TABLE_SUFFIXES and p.name[0] not in ".~"]


def read_folder(folder: Path) -> RawInstance:
    files: dict[str, Path] = {}
    for path in table_files(folder):
        if files.setdefault(path.stem, path) != path:
            raise InputError(f"{path}: means the same as {files[path.stem].name}; keep one of them")
    return _assembled(str(folder), [*files], lambda stem, most: read_grid(files[stem], most))


def read_workbook(data: bytes, file: str) -> RawInstance:
    workbook = Workbook(data, file)
    titles = [title for title in workbook.sheet_names if normal_name(title) != GUIDE_SHEET]
    if {"summary", "costs"} <= {*titles} and "settings" not in map(table_of, titles):
        raise result_for_instance(file)
    return _assembled(file, titles, workbook.grid)


def _assembled(file: str, titles: list[str], grid_of: GridReader) -> RawInstance:
    if "settings" not in map(table_of, titles):
        raise InputError(
            f"{file}: has no table settings, only: {listed(map(shown, titles)) or 'nothing'}. "
            "`hybrid-lrp import` makes an instance from tables of your own"
        )
    raw = RawInstance(file=file)
    distances = [title for title in titles if table_of(title) == "distances"]
    others = [title for title in titles if title not in distances]
    named = TABLE_NAMES.match(others, lambda title: f"{file}: table {shown(title)}", raw.faults)
    unread: list[str] = []
    for name, title in named.items():
        with collected(unread):
            _add_table(raw, name, grid_of(title, MOST_ROWS.get(name)))
    parts = []
    for title in () if unread else distances:
        with collected(unread):
            if (grid := grid_of(title, None)).rows:
                parts.append(_distance_table(grid, raw))
    if unread:
        raise InputError(*unread, *raw.faults)
    if parts:
        raw.tables["distances"] = stacked(parts)
    return raw


@contextmanager
def collected(faults: list[str]) -> Iterator[None]:
    """Note why one grid cannot be read, and go on to the next."""
    try:
        yield
    except InputError as error:
        faults += error.faults


def _add_table(raw: RawInstance, name: str, grid: Grid) -> None:
    if not grid.rows and name not in ("settings", *MOST_ROWS):
        return
    table = grid.table(name, column_vocabulary(name).meaning, raw.faults)
    if name == "settings":
        raw.settings = settings_in(table, raw.faults)
        return
    if not len(table) and name in MOST_ROWS:
        warn(f"{table.where()}: has no rows under its header")
    raw.tables[name] = table


def _distance_table(grid: Grid, raw: RawInstance) -> RawTable:
    if not has_distance_rows(grid):
        return matrix_table(grid, place_ids(raw.tables), None, raw.faults)
    table = grid.table("distances", column_vocabulary("distances").meaning, raw.faults)
    named = with_schema_names(table, faults := list[str]())
    if faults:
        raise InputError(*faults)
    return named
