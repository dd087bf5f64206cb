"""The layers as a Plotly chart."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybrid_lrp.instances.errors import listed
from hybrid_lrp.reports.charts import FONT, MapChart, plain
from hybrid_lrp.reports.colors import GRID, INK, MUTED
from hybrid_lrp.reports.maps.layers import Layer, MapFeature, NetworkMap
from hybrid_lrp.reports.tables import cell_value, heading
from hybrid_lrp.results.wording import money, percent

HEIGHT = 640
Trace = dict[str, Any]

# Empty until a click on a table's row fills it.
_HIGHLIGHT = {
    "x": [],
    "y": [],
    "showlegend": False,
    "hoverinfo": "skip",
    "opacity": 0.55,
    "line": {"color": "#ffc400", "width": 10},
    "marker": {"color": "#ffc400", "size": 32},
}


def map_chart(drawn: NetworkMap) -> MapChart:
    span = float(np.ptp(drawn.positions.frame, axis=0).max())
    # Seven digits of the map's width keep the page small.
    digits = 7 - math.ceil(math.log10(span))
    points = [
        point if placed else None
        for point, placed in zip(
            drawn.positions.drawn.round(digits).tolist(), drawn.positions.is_placed, strict=True
        )
    ]

    def outline(feature: MapFeature) -> list[list[float]]:
        placed = [point for place in feature.places if (point := points[place])]
        return [[point[0] for point in placed], [point[1] for point in placed]]

    traces: list[Trace] = []
    outlines: dict[str, Any] = {}
    for layer in drawn.layers:
        paths = [(f, path) for f in layer.features if (path := outline(f))[0]]
        outlines |= {feature.key: path for feature, path in paths if feature.key}
        drawing = (
            [*_lines(layer, paths), _arrows(drawn, layer)]
            if layer.is_lines
            else [_marks(layer, paths)]
        )
        shared = {"legendgroup": layer.name, "visible": "legendonly" if layer.hidden else True}
        traces += [{"showlegend": False, **shared, **trace} for trace in drawing]
        traces.append(shared | _legend_entry(layer))
    geographic = drawn.positions.kind == "geographic"
    return MapChart([*traces, _HIGHLIGHT], _layout(drawn, span), HEIGHT, geographic, outlines)


def _lines(layer: Layer, paths: list[tuple[MapFeature, Any]]) -> Iterator[Trace]:
    """A trace for each colour and width. A browser slows with each gap, so there are few."""
    groups: dict[tuple[str, float], tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for feature, (x, y) in sorted(paths, key=lambda path: path[0].places[0]):
        all_x, all_y = groups[feature.color, feature.size]
        gap = [] if all_x[-1:] == x[:1] and all_y[-1:] == y[:1] else [None]
        # The pen goes back along a flow, ready for the next one; that would blur dashes.
        back = 1 if layer.kind == "flow" and layer.shape == "solid" else 0
        all_x += gap + x + x[:back]
        all_y += gap + y + y[:back]
    for (color, width), (x, y) in groups.items():
        line = {"color": color, "width": width, "dash": layer.shape, "simplify": False}
        look = {"mode": "lines", "line": line, "opacity": layer.opacity, "hoverinfo": "skip"}
        yield {"x": x, "y": y, **look}


def _arrows(drawn: NetworkMap, layer: Layer) -> Trace:
    """Each line's arrow, seen or not, also carries its tooltip."""
    arrows = list(drawn.arrows(layer))
    features = [feature for feature, _, _ in arrows]
    marker = {
        "symbol": "arrow",
        "size": [7 + 2 * feature.size for feature in features],
        "angle": [90 - angle for _, _, angle in arrows],
        "color": [feature.color for feature in features],
        "opacity": 1 if layer.shows_direction else 0,
        "line": {"width": 0},
    }
    return {
        "x": [point[0] for _, point, _ in arrows],
        "y": [point[1] for _, point, _ in arrows],
        "mode": "markers",
        "marker": marker,
        **_tooltips(layer, features),
    }


def _marks(layer: Layer, paths: list[tuple[MapFeature, Any]]) -> Trace:
    features = [feature for feature, _ in paths]
    trace = {
        "x": [x for _, ([x], _) in paths],
        "y": [y for _, (_, [y]) in paths],
        "mode": "markers",
        "marker": _marker(layer, [feature.color for feature in features], layer.features[0].size),
        **_tooltips(layer, features),
    }
    if any(feature.label for feature in features):
        is_site = layer.kind != "customer"
        font = (
            {"size": 13, "weight": 600, "color": INK} if is_site else {"size": 11, "color": MUTED}
        )
        trace["mode"], trace["text"] = "markers+text", [plain(f.label) for f in features]
        trace["textposition"] = "top center" if is_site else "bottom center"
        trace["textfont"] = font | {"shadow": "0 0 3px #fff, 0 0 3px #fff, 0 0 3px #fff"}
    return trace


def _marker(layer: Layer, color: Any, size: float) -> dict[str, Any]:
    if layer.hollow:
        return {
            "symbol": f"{layer.shape}-open",
            "color": color,
            "size": size,
            "line": {"width": 1.4},
        }
    edge = (
        {"color": "#fff", "width": 0} if layer.kind == "customer" else {"color": INK, "width": 1.2}
    )
    return {"symbol": layer.shape, "color": color, "size": size, "line": edge}


def _legend_entry(layer: Layer) -> Trace:
    entry = {"x": [None], "y": [None], "name": layer.name, "showlegend": True}
    if layer.is_lines:
        return entry | {"mode": "lines", "line": {"color": layer.legend_color, "dash": layer.shape}}
    return entry | {"mode": "markers", "marker": _marker(layer, layer.legend_color, 10)}


def _tooltips(layer: Layer, features: list[MapFeature]) -> Trace:
    return {"hoverinfo": "text", "hovertext": [_tooltip(layer.kind, f) for f in features]}


def _tooltip(kind: str, feature: MapFeature) -> str:
    facts = {name: value for name, value in feature.record.items() if value is not None}
    title = facts.pop("id", None) or facts.pop(kind, "")
    lines = [f"{heading(name)}: {plain(_text(name, value))}" for name, value in facts.items()]
    return "<br>".join([f"<b>{kind.capitalize()} {plain(title)}</b>", *lines])


def _text(name: str, value: Any) -> str:
    if isinstance(value, float):
        return percent(value) if name == "used" else money(value)
    return listed(value, 6) if isinstance(value, list) else str(cell_value(value))


def _layout(drawn: NetworkMap, span: float) -> dict[str, Any]:
    has_axes = drawn.positions.kind == "plane"
    axis = {
        "visible": has_axes,
        "zeroline": False,
        "gridcolor": GRID,
        "ticklabelposition": "inside",
        "tickfont": {"size": 11, "color": MUTED},
        "exponentformat": "none",
    }
    x_range, y_range = drawn.positions.frame.T.tolist()
    return {
        "xaxis": axis | {"range": x_range},
        "yaxis": axis | {"range": y_range, "scaleanchor": "x"},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0, "autoexpand": True},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0},
        "modebar": {"orientation": "v", "bgcolor": "#ffffffd9", "color": MUTED, "activecolor": INK},
        "plot_bgcolor": "#fbfcfd",
        "dragmode": "pan",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": MUTED, "font": FONT, "align": "left"},
        "font": FONT,
        "meta": {"span": span},
    }
