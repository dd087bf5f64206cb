"""The table of methods. Adding one takes one file and one row.

A method's module has `solve(instance, run, parameters) -> Outcome`, the set of features that it
`KEEPS` and, if it takes any, a dataclass `Parameters`. Modules are imported on first use, which
keeps start-up quick.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hybrid_lrp.checker import checked_features
from hybrid_lrp.heuristics.routers import ROUTERS, router_keeps
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.features import Features, can_solve, require_kept
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.parameters import NoParameters
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.own import load_own_method


class MethodRow(NamedTuple):
    name: str
    problems: tuple[str, ...]
    module: str  # below `hybrid_lrp`
    router: str | None = None  # the default, for a method that takes one


TABLE = (
    MethodRow("auto", PROBLEMS, "methods.auto"),
    MethodRow("exact", PROBLEMS, "formulations.exact"),
    MethodRow("search", ROUTED, "methods.routed_search"),
    MethodRow("search", ("two-stage", "siting", "multi-criteria"), "methods.flow_search"),
    MethodRow("hybrid", ROUTED, "methods.hybrid", router="search"),
    MethodRow("ga", ("two-stage",), "heuristics.papers.two_stage.ga"),
    MethodRow("ga", ("two-echelon",), "heuristics.papers.two_echelon"),
    MethodRow("ga", ("multi-criteria",), "heuristics.papers.multi_criteria.ga"),
    MethodRow("random", ("multi-criteria",), "heuristics.papers.multi_criteria.baseline"),
    MethodRow("gga", ("location-routing",), "heuristics.papers.location_routing.gga"),
    MethodRow("hga1", ("location-routing",), "heuristics.papers.location_routing.hga1"),
    MethodRow("hga2", ("location-routing",), "heuristics.papers.location_routing.hga2"),
    MethodRow(
        "radiation",
        ("siting", "location-routing"),
        "heuristics.papers.siting.radiation",
        "ant-colony",
    ),
    MethodRow(
        "ant-colony",
        ("siting", "location-routing"),
        "heuristics.papers.siting.ant_colony",
        "ant-colony",
    ),
)


@dataclass(frozen=True)
class Method:
    """A method, loaded and ready to call."""

    name: str
    solve: Callable[[Instance, Run, Any], Outcome]
    keeps: Features
    parameters: type = NoParameters
    router: str | None = None
    is_own: bool = False  # a user's function


def method_names(problem: str) -> list[str]:
    return [row.name for row in TABLE if problem in row.problems]


def find_method(method: str | Callable[..., Any], problem: str) -> Method:
    """A method of the table by name, a user's function, or one named `file.py:function`."""
    if callable(method) or ":" in str(method):
        name, solve = load_own_method(method)
        return Method(name, solve, checked_features(problem), is_own=True)
    for row in TABLE:
        if row.name == method and problem in row.problems:
            module = clock.load(f"hybrid_lrp.{row.module}")
            parameters = getattr(module, "Parameters", NoParameters)
            # `auto` has its plans from `search`. Its other parts step aside where they must.
            keeps = find_method("search", problem).keeps if method == "auto" else module.KEEPS
            return Method(row.name, module.solve, keeps, parameters, row.router)
    raise InputError(unknown_method(str(method), problem))


def require_method_keeps(instance: Instance, method: Method, router: str | None) -> None:
    """Refuse a method or a router that would ignore a feature, and name those that would not."""
    if not can_solve(instance, method.keeps):
        advice = _advice("method", able_methods(instance))
        require_kept(instance, method.keeps, f"method {method.name}", advice)
    # The tours of a siting plan stand outside its rules and its cost.
    if router and instance.is_routed and not can_solve(instance, router_keeps(router)):
        able = [name for name in ROUTERS if can_solve(instance, router_keeps(name))]
        require_kept(instance, router_keeps(router), f"router {router}", _advice("router", able))


def able_methods(instance: Instance) -> list[str]:
    """The methods of its problem that keep all its features."""
    methods = [find_method(name, instance.problem) for name in method_names(instance.problem)]
    return [method.name for method in methods if can_solve(instance, method.keeps)]


def _advice(kind: str, able: list[str]) -> str:
    return f"Use {kind} {' or '.join(able)}" if able else ""


def unknown_method(name: str, problem: str, also: Sequence[str] = ()) -> str:
    """Why a name is no method of this problem, and what to use in its place."""
    if name.endswith(".py"):
        return f"method {name}: name your function too, as {name}:FUNCTION"
    if "," in name:
        return f"method {name}: give one method here; compare sets several side by side"
    message = unknown_name(f"{problem} method", name, [*method_names(problem), *also])
    takers = [row.name for row in TABLE if row.router and problem in row.problems]
    if name in ROUTERS and takers:
        return f"{message} {name} is a router: try method {takers[0]} with router {name}."
    if others := [other for row in TABLE if row.name == name for other in row.problems]:
        return f"{message} {name} solves {listed(others)}."
    return message
