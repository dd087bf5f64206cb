"""Printing, in which users' text stays text: no markup, emoji codes or control characters."""

import json
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from hybrid_lrp.reports.tables import text_table
from hybrid_lrp.results.wording import printable

if TYPE_CHECKING:
    from rich.console import Console

# Tables are not squeezed when the output goes to a file or a pipe.
UNBOUNDED_WIDTH = 400
# The exit code after Ctrl-C, as shells have it.
INTERRUPTED = 130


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


def print_table(headers: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int]) -> None:
    """A plain table, never cropped. The columns at the positions in `left` hold text."""
    for number, line in enumerate(text_table(headers, rows, left).split("\n")):
        say(line, "dim" if number == 0 and any(headers) else None)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))
