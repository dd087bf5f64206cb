"""How large a model would be, known without building it."""

import os

import numpy as np

from hybrid_lrp.formulations.models.routing.listing import route_count
from hybrid_lrp.formulations.models.routing.rules import most_resources
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import delivery_leg
from hybrid_lrp.instances.solver.site_choice import delivery_distances

# For a variable or a constraint, in Pyomo and HiGHS together.
BYTES_PER_ITEM = 2_500
ASSUMED_MEMORY = 8e9  # where the system does not tell
TINY_SIZE = 1_500


def model_size(instance: Instance, formulation: str = "flow") -> int:
    """Roughly the number of variables and constraints of the exact model."""
    sources, facilities = len(instance.sources), len(instance.facilities)
    customers = len(instance.customers)
    if instance.is_routed:
        size = _leg_size(instance, "delivery", facilities, customers, formulation)
        if instance.problem == "two-echelon":
            size += _leg_size(instance, "trunk", sources, facilities, formulation)
        return size
    lanes = _delivery_lanes(instance) + sources * facilities
    if instance.problem != "multi-criteria":
        return 2 * lanes + sources + facilities + customers
    lanes += facilities**2 + sources * customers * instance.settings.direct_delivery
    days = max(instance.supply.day.max(initial=1), instance.demand.day.max(initial=1))
    return int(days) * lanes * (2 * len(instance.products) + 2 * len(instance.vehicles) + 2)


def _delivery_lanes(instance: Instance) -> int:
    pairs = len(instance.facilities) * len(instance.customers)
    if np.isfinite(instance.settings.max_service_distance):
        return int(np.isfinite(delivery_distances(instance)).sum())
    if isinstance(instance.distances, ListedDistances):
        return min(pairs, len(instance.distances.lengths))
    return pairs


def _leg_size(instance: Instance, leg: str, depots: int, stops: int, formulation: str) -> int:
    if formulation == "routes" and leg == "delivery":
        return route_count(delivery_leg(instance)) + 3 * depots * stops
    fleet, arcs = instance.fleet(leg), stops * (stops + 2 * depots)
    if isinstance(instance.distances, ListedDistances):
        arcs = min(arcs, 2 * len(instance.distances.lengths) + 2 * depots * stops)
    if formulation == "paper":  # one of its constraints is as long as several
        return int(np.minimum(fleet.count, depots).sum()) * arcs * (1 + depots // 8) + arcs
    return int(arcs * (len(fleet) + 3 * most_resources(fleet) + depots / 2))


def _memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return ASSUMED_MEMORY


def require_fit(instance: Instance, formulation: str = "flow") -> None:
    """Refuse a model that would take more than half of this machine's memory."""
    size = model_size(instance, formulation)
    if size * BYTES_PER_ITEM > _memory() / 2:
        raise InputError(
            f"the exact model would have about {size:,} variables and constraints, and would not "
            f"fit in memory (about {size * BYTES_PER_ITEM / 1e9:,.0f} GB). Use the method auto, "
            "which gives a plan with a proven gap at any size, or search"
        )


def is_tiny(instance: Instance, formulation: str = "flow") -> bool:
    """Whether building and solving it can be trusted to stop on time without being killed."""
    return model_size(instance, formulation) <= TINY_SIZE
