"""Printing, in which users' text stays text: no markup, emoji codes or control characters."""

import json
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from hybrid_lrp.reports.tables import ReportTable, text_table
from hybrid_lrp.results.wording import printable

if TYPE_CHECKING:
    from rich.console import Console

# Tables are not squeezed when the output goes to a file or a pipe.
UNBOUNDED_WIDTH = 400
# The exit code after Ctrl-C, as shells have it.
INTERRUPTED = 130
MOST_SUMMARY_ROWS, MOST_STUDY_ROWS = 12, 60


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


def print_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    left: Sequence[int],
    most: int = MOST_SUMMARY_ROWS,
    cure: str = "-o plan.xlsx",
) -> None:
    """Part of a summary, never split. The columns at the positions in `left` hold text."""
    if rows:
        _print_lines(text_table(headers, rows[:most], left), len(rows) - most, cure, any(headers))


def print_titled_table(table: ReportTable) -> None:
    """A study's table, which continues below where the terminal is too narrow."""
    if table.rows:
        say(f"\n{table.title}", "bold")
        text = table.text(console().width, MOST_STUDY_ROWS)
        _print_lines(text, len(table.rows) - MOST_STUDY_ROWS, "-o study.xlsx")


def _print_lines(text: str, left_out: int, cure: str, dim_header: bool = False) -> None:
    for number, line in enumerate(text.split("\n")):
        say(line, "dim" if number == 0 and dim_header else None)
    if left_out > 0:
        say(f"  ... and {left_out:,} more; {cure} lists them all", "dim")


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))
