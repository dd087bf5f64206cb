"""From a planner's own tables, under their own headers, to an instance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hybrid_lrp.instances.building.build import MOST_ROWS
from hybrid_lrp.instances.building.cells import label_of
from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.headers import column_vocabulary, normal_name
from hybrid_lrp.instances.building.raw import RawInstance, RawTable
from hybrid_lrp.instances.building.tables import key_columns
from hybrid_lrp.instances.building.what_if import build_with_changes
from hybrid_lrp.instances.errors import InputError, listed, unknown_name, warn
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.importing.joining import (
    SOLE_PRODUCT,
    join_demand,
    products_named_in,
    summed,
)
from hybrid_lrp.instances.io.importing.mapping import HeaderMapper
from hybrid_lrp.instances.io.readers import distance_tables
from hybrid_lrp.instances.io.readers.grid import Grid
from hybrid_lrp.instances.io.readers.spreadsheets import collected
from hybrid_lrp.instances.schema import MULTI, TIERS

_NEEDED = {
    "distances": ("from", "to", "distance"),
    "supply": ("source", "amount"),
    "demand": ("customer", "amount"),
    "facility_products": ("facility",),
}
_BY_PRODUCT = ("supply", "demand", "facility_products")
_TAKEN_FROM_HOST = ("x", "y", "lat", "lon", "service_time", "host")
_FORM = "Your header comes last, as in --column customers.demand=Pallets."


@dataclass(frozen=True)
class Request:
    """What `import` is asked to do. Each file is a CSV file, a workbook, or `FILE.xlsx#SHEET`."""

    problem: str
    files: Mapping[str, str]  # by table, but for the distances
    distances: Sequence[str] = ()  # each perhaps as `facilities:customers=FILE`
    columns: Mapping[str, str] = field(default_factory=dict)  # `table.column` to a header
    changes: Mapping[str, Any] = field(default_factory=dict)
    sum_repeats: bool = False
    customers_as_sites: bool = False
    encoding: str | None = None
    decimal_mark: DecimalMark | None = None

    def chosen_headers(self) -> dict[str, dict[str, str]]:
        """For each table that is imported, the headers that were chosen for its columns."""
        tables = [*self.files, *(["distances"] if self.distances else [])]
        tables += ["facilities"] if self.customers_as_sites else []
        chosen: dict[str, dict[str, str]] = {table: {} for table in tables}
        for target, header in self.columns.items():
            table, _, word = target.partition(".")
            if (table := normal_name(table)) not in chosen:
                cause = unknown_name("imported table", table, chosen)
                raise InputError(f"--column {target}: {cause} {_FORM}")
            vocabulary = column_vocabulary(table)
            if (column := vocabulary.meaning(word)) is None:
                cause = unknown_name("column", word, vocabulary.names)
                raise InputError(f"--column {target}: {cause} {_FORM}")
            chosen[table][column] = header
        return chosen


@dataclass(frozen=True)
class ImportedTable:
    """What was taken from one file, for the user to look over."""

    table: str
    file: str
    rows: int
    headers: dict[str, str]  # by column; empty for a matrix
    ignored: list[str]


def import_instance(request: Request) -> tuple[Instance, list[ImportedTable]]:
    if request.customers_as_sites == ("facilities" in request.files):
        raise InputError("give either --facilities FILE or --customers-as-sites")
    importer = _Importer(request)
    importer.read_tables()
    importer.combine_tables()
    importer.read_distances()
    try:
        instance = build_with_changes(importer.raw, request.changes)
    except InputError as error:
        raise InputError(*importer.flags_that_may_help(), *error.faults) from None
    return replace(instance, changes={}), importer.readings


class _Importer:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.mappers = {name: HeaderMapper(name, c) for name, c in request.chosen_headers().items()}
        self.raw = RawInstance({"problem": request.problem})
        self.readings: list[ImportedTable] = []

    def read_tables(self) -> None:
        unread: list[str] = []
        for name, source in self.request.files.items():
            with collected(unread):
                grid = self._grid(name, source)
                self.raw.tables[name] = self._table(self.mappers[name], grid)
                if name == "customers" and self.request.customers_as_sites:
                    self.raw.tables["facilities"] = self._hosted_facilities(grid)
        self._stop_at(unread)

    def combine_tables(self) -> None:
        tables, faults = self.raw.tables, self.raw.faults
        if self.request.sum_repeats:
            for name in ("customers", *["facilities"] * self.request.customers_as_sites):
                tables[name] = summed(tables[name], ["id"], faults)
        if self.request.problem not in MULTI and "demand" in tables:
            join_demand(tables["customers"], tables.pop("demand"), faults)
        by_product = [name for name in _BY_PRODUCT if name in tables]
        for name in by_product:
            tables[name].columns.setdefault("product", [SOLE_PRODUCT] * len(tables[name]))
            tables[name] = summed(tables[name], key_columns(name), faults)
        if by_product and "products" not in tables:
            tables["products"] = products_named_in([tables[name] for name in by_product])

    def read_distances(self) -> None:
        unread: list[str] = []
        parts = []
        for source in self.request.distances:
            with collected(unread):
                parts.append(self._distance_table(source))
        self._stop_at(unread)
        if parts:
            self.raw.tables["distances"] = distance_tables.stacked(parts)

    def flags_that_may_help(self) -> Iterator[str]:
        """Cures for faults that are the same in any instance, but that an import can mend."""
        ids = [id_ for id_ in map(label_of, self.raw.tables["customers"].columns["id"]) if id_]
        if len(set(ids)) < len(ids):
            yield "some customers have several rows; --sum-repeats adds up their demands"
        for reading in () if self.request.distances else self.readings:
            is_placed = {"x", "lat", "host"} & reading.headers.keys()
            if reading.table in TIERS.values() and reading.ignored and not is_placed:
                yield (
                    f"{reading.file}: choose the coordinates with --column "
                    f"{reading.table}.lat=HEADER, and lon likewise, from: "
                    f"{listed(map(repr, reading.ignored), 25)}. Addresses are not looked up"
                )

    def _stop_at(self, unread: list[str]) -> None:
        if unread:
            raise InputError(*unread, *self.raw.faults)

    def _grid(self, table: str, source: str) -> Grid:
        most_rows = None if self.request.sum_repeats else MOST_ROWS.get(table)
        grid = self.mappers[table].grid(source, most_rows, self.request.encoding)
        grid.decimal_mark = self.request.decimal_mark or grid.decimal_mark
        return grid

    def _table(self, mapper: HeaderMapper, grid: Grid) -> RawTable:
        found = grid.table(mapper.table, mapper.meaning, self.raw.faults)
        table = mapper.mapped(found, _NEEDED.get(mapper.table, ("id",)))
        if not len(table):
            warn(f"{table.where()}: has no rows under its header")
        ignored = [header for header in found.columns if header not in table.headers.values()]
        self.readings.append(
            ImportedTable(table.name, grid.file, len(table), {**table.headers}, ignored)
        )
        return table

    def _hosted_facilities(self, grid: Grid) -> RawTable:
        """A facility at each customer, with its id, and with site columns from the same file."""
        customers = self.raw.tables["customers"]
        found = grid.table("facilities", self.mappers["customers"].meaning, [])
        chosen = {**self.mappers["facilities"].chosen, **dict.fromkeys(_TAKEN_FROM_HOST, "")}
        table = HeaderMapper("facilities", chosen | {"id": customers.headers["id"]}).mapped(
            found, ()
        )
        table.columns["host"] = table.columns["id"]
        self.readings.append(
            ImportedTable(table.name, grid.file, len(table), {**table.headers}, [])
        )
        return table

    def _distance_table(self, source: str) -> RawTable:
        prefix, _, rest = source.partition("=")
        tiers = distance_tables.tier_pair(prefix) if rest else None
        grid = self._grid("distances", rest if tiers else source)
        mapper = self.mappers["distances"]
        if grid.best_row(mapper.meaning)[1] >= 2:
            return distance_tables.between_tiers(self._table(mapper, grid), tiers)
        ids = distance_tables.place_ids(self.raw.tables)
        table = distance_tables.matrix_table(grid, ids, tiers, self.raw.faults)
        self.readings.append(ImportedTable("distances", grid.file, len(table), {}, []))
        return table
