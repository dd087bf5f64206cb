"""A table's cells as HTML. A template would take seconds over the rows of 10,000 customers."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

from markupsafe import Markup, escape

from hybrid_lrp.reports.tables import Table, is_blank
from hybrid_lrp.results.wording import money, percent

LONG_TEXT = 250  # characters, beyond which a cell scrolls


class PageColumn(NamedTuple):
    """A column whose numbers all show the same decimals."""

    position: int
    header: str
    is_numeric: bool
    has_decimals: bool
    is_fraction: bool
    is_bar: bool

    def cell(self, row: Sequence[Any]) -> Markup:
        value = row[self.position]
        if is_blank(value):
            return Markup("<td></td>")
        if not _is_number(value):
            is_long = len(str(value)) > LONG_TEXT
            return Markup(
                f"<td><div>{escape(value)}</div></td>" if is_long else f"<td>{escape(value)}</td>"
            )
        text = self._number(value)
        if self.is_bar:
            kind = "bar over" if value > 1 + 1e-6 else "bar"
            text = f'<span class="{kind}" style="--share:{min(value, 1):.1%}"></span><b>{text}</b>'
        sorted_by = f' class="n" data-value="{value:.12g}"' if self.is_numeric else ""
        return Markup(f"<td{sorted_by}>{text}</td>")

    def _number(self, value: float) -> str:
        if self.is_fraction:
            return percent(value) if value else "0%"
        return f"{value:,.2f}" if self.has_decimals and not 0 < abs(value) < 0.1 else money(value)


def page_columns(table: Table) -> list[PageColumn]:
    """The columns that hold something."""
    columns = []
    for position, header in enumerate(table.headers):
        if values := [row[position] for row in table.rows if not is_blank(row[position])]:
            is_numeric = all(map(_is_number, values))
            has_decimals = is_numeric and any(round(value, 2) % 1 for value in values)
            looks = (is_numeric, has_decimals, table.is_fraction(header), header in table.bars)
            columns.append(PageColumn(position, header, *looks))
    return columns


def _is_number(value: Any) -> bool:
    return not isinstance(value, str | bool) and isinstance(value, float | int | Real)
