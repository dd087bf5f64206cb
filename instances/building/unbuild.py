"""From an `Instance` back to its tables, for writing or changing it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from hybrid_lrp.instances.building.geometry import ids_and_tiers
from hybrid_lrp.instances.building.raw import RawInstance, RawTable
from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.tables import column_spec
from hybrid_lrp.instances.columns import Table, columns_of
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import FORMAT, TABLES, TIERS, Sites


def unbuild(instance: Instance) -> RawInstance:
    """The cells from which `build` makes the same instance. Blank columns are left out."""
    raw = RawInstance(
        {
            name: plain_cell(value)
            for name, value in asdict(instance.settings).items()
            if not SETTINGS[name].is_blank(value)
        }
    )
    for name in TABLES:
        if name != "distances":
            columns = _columns(getattr(instance, name))
            if columns or name in ("facilities", "customers"):
                raw.tables[name] = RawTable(name, columns)
        elif isinstance(instance.distances, ListedDistances):
            raw.tables[name] = RawTable(name, _distance_columns(instance, instance.distances))
    return raw


def instance_document(instance: Instance) -> dict[str, Any]:
    raw = unbuild(instance)
    tables = {name: list(table_rows(table)) for name, table in raw.tables.items()}
    return {"format": FORMAT, "settings": raw.settings, **tables}


def table_rows(table: RawTable) -> Iterator[dict[str, Any]]:
    """The rows as JSON has them: without blanks, but for a distance, where a blank says much."""
    for row in zip(*table.columns.values(), strict=True):
        yield {
            column: cell
            for column, cell in zip(table.columns, row, strict=True)
            if cell is not None or column == "distance"
        }


def plain_cell(value: Any) -> Any:
    """A stored value as files have it: None for a blank, and 7 for 7.0."""
    if isinstance(value, float):
        return None if not np.isfinite(value) else int(value) if value.is_integer() else value
    return None if value == "" else value


def _columns(table: Table) -> dict[str, list[Any]]:
    specs = columns_of(type(table))
    arrays = table.columns()
    if isinstance(table, Sites) and table.opening_items:
        del arrays["opening_cost"]
        arrays.update(table.opening_items)
    columns = {}
    for name, array in arrays.items():
        spec, values = column_spec(table.table_name, name), array.tolist()
        if values and (name == "day" or name not in specs or not all(map(spec.is_blank, values))):
            columns[name] = [plain_cell(value) for value in values]
    return columns


def _distance_columns(instance: Instance, listed: ListedDistances) -> dict[str, list[Any]]:
    ids, tiers = ids_and_tiers(instance)
    # A table with no lane at all still needs a row, or coordinates would take its place.
    origins, destinations, lengths = (
        (listed.origins, listed.destinations, listed.lengths)
        if len(listed.lengths)
        else (np.zeros(1, int), np.zeros(1, int), np.zeros(1))
    )
    columns = {
        "from": ids[origins].tolist(),
        "to": ids[destinations].tolist(),
        "distance": np.where(np.isinf(lengths), np.array(None), lengths).tolist(),
    }
    if len(set(ids)) < len(ids):
        types = np.array([*TIERS], object)[tiers]
        columns |= {"from_type": types[origins].tolist(), "to_type": types[destinations].tolist()}
    return columns
