"""The one way in which an `Instance` is made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.building.cells import label_of
from hybrid_lrp.instances.building.consistency import find_inconsistencies
from hybrid_lrp.instances.building.geometry import computed_distances, listed_distances
from hybrid_lrp.instances.building.headers import TABLE_SYNONYMS, Vocabulary, column_vocabulary
from hybrid_lrp.instances.building.likely_mistakes import warn_of_likely_mistakes, warn_of_unused
from hybrid_lrp.instances.building.raw import RawInstance, RawTable, raw_table, shown
from hybrid_lrp.instances.building.settings import SETTINGS, parse_settings, settings_in
from hybrid_lrp.instances.building.tables import parse_table, with_schema_names
from hybrid_lrp.instances.errors import InputError, in_file
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import FORMAT, MOST_CUSTOMERS, MOST_FACILITIES, TABLES

MOST_ROWS = {"customers": MOST_CUSTOMERS, "facilities": MOST_FACILITIES}
_NEEDED_TABLES = ("facilities", "customers")
_ENTRIES = Vocabulary(["format", "settings", *TABLES, *SETTINGS], TABLE_SYNONYMS)


def from_tables(tables: Mapping[str, Any] | None = None, /, **named: Any) -> Instance:
    """Make an instance from DataFrames, dicts of columns or lists of rows.

    Name each table (`customers=...`), and give settings either as `settings={...}` or one by one
    (`problem="siting"`). A single dict in the shape of a JSON instance works too. All the faults
    that are found come in one `InputError`.
    """
    if not isinstance(tables, Mapping | None):
        raise InputError(
            f"expected tables by name, as in customers=..., not {type(tables).__name__}"
        )
    return build(raw_instance({**(tables or {}), **named}))


def raw_instance(document: Mapping[str, Any], file: str = "") -> RawInstance:
    """Sort the entries of a format 1 document into settings and tables."""
    raw = RawInstance(file=file)
    given = {str(key): entry for key, entry in document.items() if entry is not None}
    headers = _ENTRIES.match(given, lambda key: in_file(file, f"table {shown(key)}"), raw.faults)
    entries = {name: given[key] for name, key in headers.items()}
    if label_of(stated := entries.pop("format", FORMAT)) != str(FORMAT):
        cause = f"format {stated!r} is not format {FORMAT}; a newer hybrid-lrp may read it"
        raise InputError(in_file(file, cause))
    settings = entries.pop("settings", {})
    if isinstance(settings, Mapping):
        raw.settings = {str(name): value for name, value in settings.items()}
    else:
        raw.settings = settings_in(raw_table("settings", settings, file), raw.faults)
    _refuse_matrix(entries.get("distances"))
    for name, entry in entries.items():
        if name in TABLES:
            raw.tables[name] = raw_table(name, entry, file)
        else:
            raw.settings[name] = entry
    return raw


def _refuse_matrix(distances: Any) -> None:
    """A DataFrame or an array with no column that a table of distances has."""
    is_grid = getattr(distances, "ndim", 0) == 2 and all(distances.shape)
    headers = map(str, getattr(distances, "columns", ()))
    if is_grid and not column_vocabulary("distances").candidates(headers):
        raise InputError(
            "table distances: expected the columns from, to and distance. For a matrix in a "
            "DataFrame with ids on both edges, give "
            'matrix.rename_axis("from").melt(var_name="to", value_name="distance", '
            "ignore_index=False)"
        )


def build(raw: RawInstance) -> Instance:
    """Parse and check everything, and report all faults at once."""
    for name, most in MOST_ROWS.items():
        if len(raw.tables.get(name, ())) > most:
            raise past_limit(raw.tables[name].where(), most)
    faults = list(raw.faults)
    settings = parse_settings(raw, faults)
    named = {
        name: with_schema_names(raw.tables.get(name, RawTable(name, {}, raw.file)), faults)
        for name in TABLES
    }
    absent = [name for name in _NEEDED_TABLES if name not in raw.tables]
    faults += [in_file(raw.file, f"table {name}: is missing") for name in absent]
    warn_of_unused(raw, named, settings.problem)
    tables: dict[str, Any] = {name: parse_table(named[name], faults) for name in TABLES}
    if absent or any(len(named[name]) < len(table) for name, table in raw.tables.items()):
        raise InputError(*faults)  # every reference to a lost table would be one more fault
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
    instance = replace(instance, distances=distances)
    warn_of_likely_mistakes(raw, named, instance)
    return instance


def past_limit(where: str, most: int) -> InputError:
    return InputError(
        f"{where}: has more rows than the limit of {most:,}; "
        "merge nearby rows, or solve each region apart"
    )
