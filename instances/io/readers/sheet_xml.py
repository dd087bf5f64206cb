"""The cells of a worksheet, straight from its XML.

openpyxl's own cell reader is several times slower, and shows a formula that has no stored value
as a blank, which would be read as 0 or as no limit. python-calamine 0.11 is barely faster, shows
both such a formula and an error cell as a blank, and hides the formats that make 7 the id 007.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from hybrid_lrp.instances.building.cells import Unreadable, is_blank

# Column letters, row number, style, type and text; each is "" where the file leaves it out.
XmlCell = tuple[str, str, str, str, str]

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_PIECE_BYTES = 65_536
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]+)([0-9]+)"(?: s="([0-9]+)")?(?: t="([a-zA-Z]+)")?'
    r"(?:>(?:<v>|<is><t>)([^<&]+)(?:</v>|</t></is>)</c>| ?/>)"
)
_UNSTORED = "unstored"  # our own type, for a formula without a value
_NO_VALUE = Unreadable(
    "is a formula with no stored value; open the workbook in a spreadsheet program and save it"
)


@dataclass(frozen=True)
class SheetCells:
    """What a workbook's sheets share."""

    strings: Sequence[str]
    date_styles: Set[str]
    padded_styles: Mapping[str, int]
    epoch: datetime

    def rows(self, xml: IO[bytes]) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """Each row that holds something, with its number."""
        for cells in _cells_by_piece(xml):
            rows: dict[str, list[Any]] = {}
            for letters, number, style, kind, text in cells:
                if not text:
                    continue
                if (row := rows.get(number)) is None:
                    row = rows[number] = []
                if gap := _column(letters) - len(row):
                    if gap < 0:
                        raise ValueError(f"cell {letters}{number} is out of order")
                    row += [None] * gap
                row.append(text if kind == "inlineStr" else self._value(style, kind, text))
            for number, row in rows.items():
                if type(row[-1]) is not str or not all(map(is_blank, row)):
                    yield int(number), tuple(row)

    def _value(self, style: str, kind: str, text: str) -> Any:
        if not kind or kind == "n":
            if style in self.date_styles:
                return self._date(text)
            if not text.isdigit():
                return float(text)
            return text.zfill(width) if (width := self.padded_styles.get(style)) else int(text)
        if kind == "s":
            return self.strings[int(text)]
        if kind == "e":
            return Unreadable(f"holds the error {text}")
        return _NO_VALUE if kind == _UNSTORED else text == "1" if kind == "b" else text

    def _date(self, serial: str) -> Any:
        from openpyxl.utils.datetime import from_excel

        try:
            return str(from_excel(float(serial), self.epoch)).removesuffix(" 00:00:00")
        except (OverflowError, ValueError):
            return Unreadable(f"{serial} is formatted as a date, but is none")


def _cells_by_piece(xml: IO[bytes]) -> Iterator[Iterable[XmlCell]]:
    """A pattern takes the pieces that hold only plain cells, at twice the XML parser's speed."""
    builder = TreeBuilder()
    document = builder.start("document", {})
    parser = XMLParser(target=builder)
    last_row = 0
    for piece in _pieces(xml):
        if cells := _plain_cells(piece):
            last_row = int(cells[-1][1])
        else:
            parser.feed(piece)
            for rows in document.iterfind(f"*/{_MAIN}sheetData"):
                for row in rows:
                    last_row = int(row.get("r", last_row + 1))
                    cells += _parsed_cells(row, str(last_row))
                rows.clear()
        yield cells
    parser.close()


def _pieces(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML, cut only where a row ends."""
    held: list[bytes] = []
    while chunk := xml.read(_PIECE_BYTES):
        if row_end := _ROW_END.search(chunk):
            yield b"".join([*held, chunk[: row_end.end()]])
            held, chunk = [], chunk[row_end.end() :]
        held.append(chunk)
    yield b"".join(held)


def _plain_cells(piece: bytes) -> list[XmlCell]:
    if not piece.startswith(b"<row ") or not piece.endswith(b"</row>"):
        return []
    cells = _PLAIN_CELL.findall(piece.decode())
    return cells if len(cells) == piece.count(b"<c") else []


def _parsed_cells(row: Element, number: str) -> Iterator[XmlCell]:
    from openpyxl.utils import get_column_letter

    letters = ""
    for cell in row.findall(f"{_MAIN}c"):
        stated = cell.get("r", "").rstrip("0123456789")
        letters = stated or get_column_letter(_column(letters) + 2 if letters else 1)
        kind, text = cell.get("t", ""), cell.findtext(f"{_MAIN}v")
        if kind == "inlineStr":
            parts = cell.findall(f"*/{_MAIN}t") + cell.findall(f"*/{_MAIN}r/{_MAIN}t")
            text = "".join(part.text or "" for part in parts)
        gives_empty_text = kind == "str" and text == ""
        if not text and not gives_empty_text and cell.find(f"{_MAIN}f") is not None:
            kind, text = _UNSTORED, "="
        yield letters, number, cell.get("s", ""), kind, text or ""


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters)) - 1
