"""A table as lines of text. One that is too wide continues below, so no figure is ever cut."""

import math
import textwrap
from collections.abc import Collection, Sequence

from hybrid_lrp.results.wording import printable

SPACE = "  "
NARROWEST_HEADER = 7


def text_table(
    headers: Sequence[str],
    cells: Sequence[Sequence[str]],
    left: Collection[int],
    keys: int = 0,
    width: float = math.inf,
) -> str:
    """The columns at the positions in `left` hold text. The first `keys` repeat in each block."""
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
