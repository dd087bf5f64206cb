"""The generator of `multi-criteria`. Each day's supply covers that day's demand directly."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.generators.network import Network, numbered

SPARE_SUPPLY = 1.4
# Bulk lanes count half, which is what makes a detour through a warehouse pay.
TRUNK_FACTOR = 0.5


def fill_multi_criteria(network: Network) -> None:
    recipe, rng, tables = network.recipe, network.rng, network.tables
    network.points["sources"] *= 3  # suppliers lie outside the region
    network.settings["trunk_distance_factor"] = TRUNK_FACTOR
    products, days = numbered("P", recipe.products), range(1, recipe.days + 1)
    unit_cost = rng.uniform(0.08, 0.16, recipe.products).round(2)
    tables["products"] = {"id": products, "unit_cost": unit_cost}

    swing = rng.uniform(0.5, 1.5, (recipe.customers, recipe.products, recipe.days))
    demand = np.ceil(network.demand[:, None, None] * swing)
    shares = rng.uniform(0.5, 1.5, (recipe.sources, recipe.products, 1))
    supply = np.ceil(SPARE_SUPPLY * demand.sum(axis=0) * shares / shares.sum(axis=0))
    for table, tier, amounts in (("demand", "customer", demand), ("supply", "source", supply)):
        keys = _every_row(**{tier: tables[f"{tier}s"]["id"]}, product=products, day=days)
        tables[table] = keys | {"amount": amounts.ravel()}

    _add_warehouses(network, demand.sum(axis=0), unit_cost)
    tables["vehicles"] = {
        "id": ["van", "truck"],
        "capacity": [20 * recipe.products, 100 * recipe.products],
        "cost_per_distance": [0.3, 0.7],
    }


def _add_warehouses(network: Network, demand: Floats, unit_cost: Floats) -> None:
    """`demand` is the total of each product on each day."""
    rng, count, needed = network.rng, network.recipe.facilities, network.usual_open
    peak = demand.sum(axis=0).max()
    cost_per_km = 0.35 * float(unit_cost @ demand.sum(axis=1))
    capacity = network.add_sites("facilities", needed, 1.2 * peak / needed, cost_per_km)
    facilities = network.tables["facilities"]
    facilities["handling_cost"] = rng.uniform(0.2, 0.8, count).round(2)
    facilities["distance_to_rail"] = rng.uniform(0.5, 25, count).round(1)
    facilities["distance_to_road"] = rng.uniform(0.2, 10, count).round(1)
    # A kilometre of access weighs a hundredth of a warehouse, at any size.
    weight = max(1.0, round(facilities["opening_cost"].mean() / 100))
    network.settings |= {"weight_rail": weight, "weight_road": weight}

    room = np.outer(capacity, demand.sum(axis=1) / demand.sum()).ravel()
    keys = _every_row(facility=facilities["id"], product=network.tables["products"]["id"])
    network.tables["facility_products"] = keys | {
        "stock": np.floor(room * rng.uniform(0, 0.05, len(room))),
        "min_inflow": np.floor(room * 0.05),
        "throughput": np.ceil(room * rng.uniform(0.9, 1.2, len(room))),
    }


def _every_row(**keys: Sequence[Any]) -> dict[str, Any]:
    """The key columns of a table with a row for each combination."""
    return dict(zip(keys, zip(*itertools.product(*keys.values()), strict=True), strict=True))
