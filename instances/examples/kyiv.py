"""Warehouses for supermarkets in Kyiv: Danchuk, Bakulich and Svatko 2019, Tables 1 to 3."""

from typing import Any

# Id, address, capacity in kg, and km from the manufacturer.
WAREHOUSES = (
    ("A", "Milyutenko street, 28", 8000, 10),
    ("B", "Milyutenko street, 10B", 8000, 10),
    ("C", "Theodore Dreiser street, 11", 9000, 14),
    ("D", "Karbyshev street, 18B", 5000, 12),
    ("E", "M. Zakrevskiy street, 20", 8000, 13),
)
# Address, demand in kg, and km from each warehouse.
SUPERMARKETS = (
    ("Mayakovskiy avenue, 85", 1200, (7.6, 9.6, 4.0, 5.0, 5.5)),
    ("Mayakovskiy avenue, 43/2", 700, (6.7, 8.7, 3.1, 4.2, 4.7)),
    ("Bratyslavska street, 14B", 1500, (2.6, 2.1, 6.6, 6.3, 6.9)),
    ("Stal'skiy street, 22/10", 1900, (3.0, 5.0, 2.6, 1.6, 3.0)),
    ("Theodore Dreiser street, 8", 900, (4.4, 6.4, 0.6, 1.9, 2.4)),
    ("Mayakovskiy avenue, 60/10", 2200, (7.5, 9.5, 4.0, 5.0, 5.5)),
    ("Saburov street, 3", 1100, (6.2, 8.2, 2.6, 3.7, 4.1)),
    ("M. Zakrevskiy street, 21", 1500, (4.3, 6.3, 1.1, 1.8, 2.3)),
    ("M. Zakrevskiy street, 29", 600, (4.3, 6.3, 1.1, 1.8, 2.2)),
    ("Kurnatovskiy street, 11", 850, (4.9, 6.4, 4.2, 3.1, 4.5)),
    ("Lisoviy avenue, 28", 1300, (1.3, 4.0, 4.3, 4.1, 4.7)),
    ("Academician Kurchatov street, 8a", 1900, (1.4, 2.9, 4.6, 4.3, 4.9)),
    ("Sholem Aleichem street, 4", 750, (1.2, 2.6, 4.4, 4.1, 4.7)),
    ("Sholem Aleichem street, 17", 500, (1.2, 1.8, 5.5, 5.3, 5.9)),
    ("Academician Kurchatov street, 23", 1550, (0.9, 2.3, 5.0, 4.8, 5.3)),
)


def document() -> dict[str, Any]:
    trunk = [{"from": "MAIN", "to": id_, "distance": km} for id_, _, _, km in WAREHOUSES]
    delivery = [
        {"from": warehouse[0], "to": str(number), "distance": km}
        for number, (_, _, distances) in enumerate(SUPERMARKETS, 1)
        for warehouse, km in zip(WAREHOUSES, distances, strict=True)
    ]
    return {
        "settings": {"problem": "siting", "name": "Kyiv supermarkets", "max_facilities": 3},
        "sources": [{"id": "MAIN", "name": "Brovarsky avenue, 16 km"}],
        "facilities": [
            {"id": id_, "name": address, "capacity": kg} for id_, address, kg, _ in WAREHOUSES
        ],
        "customers": [
            {"id": str(number), "name": address, "demand": kg}
            for number, (address, kg, _) in enumerate(SUPERMARKETS, 1)
        ],
        "distances": trunk + delivery,
    }
