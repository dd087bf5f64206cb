"""Generators of `two-stage`, `siting` and `multi-criteria`."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.generators.draft import SIDE_KM, DraftInstance, numbered

# Full trucks carry the trunk leg, so a unit costs less there.
TRUNK_UNIT_COST = 0.4
SPARE_SUPPLY = 1.4
# Bulk lanes count half, which is what makes a detour through a warehouse pay.
TRUNK_FACTOR = 0.5


def fill_two_stage(draft: DraftInstance) -> None:
    _add_delivery_leg(draft)
    if sources := draft.options.sources:
        needed, total = math.ceil(sources / 2), draft.demand.sum()
        draft.add_sites("sources", needed, total / needed, TRUNK_UNIT_COST * total)
        draft.settings["max_sources"] = min(sources, needed + 1)


def fill_siting(draft: DraftInstance) -> None:
    _add_delivery_leg(draft)
    if draft.has("lost-sales"):
        # A sale pays for a haul of this length, so the remote customers are not worth serving.
        reach = SIDE_KM * draft.rng.uniform(0.4, 1.0, draft.options.customers)
        draft.tables["customers"]["lost_sale_cost"] = (draft.demand * reach).round()


def _add_delivery_leg(draft: DraftInstance) -> None:
    needed, count = draft.usual_open, draft.options.facilities
    draft.tables["customers"]["demand"] = draft.demand
    draft.add_sites("facilities", needed, draft.share_of_demand(needed), draft.demand.sum())
    draft.tables["facilities"]["handling_cost"] = draft.rng.uniform(1, 3, count).round(1)
    draft.settings["max_facilities"] = min(count, 2 * needed)
    if draft.options.sources:
        draft.settings["trunk_unit_cost"] = TRUNK_UNIT_COST


def fill_multi_criteria(draft: DraftInstance) -> None:
    """Each day's supply covers that day's demand directly."""
    options, rng, tables = draft.options, draft.rng, draft.tables
    draft.points["sources"] *= 3  # suppliers lie outside the region
    draft.settings["trunk_distance_factor"] = TRUNK_FACTOR
    products, days = numbered("P", options.products), range(1, options.days + 1)
    unit_cost = rng.uniform(0.08, 0.16, options.products).round(2)
    tables["products"] = {"id": products, "unit_cost": unit_cost}

    swing = rng.uniform(0.5, 1.5, (options.customers, options.products, options.days))
    demand = np.ceil(draft.demand[:, None, None] * swing)
    shares = rng.uniform(0.5, 1.5, (options.sources, options.products, 1))
    supply = np.ceil(SPARE_SUPPLY * demand.sum(axis=0) * shares / shares.sum(axis=0))
    for table, tier, amounts in (("demand", "customer", demand), ("supply", "source", supply)):
        keys = _every_row(**{tier: tables[f"{tier}s"]["id"]}, product=products, day=days)
        tables[table] = keys | {"amount": amounts.ravel()}

    _add_warehouses(draft, demand.sum(axis=0), unit_cost)
    tables["vehicles"] = {
        "id": ["van", "truck"],
        "capacity": [20 * options.products, 100 * options.products],
        "cost_per_distance": [0.3, 0.7],
    }


def _add_warehouses(draft: DraftInstance, demand: Floats, unit_cost: Floats) -> None:
    """`demand` is the total of each product on each day."""
    rng, count, needed = draft.rng, draft.options.facilities, draft.usual_open
    peak = demand.sum(axis=0).max()
    cost_per_km = 0.35 * float(unit_cost @ demand.sum(axis=1))
    capacity = draft.add_sites("facilities", needed, 1.2 * peak / needed, cost_per_km)
    facilities = draft.tables["facilities"]
    facilities["handling_cost"] = rng.uniform(0.2, 0.8, count).round(2)
    facilities["distance_to_rail"] = rng.uniform(0.5, 25, count).round(1)
    facilities["distance_to_road"] = rng.uniform(0.2, 10, count).round(1)
    # A kilometre of access weighs a hundredth of a warehouse, at any size.
    weight = max(1.0, round(facilities["opening_cost"].mean() / 100))
    draft.settings |= {"weight_rail": weight, "weight_road": weight}

    room = np.outer(capacity, demand.sum(axis=1) / demand.sum()).ravel()
    keys = _every_row(facility=facilities["id"], product=draft.tables["products"]["id"])
    draft.tables["facility_products"] = keys | {
        "stock": np.floor(room * rng.uniform(0, 0.05, len(room))),
        "min_inflow": np.floor(room * 0.05),
        "throughput": np.ceil(room * rng.uniform(0.9, 1.2, len(room))),
    }


def _every_row(**keys: Sequence[Any]) -> dict[str, Any]:
    """The key columns of a table with a row for each combination."""
    return dict(zip(keys, zip(*itertools.product(*keys.values()), strict=True), strict=True))
