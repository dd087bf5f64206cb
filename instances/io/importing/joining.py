"""Summing repeated rows, and making one table from another."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.building.advice import id_hints
from hybrid_lrp.instances.building.cells import is_blank, label_of
from hybrid_lrp.instances.building.raw import RawTable
from hybrid_lrp.instances.building.tables import parsed_column
from hybrid_lrp.instances.errors import listed, warn

# The columns that add up over repeated rows.
_SUMMED = ("demand", "emergencies", "amount")
SOLE_PRODUCT = "product"


def summed(table: RawTable, keys: Sequence[str], faults: list[str]) -> RawTable:
    """One row for each key. Its rows' quantities add up, and their other cells must agree."""
    key_values = [parsed_column(table, name, faults) for name in keys if name in table.columns]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(zip(*key_values, strict=True)):
        if "" not in key:  # a blank key has its fault already
            groups.setdefault(key, []).append(row)
    columns: dict[str, Any] = {}
    for name, cells in table.columns.items():
        if name in _SUMMED:
            values = parsed_column(table, name, faults)
            columns[name] = [math.fsum(values[rows]) for rows in groups.values()]
        elif name in keys:
            columns[name] = [cells[rows[0]] for rows in groups.values()]
        else:
            columns[name] = [_agreed(table, name, rows, faults) for rows in groups.values()]
    row_numbers = [table.row_number(rows[0]) for rows in groups.values()]
    return replace(table, columns=columns, row_numbers=row_numbers)


def _agreed(table: RawTable, name: str, rows: list[int], faults: list[str]) -> Any:
    cells = table.columns[name]
    first, *others = [row for row in rows if not is_blank(cells[row])] or rows[:1]
    faults += [
        f"{table.where(row, name)}: is {label_of(cells[row])!r} here, but "
        f"{label_of(cells[first])!r} in {table.row_label(first)}, so the rows cannot be merged"
        for row in others
        if label_of(cells[row]) != label_of(cells[first])
    ]
    return cells[first]


def join_demand(customers: RawTable, orders: RawTable, faults: list[str]) -> None:
    """Give each customer the sum of its rows in a demand file."""
    wanted = {name: orders.columns[name] for name in ("customer", "amount")}
    totals = summed(replace(orders, columns=wanted), ["customer"], faults)
    ids = [label_of(cell) for cell in customers.columns["id"]]
    amounts = dict(
        zip(map(label_of, totals.columns["customer"]), totals.columns["amount"], strict=True)
    )
    known, hint = set(ids), id_hints(ids)
    faults += [
        f"{totals.where(row, 'customer')}: {id_!r} is not an id in {customers.file}{hint(id_)}"
        for row, id_ in enumerate(amounts)
        if id_ not in known
    ]
    if "demand" in customers.columns:
        warn(f"{customers.where(column='demand')}: is replaced by the sums from {orders.file}")
    if idle := [id_ for id_ in ids if id_ not in amounts]:
        warn(f"{orders.file}: has no row for {listed(idle)}, whose demand is therefore 0")
    customers.columns["demand"] = [amounts.get(id_, 0.0) for id_ in ids]


def products_named_in(tables: Sequence[RawTable]) -> RawTable:
    named = (label_of(cell) for table in tables for cell in table.columns["product"])
    return RawTable("products", {"id": [id_ for id_ in dict.fromkeys(named) if id_]})
