"""Other names that people give to tables and columns."""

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
