"""Plotly figures as plain dictionaries: building its objects would take longer than the page."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from hybrid_lrp.reports.colors import GRID, INK, MUTED, nth_color
from hybrid_lrp.results.result import Result

FONT = {"family": "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif", "color": INK}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"mode": "lines+markers"},
    "steps": {"mode": "lines+markers", "line": {"shape": "hv"}, "marker": {"size": 5}},
    "points": {"mode": "markers", "marker": {"size": 10}},
    "dashed": {"mode": "lines", "line": {"shape": "hv", "dash": "dash"}},
}


@dataclass(frozen=True)
class Chart:
    """A Plotly figure. Users' text in it must have passed through `plain`."""

    data: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any]
    height: int = 320


@dataclass(frozen=True)
class MapChart(Chart):
    """A chart of places, which `templates/map.js` draws."""

    geographic: bool = False
    # By the `map_keys` of table rows: the x and the y values to highlight.
    outlines: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Series:
    """One line or cloud of a chart. `labels` show on hover, one for each point."""

    name: str
    x: Sequence[Any]
    y: Sequence[float | None]
    style: Literal["line", "steps", "points", "dashed"] = "line"
    labels: Sequence[str] = ()
    color: str | None = None


def plain(text: object) -> str:
    """Text that Plotly shows as typed, where it would otherwise read tags."""
    return html.escape(str(text), quote=False)


def xy_chart(
    series: Sequence[Series], x_title: str, y_title: str, y_range: Sequence[float] | None = None
) -> Chart:
    """Lines or points. Text among the `x` values makes that axis one of categories."""
    named = any(isinstance(x, str) for one in series for x in one.x)
    data = [
        {
            "type": "scatter",
            "name": plain(one.name),
            "x": [plain(x) for x in one.x] if named else list(one.x),
            "y": list(one.y),
            "hovertext": [plain(label) for label in one.labels],
            **_STYLES[one.style],
        }
        for one in series
    ]
    colors = [one.color or nth_color(position) for position, one in enumerate(series)]
    x_axis = _axis(x_title, type="category" if named else "linear")
    y_axis = _axis(y_title, **({} if y_range is None else {"range": list(y_range)}))
    return Chart(data, _layout(x_axis, y_axis, colors, hovermode="closest"))


def bar_chart(
    categories: Sequence[str], parts: Mapping[str, Sequence[float | None]], title: str
) -> Chart:
    """A level bar for each category, stacked from its parts."""
    rows = list(range(len(categories)))
    labels = [plain(category) for category in categories]
    data = [
        {"type": "bar", "orientation": "h", "name": plain(name), "x": list(values), "y": rows}
        for name, values in parts.items()
    ]
    y_axis = _axis("", tickvals=rows, ticktext=labels, autorange="reversed", showgrid=False)
    colors = [nth_color(position) for position in range(len(parts))]
    layout = _layout(_axis(title), y_axis, colors, barmode="stack", bargap=0.35)
    return Chart(data, layout, height=min(120 + 36 * len(rows), 900))


def _axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "standoff": 14, "font": {"size": 12, "color": MUTED}},
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        "ticklabelstandoff": 6,
        **more,
    }


def _layout(x_axis: Any, y_axis: Any, colors: Sequence[str], **more: Any) -> dict[str, Any]:
    return {
        "xaxis": x_axis,
        "yaxis": y_axis,
        "colorway": list(colors),
        "font": FONT,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1},
        **more,
    }


def with_axes(chart: Chart, **axes: dict[str, Any]) -> Chart:
    """The chart with more Plotly options on its `xaxis` or `yaxis`."""
    changed = {name: {**chart.layout[name], **options} for name, options in axes.items()}
    return replace(chart, layout={**chart.layout, **changed})


def scale_for(least: float, most: float) -> dict[str, Any]:
    """A logarithmic axis where the values span more than one order of magnitude."""
    return {"type": "log", "dtick": "D2"} if most > 30 * least > 0 else {}


def history_series(result: Result, key: str, name: str, **look: Any) -> Series:
    """The `objective` or the `lower_bound` over time, from when it was first known."""
    entries = [entry for entry in result.history if entry.get(key) is not None]
    seconds, values = [entry["seconds"] for entry in entries], [entry[key] for entry in entries]
    return Series(name, seconds, values, **look)


def convergence_chart(series: Sequence[Series]) -> Chart | None:
    """Scaled to the final values: a first plan can cost many times the last."""
    series = [one for one in series if one.y]
    if not series:
        return None
    values = [value for one in series for value in one.y if value is not None]
    finals = [one.y[-1] or 0.0 for one in series]
    reach = max(max(finals) - min(finals), 0.15 * max(finals))
    low, high = max(min(values), min(finals) - reach), min(max(values), max(finals) + reach)
    margin = 0.06 * (high - low) or 0.01 * high or 1.0
    chart = xy_chart(series, "seconds", "cost", [low - margin, high + margin])
    chart.layout["xaxis"]["rangemode"] = "tozero"
    return chart
