"""One Pyomo model per problem, each written beside its mathematics."""

import importlib
from typing import Any

from hybrid_lrp.formulations.models.size import require_fit
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance

FORMULATIONS = ("flow", "paper")

_MODELS = {
    "two-stage": ("two_stage", "TwoStageModel"),
    "siting": ("siting", "SitingModel"),
    "multi-criteria": ("multi_criteria", "MultiCriteriaModel"),
    "location-routing": ("routed", "RoutedModel"),
    "two-echelon": ("routed", "RoutedModel"),
}


def model(instance: Instance, formulation: str = "flow") -> Any:
    """The instance as a Pyomo model, indexed by your own ids, to extend or to solve elsewhere.

    `model.criterion[name]` is each part of the cost. After a solve, `model.to_plan()` gives the
    plan; `model.set_plan(plan)` loads one as a warm start. For `two-echelon`,
    `formulation="paper"` is the three-index model of Angarita (2022).
    """
    require_model(instance, formulation)
    module, name = ("paper", "PaperModel") if formulation == "paper" else _MODELS[instance.problem]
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
    require_fit(instance, formulation)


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
