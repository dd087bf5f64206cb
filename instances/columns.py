"""The vocabulary in which `schema` declares its tables."""

import enum
import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from hybrid_lrp.instances.arrays import Texts

PROBLEMS = ("two-stage", "multi-criteria", "siting", "location-routing", "two-echelon")


class Kind(enum.Enum):
    """What a cell may hold. The value is the description that users read."""

    ID = "text, different in each row"
    TEXT = "text"
    CHOICE = "one of the listed words"
    REFERENCE = "an id from another table"
    FLAG = "true or false"
    COORDINATE = "a number"
    AMOUNT = "a number, 0 or more"
    POSITIVE = "a number above 0"
    COUNT = "a whole number, 0 or more"
    DAY = "a whole number, 1 or more"

    @property
    def is_text(self) -> bool:
        return self in (Kind.ID, Kind.TEXT, Kind.CHOICE, Kind.REFERENCE)


NO_LIMIT = math.inf
NOT_GIVEN = math.nan


@dataclass(frozen=True)
class Feature:
    """An optional rule or cost, which an instance turns on by filling in a column or a setting."""

    name: str
    meaning: str
    # It only rules choices out, so a bound that leaves it out still holds.
    only_tightens: bool


@dataclass(frozen=True)
class Column:
    """One column of a table, or one setting."""

    kind: Kind
    meaning: str
    blank: Any  # the value that a blank cell stands for
    problems: tuple[str, ...] = PROBLEMS  # the problems that use it
    required: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # the table that a REFERENCE names
    feature: Feature | None = None  # what any value but the blank one turns on

    def is_blank(self, value: Any) -> bool:
        """Whether a stored value can be written as a blank cell."""
        return bool(value == self.blank or value != value)

    def is_filled(self, values: Any) -> bool:
        """Whether a stored value, or any in an array, is not blank."""
        return bool(np.any((values != self.blank) & (values == values)))


def column(kind: Kind, meaning: str, blank: Any = None, **details: Any) -> Any:
    """Declare a dataclass field as a column. Unless `blank` is given, it is "" or 0."""
    if blank is None:
        blank = "" if kind.is_text else 0.0
    return field(metadata={"column": Column(kind, meaning, blank, **details)})


def columns_of(declared: type) -> dict[str, Column]:
    """The columns that a dataclass declares, in order, by the names that files use."""
    return {f.name.rstrip("_"): f.metadata["column"] for f in _column_fields(declared)}


def _column_fields(declared: type) -> list[Field[Any]]:
    return [f for f in fields(declared) if "column" in f.metadata]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Columns of equal length, as read-only arrays in which blanks have their meaning."""

    table_name: ClassVar[str]
    used_by: ClassVar[tuple[str, ...]] = PROBLEMS
    feature: ClassVar[Feature | None] = None  # what having the table at all turns on

    def __post_init__(self) -> None:
        for values in self._arrays().values():
            values.setflags(write=False)

    def _arrays(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in _column_fields(type(self))}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __repr__(self) -> str:
        return f"<{self.table_name}: {len(self)} rows>"

    @classmethod
    def filled(cls, rows: int, values: Mapping[str, Any], **extra: Any) -> Self:
        """A table of already valid `values`, with every other column blank."""
        arrays = []
        for name, spec in columns_of(cls).items():
            array = np.empty(rows, dtype=object if spec.kind.is_text else np.float64)
            array[:] = values.get(name, spec.blank)
            arrays.append(array)
        return cls(*arrays, **extra)

    def columns(self) -> dict[str, Any]:
        """The arrays by column name: `pandas.DataFrame(table.columns())` shows the table."""
        return dict(zip(columns_of(type(self)), self._arrays().values(), strict=True))

    def take(self, rows: Any) -> Self:
        """The rows chosen by a mask or by positions."""
        return replace(self, **{name: values[rows] for name, values in self._arrays().items()})


@dataclass(frozen=True, eq=False, repr=False)
class IdTable(Table):
    """A table whose rows have ids."""

    id: Texts = column(Kind.ID, "Your name for the row, kept as typed.", required=True)

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position of each id."""
        return {id_: row for row, id_ in enumerate(self.id)}
