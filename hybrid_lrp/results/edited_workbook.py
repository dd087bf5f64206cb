"""The plan in a result workbook, after a planner has edited, sorted or annotated it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.building.cells import CellError, is_blank, label_of, parse_cell
from hybrid_lrp.instances.building.headers import Vocabulary, normal_name
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.columns import Column, Kind
from hybrid_lrp.instances.errors import InputError, listed, warn
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.text import file_bytes
from hybrid_lrp.instances.io.readers.workbooks import Workbook
from hybrid_lrp.instances.plan import FLOW_COLUMNS, PLAN_ID, ROUTE_COLUMNS, Flow, Plan, Route

_SITE = {"id": PLAN_ID, "open": Column(Kind.FLAG, "", False)}
# The sheets that hold the plan, and the columns that are read from each.
PLAN_COLUMNS: dict[str, dict[str, Column]] = {
    "sources": _SITE,
    "facilities": _SITE,
    "routes": {"route": PLAN_ID, **ROUTE_COLUMNS},
    "stops": {"route": PLAN_ID, "order": Column(Kind.COORDINATE, "", math.inf), "stop": PLAN_ID},
    "flows": FLOW_COLUMNS,
    "unserved": {"id": PLAN_ID},
}
_OPTIONAL_COLUMNS = ("product", "day")


class _PlanSheet:
    """The rows of one sheet as values, and the way to point at each in a message."""

    def __init__(self, name: str, grid: Grid | None, faults: list[str]) -> None:
        self.specs, self.faults = PLAN_COLUMNS[name], faults
        self.raw = RawTable(name, {})
        self.rows: dict[int, dict[str, Any]] = {}
        if grid is not None and grid.rows:
            vocabulary = Vocabulary(self.specs)
            self.raw = grid.table(name, vocabulary.meaning, faults)
            self._read(self._columns(vocabulary.candidates(self.raw.columns)))

    def _columns(self, headers: Mapping[str, list[str]]) -> dict[str, Any]:
        before = len(self.faults)
        for name in self.specs:
            if len(headers.get(name, ())) > 1:
                self.faults.append(f"{self.raw.where(column=name)}: is there twice; keep one")
            elif name not in headers and name not in _OPTIONAL_COLUMNS:
                found = listed(map(repr, self.raw.columns), 12)
                self.faults.append(f"{self.raw.where(column=name)}: is missing. Found: {found}")
        sound = len(self.faults) == before
        return {name: self.raw.columns[headers[name][0]] for name in headers} if sound else {}

    def _read(self, columns: Mapping[str, Any]) -> None:
        for row, cells in enumerate(zip(*columns.values(), strict=True)):
            if not all(map(is_blank, cells)):  # a row whose blue cells were cleared is gone
                named = dict(zip(columns, cells, strict=True))
                self.rows[row] = {name: self._value(row, name, named) for name in self.specs}

    def _value(self, row: int, name: str, cells: Mapping[str, Any]) -> Any:
        try:
            return parse_cell(cells.get(name), self.specs[name])
        except CellError as error:
            self.fault(row, name, str(error))
            return self.specs[name].blank

    def fault(self, row: int, column: str, cause: str) -> None:
        self.faults.append(f"{self.raw.where(row, column)}: {cause}")


def read_plan_workbook(path: Path) -> Plan:
    book = Workbook(file_bytes(path), str(path))
    titles = {normal_name(title): title for title in book.sheet_names}
    _require_plan(book, titles)
    faults: list[str] = []
    sheets = {
        name: _PlanSheet(name, _grid(book, titles[name]) if name in titles else None, faults)
        for name in PLAN_COLUMNS
    }
    plan = Plan(
        sources=_open_sites(sheets["sources"]),
        facilities=_open_sites(sheets["facilities"]),
        unserved=[row["id"] for row in sheets["unserved"].rows.values()],
        flows=[_flow(row) for row in sheets["flows"].rows.values()],
        routes=[] if faults else _routes(sheets["routes"], sheets["stops"]),
    )
    if faults:
        raise InputError(*faults)
    return plan


def _grid(book: Workbook, title: str) -> Grid:
    return replace(book.grid(title), file=book.file)


def _require_plan(book: Workbook, titles: Mapping[str, str]) -> None:
    if "settings" in titles and not {"routes", "flows"} & titles.keys():
        raise InputError(f"{book.file} is an instance, where a result was expected")
    if "facilities" in titles:
        return
    summary = book.grid(titles["summary"]).rows if "summary" in titles else []
    status = {label_of(row[0]): label_of(row[-1]) for row in summary}.get("status")
    if status in ("infeasible", "unknown"):
        raise InputError(f"{book.file} holds no plan: its status is {status}")
    found = listed(book.sheet_names)
    raise InputError(f"{book.file} holds no plan: it has no sheet facilities. Found: {found}")


def _open_sites(sheet: _PlanSheet) -> list[str]:
    return [row["id"] for row in sheet.rows.values() if row["open"]]


def _flow(row: Mapping[str, Any]) -> Flow:
    day = None if row["day"] is None else int(row["day"])
    return Flow(row["leg"], row["from"], row["to"], row["amount"], row["product"], day)


def _routes(routes: _PlanSheet, stops: _PlanSheet) -> list[Route]:
    """Stops go by their order, blanks last, and then by their rows."""
    visits: dict[str, list[str]] = {}
    for row, route in routes.rows.items():
        if route["route"] in visits:
            routes.fault(row, "route", f"{route['route']!r} is there twice")
        visits[route["route"]] = []
    for row, stop in sorted(stops.rows.items(), key=lambda entry: entry[1]["order"]):
        if stop["route"] in visits:
            visits[stop["route"]].append(stop["stop"])
        else:
            stops.fault(row, "route", f"{stop['route']!r} is not in the sheet routes")
    if emptied := [name for name, visited in visits.items() if not visited]:
        warn(f"{routes.raw.where()}: routes with no stops are left out: {listed(emptied)}")
    return [
        Route(route["leg"], route["vehicle"], route["start"], visits[route["route"]])
        for route in routes.rows.values()
        if visits[route["route"]]
    ]
