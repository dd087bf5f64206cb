"""A table of plain values, which pages, workbooks and CSV files all show."""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    """Rows of text, numbers and None. The options name columns by their headers."""

    name: str  # of its sheet in a workbook
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    _: KW_ONLY
    percent: Collection[str] = ()  # fractions
    bars: Collection[str] = ()  # fractions of a whole, which a page draws as bars
    editable: Collection[str] = ()  # what `check` reads back from a workbook
    total: Sequence[Any] | None = None  # a last row that stays last
    # For each row, the key of what a click on it shows on the page's map.
    map_keys: Sequence[str] | None = None

    def is_fraction(self, header: str) -> bool:
        return header in self.percent or header in self.bars


def is_blank(value: Any) -> bool:
    """None, no text, an unknown figure, or the infinity that stands for no limit."""
    return value is None or value == "" or (isinstance(value, float) and not math.isfinite(value))
