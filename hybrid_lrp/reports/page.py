"""A self-contained page: a verdict, a few figures, then sections of tables, charts and maps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from os import PathLike
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.reports.charts import Chart, MapChart
from hybrid_lrp.reports.colors import Tone
from hybrid_lrp.reports.page_columns import page_columns
from hybrid_lrp.reports.tables import Table
from hybrid_lrp.results.strict_json import strict
from hybrid_lrp.version import VERSION

FIRST_ROWS = 12  # the others show on request
MOST_ROWS = 20_000


class Stat(NamedTuple):
    """One of the large figures under the verdict."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Section:
    """A heading over tables, charts and paragraphs. Two `half` sections stand side by side."""

    title: str
    blocks: Sequence[Table | Chart | str]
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
    sections: Sequence[Section] = ()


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
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["map"] = lambda block: isinstance(block, MapChart)
    environment.globals.update(
        page_columns=page_columns, FIRST_ROWS=FIRST_ROWS, MOST_ROWS=MOST_ROWS
    )
    return environment


def _plotly_script() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())
