"""A self-contained page: a verdict, a few figures, then sections of tables, charts and maps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.reports.charts import Chart, MapChart
from hybrid_lrp.reports.colors import Tone
from hybrid_lrp.reports.tables import ReportTable, Row, cell_value, is_blank
from hybrid_lrp.results.strict_json import strict
from hybrid_lrp.results.wording import money, percent
from hybrid_lrp.version import VERSION

FIRST_ROWS = 12  # the others show on request
MOST_ROWS = 20_000
LONG_TEXT = 250  # characters, beyond which a cell scrolls


class Stat(NamedTuple):
    """One of the large figures under the verdict."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class PageSection:
    """A heading over tables, charts and paragraphs. Two `half` sections stand side by side."""

    title: str
    blocks: Sequence[ReportTable | Chart | str]
    half: bool = False


@dataclass(frozen=True, kw_only=True)
class Page:
    """Every text on a page is shown as typed."""

    title: str
    subtitle: str = ""
    headline: str
    explanation: str = ""
    tone: Tone = "neutral"
    stats: Sequence[Stat] = ()
    sections: Sequence[PageSection] = ()


def write_page(page: Page, path: str | PathLike[str]) -> None:
    blocks = [block for section in page.sections for block in section.blocks]
    charts = [block for block in blocks if isinstance(block, Chart)]
    text = (
        _environment()
        .get_template("page.html")
        .render(
            page=page,
            charts=[strict(vars(chart)) for chart in charts],
            plotly=_plotly_script() if charts else "",
            version=VERSION,
        )
    )
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("hybrid_lrp.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["table"] = lambda block: isinstance(block, ReportTable)
    environment.tests["map"] = lambda block: isinstance(block, MapChart)
    environment.globals.update(
        page_columns=page_columns, FIRST_ROWS=FIRST_ROWS, MOST_ROWS=MOST_ROWS
    )
    return environment


def _plotly_script() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


class PageColumn(NamedTuple):
    """A column whose numbers all show the same decimals. It makes cells faster than a template."""

    name: str
    header: str
    is_numeric: bool
    has_decimals: bool
    is_fraction: bool
    is_bar: bool

    def cell(self, row: Row) -> Markup:
        value = cell_value(row.get(self.name))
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


def page_columns(table: ReportTable) -> list[PageColumn]:
    """The columns that hold something."""
    columns = []
    for name, header in zip(table.columns, table.headers, strict=True):
        if values := [row[name] for row in table.rows if not is_blank(row.get(name))]:
            is_numeric = all(map(_is_number, values))
            has_decimals = is_numeric and any(round(value, 2) % 1 for value in values)
            looks = (is_numeric, has_decimals, table.is_fraction(name), name in table.bars)
            columns.append(PageColumn(name, header, *looks))
    return columns


def _is_number(value: Any) -> bool:
    return not isinstance(value, str | bool) and isinstance(value, float | int | Real)
