"""The cells of a worksheet, straight from its XML.

openpyxl's own cell reader is several times slower, and shows a formula that has no stored value
as a blank, which would be read as 0 or as no limit.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from hybrid_lrp.instances.building.cells import Unreadable, is_blank

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_VALUE, _FORMULA, _TEXT = f"{_MAIN}v", f"{_MAIN}f", f"{_MAIN}t"
_CHUNK_BYTES = 8_192  # so that elements die young, before the garbage collector visits them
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
        number = 0
        for row in _row_elements(xml):
            number = int(row.get("r", number + 1))
            values: list[Any] = []
            for cell in row:
                value = self._value(cell)
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column(letters) if letters else len(values)
                if column == len(values):
                    values.append(value)
                elif column < len(values):
                    values[column] = value
                elif value is not None:
                    values += [*[None] * (column - len(values)), value]
            while values and is_blank(values[-1]):
                values.pop()
            if values:
                yield number, tuple(values)

    def _value(self, cell: Element) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            return "".join([part.text or "" for part in cell.iter(_TEXT)])
        if not text:
            gives_empty_text = kind == "str" and text is not None
            return None if gives_empty_text or cell.find(_FORMULA) is None else _NO_VALUE
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            return self._number(text, cell.get("s", "0"))
        if kind == "e":
            return Unreadable(f"holds the error {text}")
        return text == "1" if kind == "b" else text

    def _number(self, text: str, style: str) -> Any:
        if style in self.date_styles:
            from openpyxl.utils.datetime import from_excel

            try:
                return str(from_excel(float(text), self.epoch)).removesuffix(" 00:00:00")
            except (OverflowError, ValueError):
                return Unreadable(f"{text} is formatted as a date, but is none")
        if not text.isdigit():
            return float(text)
        return text.zfill(self.padded_styles[style]) if style in self.padded_styles else int(text)


def _row_elements(xml: IO[bytes]) -> Iterator[Element]:
    """The rows as they are parsed, without an event for each of their millions of parts."""
    builder = TreeBuilder()
    document = builder.start("document", {})
    parser = XMLParser(target=builder)
    rows = None
    while chunk := xml.read(_CHUNK_BYTES):
        parser.feed(chunk)
        if rows is None:
            rows = document.find(f"*/{_MAIN}sheetData")
        if rows is not None:
            yield from rows[:-1]  # the last may be unfinished
            del rows[:-1]
    parser.close()
    yield from document.findall(f"*/{_MAIN}sheetData/*")


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters)) - 1
