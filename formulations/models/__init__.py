"""One Pyomo model per problem, each written beside its mathematics, and the table of them all."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

from hybrid_lrp.formulations.models.routing import listing, rules
from hybrid_lrp.formulations.models.size import require_fit
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.features import FORMAT_1, Features, can_solve, require_kept
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import ROUTED, switches
from hybrid_lrp.instances.solver import clock

DEFAULT = "flow"


class Formulation(NamedTuple):
    name: str
    problems: tuple[str, ...]
    keeps: Features
    model: str  # its module here and its class, which load Pyomo and so are imported late
    unmet_needs: Callable[[Instance], list[str]] = lambda instance: []  # other than features

    def covers(self, instance: Instance) -> bool:
        is_kept = instance.problem in self.problems and can_solve(instance, self.keeps)
        return is_kept and not self.unmet_needs(instance)

    def build(self, instance: Instance) -> Any:
        module, name = self.model.split(".")
        return getattr(clock.load(f"{__name__}.{module}"), name)(instance)


def _unmet_by_listing(instance: Instance) -> list[str]:
    stops, routes = listing.MOST_STOPS, listing.MOST_ROUTES
    need = f"a routed instance of at most {stops} customers and {routes:,} possible delivery routes"
    return [] if listing.has_few_routes(instance) else [need]


def _unmet_by_paper(instance: Instance) -> list[str]:
    if instance.problem != "two-echelon":
        return [f"a two-echelon instance, not {instance.problem}"]
    is_met = {
        "max_routes 1 at every facility": (instance.facilities.max_routes == 1).all(),
        "max_routes 1 at every source": (instance.sources.max_routes == 1).all(),
        "reserve_capacity on": instance.settings.reserve_capacity,
    }
    return [need for need, met in is_met.items() if not met]


_PAPER_KEEPS = FORMAT_1 - {"hosts", "max-distance", "max-duration"}

FORMULATIONS = (
    Formulation(DEFAULT, ("two-stage",), FORMAT_1, "two_stage.TwoStageModel"),
    Formulation(DEFAULT, ("multi-criteria",), FORMAT_1, "multi_criteria.MultiCriteriaModel"),
    Formulation(DEFAULT, ("siting",), FORMAT_1, "siting.SitingModel"),
    Formulation(DEFAULT, ROUTED, rules.KEEPS, "routed.RoutedModel"),
    Formulation("routes", ROUTED, rules.LISTING_KEEPS, "routed.ListedModel", _unmet_by_listing),
    Formulation("paper", ("two-echelon",), _PAPER_KEEPS, "paper.PaperModel", _unmet_by_paper),
)
NAMES = tuple(dict.fromkeys(row.name for row in FORMULATIONS))


def model(instance: Instance, formulation: str = "flow") -> Any:
    """The instance as a Pyomo model, indexed by your own ids, to extend or to solve elsewhere.

    `model.criterion[name]` is each part of the cost. After a solve, `model.to_plan()` gives the
    plan; `model.set_plan(plan)` loads one as a warm start. For small routed problems,
    `formulation="routes"` has a variable for each delivery route in place of each arc. For
    `two-echelon`, `formulation="paper"` is the three-index model of Angarita (2022).
    """
    built = build_model(instance, formulation)
    importlib.import_module("pyomo.environ")  # its solvers and writers
    return built


def build_model(instance: Instance, formulation: str = DEFAULT) -> Any:
    """`model`, for our own link to HiGHS."""
    require_model(instance, formulation)
    return find_formulation(formulation, instance.problem).build(instance)


def find_formulation(name: str, problem: str) -> Formulation:
    """The row for the problem. Failing that another of this name, whose needs say what is wrong."""
    if name not in NAMES:
        raise InputError(unknown_name("formulation", str(name), NAMES))
    named = [row for row in FORMULATIONS if row.name == name]
    return next((row for row in named if problem in row.problems), named[0])


def default_keeps() -> Features:
    """The features that the default model keeps in every problem that can have them."""
    keeps = {problem: find_formulation(DEFAULT, problem).keeps for problem in PROBLEMS}
    unkept = {
        switch.feature.name
        for switch in switches()
        if any(switch.feature.name not in keeps[problem] for problem in switch.problems)
    }
    return frozenset().union(*keeps.values()) - unkept


def require_model(instance: Instance, formulation: str = DEFAULT) -> None:
    """Refuse, before any building, a model that does not cover the instance or would not fit."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}")
    row = find_formulation(formulation, instance.problem)
    if not row.covers(instance):
        who, needs = f"formulation={formulation}", "; ".join(row.unmet_needs(instance))
        advice = _advice([other.name for other in FORMULATIONS if other.covers(instance)])
        if instance.problem in row.problems:
            also = needs and f"It also needs {needs}"
            require_kept(instance, row.keeps, who, ". ".join(filter(None, [also, advice])))
        raise InputError(f"{who} needs {needs}" + (advice and f". {advice}"))
    require_fit(instance, formulation)


def _advice(able: list[str]) -> str:
    if DEFAULT in able:
        return "The default formulation covers everything"
    return f"Use formulation={able[0]}" if able else ""
