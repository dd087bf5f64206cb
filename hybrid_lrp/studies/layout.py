"""A table as lines of text. One that is too wide continues below, so no figure is ever cut."""

import textwrap
from collections.abc import Collection, Sequence

SPACE = "  "
NARROWEST_HEADER = 7


def text_table(
    headers: Sequence[str],
    cells: Sequence[Sequence[str]],
    left: Collection[int],
    keys: int,
    width: int,
) -> str:
    """The columns at the positions in `left` hold text. The first `keys` repeat in each block."""
    titles = [
        textwrap.wrap(header, max(NARROWEST_HEADER, *map(len, column)), break_long_words=False)
        for header, *column in zip(headers, *cells, strict=True)
    ]
    columns = [[*title, *(row[at] for row in cells)] for at, title in enumerate(titles)]
    widths = [max(map(len, column)) for column in columns]
    blocks = [list(range(keys))]
    for position in range(keys, len(columns)):
        needed = sum(len(SPACE) + widths[at] for at in (*blocks[-1], position))
        if needed > width and len(blocks[-1]) > keys:
            blocks.append(list(range(keys)))
        blocks[-1].append(position)

    def lines(block: list[int]) -> str:
        height = max(len(columns[at]) for at in block)
        padded = [
            [
                cell.ljust(widths[at]) if at in left else cell.rjust(widths[at])
                for cell in [""] * (height - len(columns[at])) + columns[at]
            ]
            for at in block
        ]
        return "\n".join((SPACE + SPACE.join(line)).rstrip() for line in zip(*padded, strict=True))

    return "\n\n".join(map(lines, blocks))
