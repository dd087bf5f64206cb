"""One Pyomo model per problem, each written beside its mathematics."""

import importlib
from typing import Any

from hybrid_lrp.formulations.models.routing.listing import MOST_ROUTES, MOST_STOPS, route_count
from hybrid_lrp.formulations.models.size import require_fit
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import delivery_leg

FORMULATIONS = ("flow", "routes", "paper")

_MODELS = {
    "two-stage": ("two_stage", "TwoStageModel"),
    "siting": ("siting", "SitingModel"),
    "multi-criteria": ("multi_criteria", "MultiCriteriaModel"),
    "location-routing": ("routed", "RoutedModel"),
    "two-echelon": ("routed", "RoutedModel"),
    "routes": ("routed", "ListedModel"),
    "paper": ("paper", "PaperModel"),
}


def model(instance: Instance, formulation: str = "flow") -> Any:
    """The instance as a Pyomo model, indexed by your own ids, to extend or to solve elsewhere.

    `model.criterion[name]` is each part of the cost. After a solve, `model.to_plan()` gives the
    plan; `model.set_plan(plan)` loads one as a warm start. For small routed problems,
    `formulation="routes"` has a variable for each delivery route in place of each arc. For
    `two-echelon`, `formulation="paper"` is the three-index model of Angarita (2022).
    """
    require_model(instance, formulation)
    module, name = _MODELS[instance.problem if formulation == "flow" else formulation]
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)(instance)


def require_model(instance: Instance, formulation: str = "flow") -> None:
    """Refuse, before any building, a model that does not cover the instance or would not fit."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}")
    if formulation not in FORMULATIONS:
        raise InputError(unknown_name("formulation", str(formulation), FORMULATIONS))
    if formulation == "paper" and (needs := _unmet_by_paper(instance)):
        raise InputError(
            f"formulation=paper needs {'; '.join(needs)}. The default formulation covers everything"
        )
    if formulation == "routes" and not has_few_routes(instance):
        raise InputError(
            f"formulation=routes needs a routed instance of at most {MOST_STOPS} customers and "
            f"{MOST_ROUTES:,} possible delivery routes. The default formulation covers everything"
        )
    require_fit(instance, formulation)


def has_few_routes(instance: Instance, most: float = MOST_ROUTES) -> bool:
    is_small = instance.is_routed and len(instance.customers) <= MOST_STOPS
    return is_small and route_count(delivery_leg(instance)) <= min(most, MOST_ROUTES)


def _unmet_by_paper(instance: Instance) -> list[str]:
    if instance.problem != "two-echelon":
        return [f"a two-echelon instance, not {instance.problem}"]
    vehicles = instance.vehicles
    is_met = {
        "max_routes 1 at every facility": (instance.facilities.max_routes == 1).all(),
        "max_routes 1 at every source": (instance.sources.max_routes == 1).all(),
        "reserve_capacity on": instance.settings.reserve_capacity,
        "no facility with a host": (instance.hosts < 0).all(),
        "no max_distance": (vehicles.max_distance == float("inf")).all(),
        "no max_duration": (vehicles.max_duration == float("inf")).all(),
    }
    return [need for need, met in is_met.items() if not met]
