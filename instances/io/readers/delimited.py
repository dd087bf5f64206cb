"""CSV files, whatever stands between their cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.text import decode, file_bytes

# On a tie the first wins: commas also stand in numbers and names.
_SEPARATORS = "\t;|,"
_EXCEL_HINT = re.compile(r'"?sep=([^\r\n"])"?(?=[\r\n])', re.I)
_SAMPLE_ROWS, _SAMPLE_SIGNS = 100, 1_000_000
# Text that a spreadsheet would run. Leading apostrophes count too, so that the writer adds one to
# all such text, and the reader can always take exactly one away.
FORMULA_START = re.compile(r"'*(?![+-][\d.]+(?:[eE][+-]?\d+)?$)[=+\-@\t\r]")


def read_grid(path: Path, most_rows: int | None = None, encoding: str | None = None) -> Grid:
    return parse_grid(decode(file_bytes(path), str(path), encoding), str(path), most_rows)


def parse_grid(text: str, file: str, most_rows: int | None = None) -> Grid:
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda sign: _regularity(text[:_SAMPLE_SIGNS], sign))
    mark = DecimalMark.LIKELY_POINT if separator == "," else DecimalMark.UNKNOWN
    grid = Grid(file, decimal_mark=mark, separator=separator)
    grid.fill(_rows(text, separator, file), most_rows)
    return grid


def _regularity(sample: str, separator: str) -> int:
    """How many of the top rows a separator splits, counting twice those that it splits alike."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(_reader(sample, separator, strict=False), _SAMPLE_ROWS):
            widths[len(row)] += len(row) > 1
    return widths.total() + max(widths.values(), default=0)


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # Decoded piece by piece: a StringIO would take four bytes for each sign.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _rows(text: str, separator: str, file: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    has_apostrophes = re.search(r"'[=+\-@\t\r]", text) is not None
    number = 0
    try:
        for number, row in enumerate(_reader(text, separator, strict=True), 1):
            content = "".join(row).strip(" \t\0\x1a\u00a0")
            if content not in ("", "```"):  # the end of a pasted code block
                yield number, tuple(map(unescaped, row) if has_apostrophes else row)
    except csv.Error as error:
        raise InputError(f"{file}, row {number + 1}: its quotes do not pair up ({error})") from None


def unescaped(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text as a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell
