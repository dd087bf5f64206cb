"""What `import` is asked to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.headers import column_vocabulary, normal_name
from hybrid_lrp.instances.errors import InputError, unknown_name

_FORM = "Your header comes last, as in --column customers.demand=Pallets."


@dataclass(frozen=True)
class Request:
    """Each file is a CSV file, a workbook, or `FILE.xlsx#SHEET`."""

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
