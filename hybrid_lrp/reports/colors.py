"""The colours of charts and maps. The page's own are in `templates/page.css`."""

from typing import Literal

# How a verdict is coloured.
Tone = Literal["good", "neutral", "warning", "bad"]

INK = "#1c2733"
MUTED = "#64707d"
FAINT = "#a9b2bc"
GRID = "#e6eaee"
ALERT = "#c62f3e"
# No red: that marks what is wrong.
PALETTE = (
    "#2a6fbb",
    "#e8862a",
    "#1f9a78",
    "#8d5bb8",
    "#c9a406",
    "#27a7c9",
    "#d667a3",
    "#8a6240",
    "#74a82e",
    "#4d4fa3",
)


def nth_color(position: int) -> str:
    return PALETTE[position % len(PALETTE)]
