"""The examples whose papers publish no places. Theirs are generated: none is a real site."""

from typing import Any

import numpy as np

from hybrid_lrp.instances.generators import generate

DNIPROPETROVSK_REGION = (48.35, 35.2)
SANTANDER = (6.85, -73.3)
CENTRAL_POLAND = (51.9, 19.9)


def medical_depots() -> dict[str, Any]:
    """Serhieiev and Us 2023: Table 4, with the unit costs that Table 1 prints."""
    drawn = generate(
        "two-stage", customers=65, facilities=7, sources=4, seed=3, center=DNIPROPETROVSK_REGION
    )

    def places(tier: str) -> dict[str, Any]:
        table = drawn.tier(tier)
        return {"id": table.id, "lat": table.lat, "lon": table.lon}

    # Rounding the running total keeps each demand whole and their sum the paper's.
    shares = np.cumsum(drawn.customers.demand) / drawn.customers.demand.sum()
    demand = np.diff(np.round(586 * shares), prepend=0)
    return {
        "settings": {
            "problem": "two-stage",
            "name": "Medical depots in the Dnipropetrovsk region (generated places and demands)",
            "max_sources": 3,
            "max_facilities": 6,
            "trunk_unit_cost": 13.89,
            "delivery_unit_cost": 4.75,
        },
        "sources": places("source")
        | {"capacity": [213, 212, 215, 212], "opening_cost": [846475, 906049, 937198, 669541]},
        "facilities": places("facility")
        | {
            "capacity": [102, 102, 100, 101, 101, 102, 101],
            "opening_cost": [322878, 517037, 425303, 422976, 528656, 610396, 384027],
        },
        "customers": places("customer") | {"demand": demand},
    }


def relief() -> dict[str, Any]:
    """Primary depots, regional centres and shelters, with a mixed fleet on both legs."""
    drawn = generate(
        "two-echelon",
        customers=40,
        facilities=8,
        sources=3,
        seed=1,
        features=["mixed-fleet"],
        center=SANTANDER,
    )
    return _named(drawn.to_dict(), "Disaster relief in Santander (generated)")


def raw_materials() -> dict[str, Any]:
    """Suppliers, warehouses and factories, with two products over two days."""
    drawn = generate(
        "multi-criteria", customers=10, facilities=5, sources=3, seed=2, center=CENTRAL_POLAND
    )
    return _named(drawn.to_dict(), "Raw materials in central Poland (generated)")


def _named(document: dict[str, Any], name: str) -> dict[str, Any]:
    return document | {"settings": document["settings"] | {"name": name}}
