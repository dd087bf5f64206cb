"""The layers as a Matplotlib picture. It needs no display, and leaves pyplot alone."""

import io
import math
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from hybrid_lrp.instances.distances import EARTH_RADIUS_KM
from hybrid_lrp.instances.io.writers.atomic import replacing
from hybrid_lrp.reports.colors import GRID, INK, MUTED
from hybrid_lrp.reports.maps.layers import Layer, NetworkMap
from hybrid_lrp.reports.maps.painting import network_map
from hybrid_lrp.reports.report import Report
from hybrid_lrp.reports.verdict import verdict_on
from hybrid_lrp.results.wording import printable

WIDTH = 9.0  # inches
DOTS_PER_INCH = 180
POINTS_PER_PIXEL = 0.72
# Beyond this a layer is embedded as an image, or an SVG file would stall its viewer.
MOST_VECTOR_FEATURES = 3_000
_SHAPES: dict[str, Any] = {"circle": "o", "square": "s", "diamond": "D", "x": "X"}
_SHAPES |= {"solid": "-", "dash": "--", "dot": ":"}
# For the scripts that Matplotlib's own font lacks.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans Thai",
    "Microsoft YaHei",
    "Tahoma",
    "Arial Unicode MS",
)


def write(report: Report, path: Path) -> None:
    picture = _rendered(report, path.suffix.lower().lstrip("."))
    with replacing(path) as temporary:
        temporary.write_bytes(picture)


def svg_text(report: Report) -> str:
    return _rendered(report, "svg").decode()


def _rendered(report: Report, kind: str) -> bytes:
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]
    style: Any = {
        "font.family": fonts,
        "text.parse_math": False,  # users' text stays text
        "text.usetex": False,
        "text.color": INK,
        "svg.fonttype": "none",
        "svg.hashsalt": "hybrid-lrp",  # the same result gives the same file
    }
    buffer = io.BytesIO()
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        metadata = {"Date": None} if kind == "svg" else None
        options: Any = {"dpi": DOTS_PER_INCH, "facecolor": "white", "metadata": metadata}
        _figure(report).savefig(buffer, format=kind, **options)
    return buffer.getvalue()


def _figure(report: Report) -> Figure:
    drawn = network_map(report)
    layers = [layer for layer in drawn.layers if not layer.hidden]
    width, height = np.ptp(drawn.positions.frame, axis=0)
    map_height = float(np.clip(WIDTH * height / width, 3.5, 7.0))
    figure = Figure((WIDTH, map_height + 1.6))
    total = figure.get_figheight()
    axes = figure.add_axes((0.015, 0.78 / total, 0.97, map_height / total))
    _frame(axes, drawn, 0.97 * WIDTH / map_height)
    for order, layer in enumerate(layers, 2):
        look = {"zorder": order, "rasterized": len(layer.features) > MOST_VECTOR_FEATURES}
        (_draw_lines if layer.is_lines else _draw_marks)(axes, drawn, layer, look)
    title = textwrap.shorten(printable(report.title), 80, placeholder="…")
    figure.text(0.015, 1 - 0.35 / total, title, size=14, weight="bold")
    figure.text(0.015, 1 - 0.65 / total, verdict_on(report).headline, size=11)
    figure.text(0.015, 0.1 / total, drawn.positions.note, size=8, color=MUTED)
    if layers:
        handles = [_legend_entry(layer) for layer in layers]
        place: Any = {"loc": "upper left", "bbox_to_anchor": (0, 0), "borderaxespad": 0.3}
        axes.legend(handles=handles, ncols=5, frameon=False, fontsize=9, **place)
    return figure


def _frame(axes: Axes, drawn: NetworkMap, aspect: float) -> None:
    frame = drawn.positions.frame
    (x, y), (width, height) = frame.mean(axis=0), np.ptp(frame, axis=0)
    reach = max(width, height * aspect) / 2
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach / aspect, y + reach / aspect))
    axes.set(facecolor="#fbfcfd", xticks=[], yticks=[])
    axes.grid(False)
    axes.spines[:].set_color(GRID)
    if drawn.positions.kind == "geographic":
        _scale_bar(axes, reach, math.radians(EARTH_RADIUS_KM) / math.cosh(math.radians(y)), " km")
    elif drawn.positions.kind == "plane":
        _scale_bar(axes, reach, 1.0, "")


def _scale_bar(axes: Axes, reach: float, length_of_one: float, unit: str) -> None:
    longest = 0.3 * reach * length_of_one
    power = 10.0 ** math.floor(math.log10(longest))
    length = power * next((step for step in (5, 2) if step * power <= longest), 1)
    label, font = f"{length:,.10g}{unit}", font_manager.FontProperties(size=8)
    look = {"frameon": False, "color": MUTED, "fontproperties": font, "borderpad": 0.8}
    axes.add_artist(
        AnchoredSizeBar(axes.transData, length / length_of_one, label, "lower left", **look)
    )


def _draw_lines(axes: Axes, drawn: NetworkMap, layer: Layer, look: dict[str, Any]) -> None:
    lines = LineCollection(
        [drawn.path(feature) for feature in layer.features],
        colors=[feature.color for feature in layer.features],
        linewidths=[POINTS_PER_PIXEL * feature.size for feature in layer.features],
        linestyles=_SHAPES[layer.shape],
        alpha=layer.opacity,
        joinstyle="round",
        **look,
    )
    axes.add_collection(lines, autolim=False)
    for feature, point, angle in drawn.arrows(layer) if layer.shows_direction else ():
        tip = np.exp(1j * np.radians(angle + np.array([0, 150, 210, 0])))
        arrow: Any = {"marker": np.column_stack([tip.real, tip.imag]), "markeredgewidth": 0}
        axes.plot(*point, color=feature.color, markersize=5 + 1.5 * feature.size, **arrow, **look)


def _draw_marks(axes: Axes, drawn: NetworkMap, layer: Layer, look: dict[str, Any]) -> None:
    points = drawn.positions.drawn[[feature.places[0] for feature in layer.features]]
    colors, size = [f.color for f in layer.features], POINTS_PER_PIXEL * layer.features[0].size
    is_site = layer.kind != "customer"
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=size**2,
        marker=_SHAPES[layer.shape],
        facecolors="none" if layer.hollow else colors,
        edgecolors=colors if layer.hollow else INK,
        linewidths=0.9 if is_site else 0,
        **look,
    )
    font: Any = {"size": 9, "weight": "bold"} if is_site else {"size": 7.5, "color": MUTED}
    for feature, point in zip(layer.features, points.tolist(), strict=True):
        if feature.label:
            axes.annotate(
                printable(feature.label),
                point,
                xytext=(0, 0.7 * size + 2 if is_site else -size - 8),
                textcoords="offset points",
                ha="center",
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
                zorder=100 + is_site,
                **font,
            )


def _legend_entry(layer: Layer) -> Line2D:
    color, shape = layer.legend_color, _SHAPES[layer.shape]
    if layer.is_lines:
        return Line2D([], [], label=layer.name, color=color, linestyle=shape)
    face = "none" if layer.hollow else color
    return Line2D([], [], label=layer.name, color=color, linestyle="", marker=shape, mfc=face)
