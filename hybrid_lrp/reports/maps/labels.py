"""Which places get a label, and what it says. Tooltips tell the rest."""

from collections.abc import Iterable

from hybrid_lrp.reports.maps.positions import Positions
from hybrid_lrp.reports.report import Record

MOST_LABELS = 40  # of one kind
LONGEST_LABEL = 18
# About the size of a map and of a letter on it, in pixels.
MAP_SIZE = (900, 600)
LETTER_WIDTH, LETTER_HEIGHT = 8, 15


def label_of(record: Record) -> str:
    """The id, which the tables go by, and the name too where both are short."""
    id_, name = record["id"], record["name"]
    both = f"{id_} {name}" if name not in (None, id_) else id_
    text = " ".join((both if len(both) <= LONGEST_LABEL else id_).split())
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def labels_apart(positions: Positions, wanted: Iterable[tuple[int, str]]) -> dict[int, str]:
    """By place, the wanted labels that do not run into an earlier one."""
    low, high = positions.frame
    pixels = positions.drawn * (MAP_SIZE / (high - low)).min()
    kept: dict[int, str] = {}

    def collide(place: int, text: str, other: int) -> bool:
        dx, dy = abs(pixels[place] - pixels[other])
        return dy < LETTER_HEIGHT and 2 * dx < LETTER_WIDTH * (len(text) + len(kept[other]) + 1)

    for place, text in wanted:
        if positions.is_placed[place] and not any(collide(place, text, other) for other in kept):
            kept[place] = text
    return kept
