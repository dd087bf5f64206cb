"""Finding a table in a user's file, and its columns among their headers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hybrid_lrp.instances.building.headers import column_vocabulary, normal_name
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.building.tables import with_numbers_read
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.io.readers.delimited import parse_grid
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.spreadsheets import table_of
from hybrid_lrp.instances.io.readers.text import decode, file_bytes
from hybrid_lrp.instances.io.readers.workbooks import Workbook, is_workbook


@dataclass(frozen=True)
class HeaderMapper:
    """Maps headers to the columns of one table: as chosen, or else by their names."""

    table: str
    chosen: Mapping[str, str]  # column to header; an empty header leaves the column out

    def meaning(self, header: str) -> str | None:
        wanted = (c for c, own in self.chosen.items() if normal_name(own) == normal_name(header))
        return next(wanted, None) or column_vocabulary(self.table).meaning(header)

    def grid(self, source: str, most_rows: int | None, encoding: str | None) -> Grid:
        """The cells of `FILE` or `FILE#SHEET`."""
        file, _, sheet = source.rpartition("#")
        if not file or Path(source).exists():
            file, sheet = source, ""
        data = file_bytes(Path(file))
        if is_workbook(Path(file), data):
            return self._sheet(Workbook(data, file), sheet, most_rows)
        if sheet:
            raise InputError(f"{file}: is not a workbook, so it has no sheet {sheet!r}")
        return parse_grid(decode(data, file, encoding), file, most_rows)

    def _sheet(self, workbook: Workbook, sheet: str, most_rows: int | None) -> Grid:
        titles = workbook.sheet_names
        if sheet and sheet not in titles:
            raise InputError(f"{workbook.file}: {unknown_name('sheet', sheet, titles)}")
        named = [sheet] if sheet else [t for t in titles if table_of(t) == self.table] or titles
        if len(named) == 1:
            return workbook.grid(named[0], most_rows)
        grids = [grid for title in named if (grid := workbook.grid(title)).rows]
        if len(grids) > 1:
            grids = [grid for grid in grids if grid.best_row(self.meaning)[1] >= 2]
        if len(grids) != 1:
            raise InputError(
                f"{workbook.file}: say which sheet holds the {self.table}, as in "
                f"{workbook.file}#SHEET. Choose from: {listed(titles, 25)}"
            )
        return grids[0]

    def mapped(self, found: RawTable, needed: tuple[str, ...]) -> RawTable:
        """The table under the schema's names, without the columns that mean nothing to it."""
        faults: list[str] = []
        headers = self._chosen_headers(found, faults)
        headers = self._recognised_headers(found, headers, faults) | headers
        if "id" in needed and "id" not in headers and "name" in headers:
            headers["id"] = headers.pop("name")
        faults += [
            f"{found.where(column=name)}: is missing; choose it with --column "
            f"{self.table}.{name}=HEADER from: {listed(map(repr, found.columns), 25)}"
            for name in needed
            if name not in headers and not self.chosen.get(name)
        ]
        if faults:
            raise InputError(*faults)
        columns = {name: found.columns[header] for name, header in headers.items()}
        return with_numbers_read(replace(found, columns=columns, headers=headers))

    def _chosen_headers(self, found: RawTable, faults: list[str]) -> dict[str, str]:
        headers = {}
        for column, wanted in self.chosen.items():
            exact = [header for header in found.columns if header.strip() == wanted]
            alike = exact or [h for h in found.columns if normal_name(h) == normal_name(wanted)]
            if len(alike) == 1:
                headers[column] = alike[0]
            elif alike:
                faults.append(f"{found.file}: has several columns named {wanted!r}")
            elif wanted:
                faults.append(f"{found.file}: {unknown_name('column', wanted, found.columns)}")
        return headers

    def _recognised_headers(
        self, found: RawTable, chosen: Mapping[str, str], faults: list[str]
    ) -> dict[str, str]:
        vocabulary = column_vocabulary(self.table)
        free = [header for header in found.columns if header not in chosen.values()]
        candidates = {n: h for n, h in vocabulary.candidates(free).items() if n not in self.chosen}
        for name, alike in candidates.items():
            if len(alike) > 1:
                faults.append(
                    f"{found.where(column=name)}: may be any of {listed(map(repr, alike))}; "
                    f"choose with --column {self.table}.{name}=HEADER"
                )
        for header in free:
            guess = vocabulary.misspelt(header, [*candidates, *self.chosen])
            if guess and not vocabulary.meaning(header):
                option = f"--column {self.table}.{guess}="
                faults.append(
                    f"{found.where(column=header)}: unknown name. Did you mean {guess!r}? "
                    f"Then add {option}{header!r}; to leave it out, add {option}"
                )
        return {name: alike[0] for name, alike in candidates.items()}
