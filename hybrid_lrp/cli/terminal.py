"""Printing, in which users' text stays text: no markup, emoji codes or control characters."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from hybrid_lrp.results.wording import printable

if TYPE_CHECKING:
    from rich.console import Console

# Tables are not squeezed when the output goes to a file or a pipe.
UNBOUNDED_WIDTH = 400


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() else UNBOUNDED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None) -> None:
    console().print(printable(text), style=style, soft_wrap=True)


def complain(kind: str, text: str) -> None:
    """An `Error` or a `Warning`, on standard error."""
    from rich.text import Text

    label = (f"{kind}: ", "bold red" if kind == "Error" else "yellow")
    body = printable(text).replace("\n", "\n" + " " * len(label[0]))
    console(stderr=True).print(Text.assemble(label, body), soft_wrap=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int]) -> None:
    """A plain table, never cropped. The columns at the positions in `left` hold text."""
    from rich.cells import cell_len

    lines = [[printable(cell).replace("\n", " ") for cell in line] for line in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines if any(headers) else lines[1:]:
        cells = []
        for position, cell in enumerate(line):
            padding = " " * (widths[position] - cell_len(cell))
            cells.append(cell + padding if position in left else padding + cell)
        say(f"  {'  '.join(cells)}".rstrip(), "dim" if line is lines[0] else None)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))
