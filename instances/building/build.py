"""The one way in which an `Instance` is made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.building.consistency import find_inconsistencies
from hybrid_lrp.instances.building.geometry import computed_distances, listed_distances
from hybrid_lrp.instances.building.headers import match_names
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, in_file, raw_table
from hybrid_lrp.instances.building.tables import parse_settings, parse_table, with_schema_names
from hybrid_lrp.instances.columns import columns_of
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import FORMAT, MOST_CUSTOMERS, MOST_FACILITIES, TABLES, Settings


def from_tables(tables: Mapping[str, Any] | None = None, /, **named: Any) -> Instance:
    """Make an instance from DataFrames, dicts of columns or lists of rows.

    Name each table (`customers=...`), and give settings either as `settings={...}` or one by one
    (`problem="siting"`). A single dict in the shape of a JSON instance works too.
    """
    return build(raw_instance({**(tables or {}), **named}))


def raw_instance(document: Mapping[str, Any], file: str = "") -> RawInstance:
    """Sort the entries of a format 1 document into settings and tables."""
    faults: list[str] = []
    known = ["format", "settings", *TABLES, *columns_of(Settings)]
    headers = match_names(document, known, lambda key: in_file(file, f"table {key}"), faults)
    if faults:
        raise InputError(*faults)
    entries = {name: document[key] for name, key in headers.items() if document[key] is not None}
    if (stated := entries.pop("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        cause = f"format {stated!r} is not format {FORMAT}; a newer hybrid-lrp may read it"
        raise InputError(in_file(file, cause))
    raw = RawInstance(_raw_settings(entries.pop("settings", {}), file), file=file)
    for name, entry in entries.items():
        if name in TABLES:
            raw.tables[name] = raw_table(name, entry, file)
        else:
            raw.settings[name] = entry
    return raw


def _raw_settings(settings: Any, file: str) -> dict[str, Any]:
    if isinstance(settings, Mapping):
        return {str(name): value for name, value in settings.items()}
    table = raw_table("settings", settings, file)
    if not {"name", "value"} <= table.columns.keys():
        raise InputError(f"{table.where()}: expected the columns name and value")
    return dict(zip(map(str, table.columns["name"]), table.columns["value"], strict=True))


def build(raw: RawInstance) -> Instance:
    """Parse and check everything, and report all faults at once."""
    _refuse_past_limits(raw)
    faults: list[str] = []
    settings = parse_settings(raw, faults)
    named = {
        name: with_schema_names(raw.tables.get(name) or RawTable(name, {}, raw.file), faults)
        for name in TABLES
    }
    faults += [
        in_file(raw.file, f"table {name}: is missing")
        for name in ("facilities", "customers")
        if name not in raw.tables
    ]
    lacks_tables = any(name not in raw.tables for name in ("facilities", "customers")) or any(
        len(named[name]) < len(table) for name, table in raw.tables.items()
    )
    tables: dict[str, Any] = {n: parse_table(named[n], settings.problem, faults) for n in TABLES}
    if lacks_tables:  # every reference to them would be one more fault
        raise InputError(*faults)
    rows = tables.pop("distances")
    instance = Instance(settings, distances=None, **tables)  # type: ignore[arg-type]
    faults += find_inconsistencies(instance, named)
    distances = (
        listed_distances(instance, rows, named["distances"], faults)
        if len(rows)
        else computed_distances(instance, named, faults)
    )
    if faults:
        raise InputError(*faults)
    return replace(instance, distances=distances)


def _refuse_past_limits(raw: RawInstance) -> None:
    for name, most in (("customers", MOST_CUSTOMERS), ("facilities", MOST_FACILITIES)):
        if name in raw.tables and len(table := raw.tables[name]) > most:
            raise InputError(
                f"{table.where()}: has {len(table):,} rows, and the limit is {most:,}; "
                "merge nearby rows, or solve each region apart"
            )
