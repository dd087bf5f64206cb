"""The table that pages, workbooks and the terminal all show, and how it reads as text."""

import math
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from hybrid_lrp.results.wording import money, printable

Row = dict[str, Any]

SPACE = "  "
NARROWEST_HEADER = 7
# The columns that hold fractions, which are shown as percentages.
FRACTIONS = frozenset(
    {
        "gap",
        "gap_to_best_known",
        "gap_to_best_bound",
        "bound_below_best_known",
        "worst_gap",
        "mean_difference",
        "above_best",
        "share",
    }
)


@dataclass(frozen=True, repr=False)
class ReportTable:
    """Rows of text, numbers and None, each a dict by column."""

    title: str  # in a workbook, the sheet's name
    rows: Sequence[Row]
    caption: str = ""
    keys: int = 1  # how many of the first columns say what a row is about
    hidden: Collection[str] = ()  # columns that say nothing here
    _: KW_ONLY
    # The columns with their headers; by default, all that have a value in some row.
    labels: Mapping[str, str] | None = None
    percent: Collection[str] = ()  # fractions, beside those of `FRACTIONS`
    bars: Collection[str] = ()  # fractions of a whole, which a page draws as bars
    editable: Collection[str] = ()  # what `check` reads back from a workbook
    total: Row | None = None  # a last row that stays last
    # For each row, the key of what a click on it shows on the page's map.
    map_keys: Sequence[str] | None = None

    @cached_property
    def columns(self) -> list[str]:
        if self.labels is not None:
            return list(self.labels)
        names = [name for name in columns_of(self.rows) if name not in self.hidden]
        return [name for name in names if any(row.get(name) is not None for row in self.rows)]

    @cached_property
    def headers(self) -> list[str]:
        """The columns as people read them. A name that `--set` takes stays as it is."""
        if self.labels is not None:
            return list(self.labels.values())
        return [name if "." in name else heading(name) for name in self.columns]

    def is_fraction(self, column: str) -> bool:
        return column in FRACTIONS or column in self.percent or column in self.bars

    def text(self, width: int = 100, most_rows: int | None = None) -> str:
        columns, rows = self.columns, self.rows[:most_rows]
        cells = [
            [printable(cell_text(name, row.get(name), self.is_fraction(name))) for name in columns]
            for row in rows
        ]
        left = [
            position
            for position, name in enumerate(columns)
            if any(isinstance(row.get(name), str | bool) for row in rows)
        ]
        return text_table(self.headers, cells, left, min(self.keys, len(columns)), width)

    def __repr__(self) -> str:
        return f"{self.title}\n{self.text() if self.rows else '  none'}"


def columns_of(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def heading(name: str) -> str:
    return name.replace("_", " ")


def is_blank(value: Any) -> bool:
    """None, no text, an unknown figure, or the infinity that stands for no limit."""
    return value is None or value == "" or (isinstance(value, float) and not math.isfinite(value))


def cell_value(value: Any) -> Any:
    """A row's value as text, a number or None."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " → ".join(map(str, value)) if isinstance(value, list) else value


def cell_text(column: str, value: Any, is_fraction: bool = False) -> str:
    if value is None:
        return "-"
    if isinstance(value := cell_value(value), str):
        return value
    if is_fraction or column in FRACTIONS:
        return f"{value:.3%}" if 0 < abs(value) < 0.01 else f"{value:.2%}"
    if column == "p_value":
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if column.endswith("seconds"):
        return f"{value:,.3f}" if abs(value) < 1 else f"{value:,.2f}"
    return money(value)


def text_table(
    headers: Sequence[str],
    cells: Sequence[Sequence[str]],
    left: Collection[int],
    keys: int = 0,
    width: float = math.inf,
) -> str:
    """Lines of text. The columns at the positions in `left` hold text.

    A table that is too wide continues below, after its first `keys` columns: no figure is ever cut.
    """
    from rich.cells import cell_len  # a Chinese sign is two columns wide

    columns = [_lines(header, column) for header, *column in zip(headers, *cells, strict=True)]
    widths = [max(map(cell_len, column), default=0) for column in columns]
    blocks = [list(range(keys))]
    for position in range(keys, len(columns)):
        needed = sum(len(SPACE) + widths[at] for at in (*blocks[-1], position))
        if needed > width and len(blocks[-1]) > keys:
            blocks.append(list(range(keys)))
        blocks[-1].append(position)

    def aligned(cell: str, at: int) -> str:
        padding = " " * (widths[at] - cell_len(cell))
        return cell + padding if at in left else padding + cell

    def lines(block: list[int]) -> str:
        height = max(len(columns[at]) for at in block)
        padded = [
            [aligned(cell, at) for cell in [""] * (height - len(columns[at])) + columns[at]]
            for at in block
        ]
        return "\n".join((SPACE + SPACE.join(line)).rstrip() for line in zip(*padded, strict=True))

    return "\n\n".join(map(lines, blocks))


def _lines(header: str, cells: Sequence[str]) -> list[str]:
    """One column: its header, wrapped to the width of its cells, and then each cell on one line."""
    header, *cells = (" ".join(printable(text).splitlines()) for text in (header, *cells))
    width = max([NARROWEST_HEADER, *map(len, cells)])
    return [*textwrap.wrap(header, width, break_long_words=False), *cells]
