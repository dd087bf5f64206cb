"""`.xlsx` workbooks. openpyxl opens the package; `sheet_xml` streams the cells."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.sheet_xml import SheetCells
from hybrid_lrp.instances.io.readers.text import refuse_large, refuse_old_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def is_workbook(path: Path, data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") or path.suffix.lower() in WORKBOOK_SUFFIXES


class Workbook:
    """An open workbook, whose sheets are read when asked for."""

    def __init__(self, data: bytes, file: str) -> None:
        from openpyxl.reader.excel import ExcelReader

        self.file = file
        if not data.startswith(b"PK"):
            refuse_old_workbook(data, file)
            cause = "is not a workbook; if it is text, name it .csv" if data else "is empty"
            raise InputError(f"{file}: {cause}")
        with self._damage_reported():
            reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
            self._archive = reader.archive
            refuse_large(f"{file}, unpacked", sum(p.file_size for p in self._archive.infolist()))
            reader.read_manifest()
            reader.read_strings()
            reader.read_workbook()
            self._parts = {
                sheet.name: link.target
                for sheet, link in reader.parser.find_sheets()
                if "chartsheet" not in link.Type
            }
            self._cells = SheetCells(reader.shared_strings, *self._styles(), reader.wb.epoch)

    @property
    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def grid(self, sheet: str, most_rows: int | None = None) -> Grid:
        grid = Grid(f"{self.file}#{sheet}")
        with self._damage_reported(), self._archive.open(self._parts[sheet]) as xml:
            grid.fill(self._cells.rows(xml), most_rows)
        return grid

    def _styles(self) -> tuple[set[str], dict[str, int]]:
        """The styles that show a number as a date, and those that pad it with zeros, as in 007."""
        from openpyxl.styles.stylesheet import Stylesheet
        from openpyxl.xml.constants import ARC_STYLE
        from openpyxl.xml.functions import fromstring

        if ARC_STYLE not in self._archive.namelist():
            return set(), {}
        tree: Any = fromstring(self._archive.read(ARC_STYLE))
        styles: Any = Stylesheet.from_tree(tree)
        codes = [styles.custom_formats.get(style.numFmtId, "") for style in styles.cellXfs.xf]
        padded = {str(at): len(code) for at, code in enumerate(codes) if re.fullmatch("00+", code)}
        return set(map(str, styles.date_formats)), padded

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zip, XML and openpyxl raise many kinds on a damaged file
            cause = f"is damaged, or is not an .xlsx workbook ({error})"
            raise InputError(f"{self.file}: {cause}; save it again as .xlsx") from None
