"""Generators of `two-stage` and `siting`."""

import math

from hybrid_lrp.instances.generators.network import SIDE_KM, Network

# Full trucks carry the trunk leg, so a unit costs less there.
TRUNK_UNIT_COST = 0.4


def fill_two_stage(network: Network) -> None:
    _add_delivery_leg(network)
    if sources := network.recipe.sources:
        needed, total = math.ceil(sources / 2), network.demand.sum()
        network.add_sites("sources", needed, total / needed, TRUNK_UNIT_COST * total)
        network.settings["max_sources"] = min(sources, needed + 1)


def fill_siting(network: Network) -> None:
    _add_delivery_leg(network)
    if network.has("lost-sales"):
        # A sale pays for a haul of this length, so the remote customers are not worth serving.
        reach = SIDE_KM * network.rng.uniform(0.4, 1.0, network.recipe.customers)
        network.tables["customers"]["lost_sale_cost"] = (network.demand * reach).round()


def _add_delivery_leg(network: Network) -> None:
    needed, count = network.usual_open, network.recipe.facilities
    network.tables["customers"]["demand"] = network.demand
    network.add_sites("facilities", needed, network.share_of_demand(needed), network.demand.sum())
    network.tables["facilities"]["handling_cost"] = network.rng.uniform(1, 3, count).round(1)
    network.settings["max_facilities"] = min(count, 2 * needed)
    if network.recipe.sources:
        network.settings["trunk_unit_cost"] = TRUNK_UNIT_COST
