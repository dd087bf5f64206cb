"""Matching the names that people write, and their synonyms, to the names of the schema."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping

from hybrid_lrp.instances.building.advice import NAME_ADVICE
from hybrid_lrp.instances.columns import columns_of
from hybrid_lrp.instances.errors import closest, warn
from hybrid_lrp.instances.schema import OPENING_ITEM_PREFIX, TABLES

_POSITION = {
    "x": ("easting", "x_coord", "x_coordinate"),
    "y": ("northing", "y_coord", "y_coordinate"),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
}
_SITE = {**_POSITION, "opening_cost": ("fixed_cost", "setup_cost")}
_QUANTITY = ("quantity", "qty")


def _ids(*nouns: str) -> tuple[str, ...]:
    return (*nouns, *(f"{noun}_id" for noun in nouns))


_SOURCE = _ids("source", "supplier", "plant")
_FACILITY = _ids("facility", "depot", "warehouse", "site", "candidate")
_CUSTOMER = _ids("customer", "client")
_PRODUCT = _ids("product", "item")

TABLE_SYNONYMS = {
    "sources": ("source", "suppliers", "plants"),
    "facilities": ("facility", "depots", "warehouses", "sites", "candidates"),
    "customers": ("customer", "clients"),
    "vehicles": ("vehicle", "fleet"),
    "distances": ("distance", "distance_matrix"),
}
COLUMN_SYNONYMS: dict[str, dict[str, tuple[str, ...]]] = {
    "settings": {"name": ("setting", "parameter")},
    "sources": {"id": _SOURCE, **_SITE},
    "facilities": {"id": _FACILITY, **_SITE},
    "customers": {"id": _CUSTOMER, **_POSITION, "demand": _QUANTITY},
    "vehicles": {"id": _ids("vehicle"), "max_distance": ("range",)},
    "distances": {
        "from": ("from_id", *_ids("origin")),
        "to": ("to_id", *_ids("destination")),
        "distance": ("dist", "length"),
    },
    "products": {"id": _PRODUCT},
    "supply": {"source": _SOURCE, "product": _PRODUCT, "amount": ("supply", *_QUANTITY)},
    "demand": {"customer": _CUSTOMER, "product": _PRODUCT, "amount": ("demand", *_QUANTITY)},
    "facility_products": {"facility": _FACILITY, "product": _PRODUCT},
}


_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")


def normal_name(header: str) -> str:
    """`Opening Cost` as `opening_cost`."""
    return re.sub(r"[\s_-]+", "_", header.strip().lower())


def _squeezed(header: str) -> str:
    """`OpeningCost (EUR)` as `openingcost`."""
    return normal_name(_UNIT.sub("", header)).replace("_", "")


class Vocabulary:
    """The names that are known in one place, and their synonyms."""

    def __init__(
        self, names: Collection[str], synonyms: Mapping[str, Iterable[str]] | None = None
    ) -> None:
        self.names = names
        self._loose = {
            _squeezed(other): name for name, others in (synonyms or {}).items() for other in others
        } | {_squeezed(name): name for name in names}

    def meaning(self, header: str) -> str | None:
        """The name that a header stands for."""
        name = normal_name(header)
        if name in self.names:
            return name
        if _squeezed(header) in self._loose:
            return self._loose[_squeezed(header)]
        is_item = "opening_cost" in self.names and name.startswith(OPENING_ITEM_PREFIX)
        return name if is_item else None

    def candidates(self, headers: Iterable[str]) -> dict[str, list[str]]:
        """The headers for each name. The name itself beats its synonyms."""
        found: dict[str, list[str]] = {}
        for header in headers:
            if name := self.meaning(header):
                found.setdefault(name, []).append(header)
        return {
            name: [header for header in alike if normal_name(header) == name] or alike
            for name, alike in found.items()
        }

    def misspelt(self, header: str, present: Collection[str]) -> str | None:
        """The absent name of which an unknown header looks like a misspelling."""
        word = normal_name(_UNIT.sub("", header))
        absent = [name for name in self.names if name not in present]
        shuffled = (name for name in absent if len(name) > 3 and sorted(name) == sorted(word))
        return closest(word, absent, cutoff=0.82) or next(shuffled, None)

    def match(
        self, headers: Collection[str], where: Callable[[str], str], faults: list[str]
    ) -> dict[str, str]:
        """The header for each name. Others get a warning, or a fault if they look misspelt."""
        candidates = self.candidates(headers)
        for header in headers:
            name = self.meaning(header)
            if name is None and (guess := self.misspelt(header, candidates)):
                faults.append(f"{where(header)}: unknown name. Did you mean {guess!r}?")
            elif name is None:
                advice = NAME_ADVICE.get(normal_name(header))
                warn(f"{where(header)}: unknown name, ignored" + (f"; {advice}" if advice else ""))
            elif header not in candidates[name]:
                warn(f"{where(header)}: ignored, since {candidates[name][0]!r} gives the {name}")
            elif header != (first := candidates[name][0]):
                faults.append(f"{where(header)}: means the same as {first!r}; keep one of them")
        return {name: alike[0] for name, alike in candidates.items()}


def column_vocabulary(table: str) -> Vocabulary:
    names = ("name", "value", "meaning") if table == "settings" else columns_of(TABLES[table])
    return Vocabulary(names, COLUMN_SYNONYMS[table])
