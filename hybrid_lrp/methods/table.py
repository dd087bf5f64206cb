"""The table of methods. Adding one takes one file and one row.

A method's module has `solve(instance, run, parameters) -> Outcome` and, if it takes any, a
dataclass `Parameters`. Modules are imported on first use, which keeps start-up quick.
"""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.parameters import NoParameters
from hybrid_lrp.instances.runtime.run import Outcome, Run
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.methods.own import load_own_method

ROUTERS = ("search", "ortools", "ant-colony")


class Row(NamedTuple):
    name: str
    problems: tuple[str, ...]
    module: str  # below `hybrid_lrp`
    router: str | None = None  # the default, for a method that takes one


TABLE = (
    Row("auto", PROBLEMS, "methods.auto"),
    Row("exact", PROBLEMS, "formulations.exact"),
    Row("search", ROUTED, "heuristics.search.routed"),
    Row("search", ("two-stage", "siting", "multi-criteria"), "methods.flow_search"),
    Row("hybrid", ROUTED, "methods.hybrid", router="search"),
    Row("ga", ("two-stage",), "heuristics.genetic.two_stage"),
    Row("ga", ("two-echelon",), "heuristics.genetic.two_echelon"),
    Row("ga", ("multi-criteria",), "heuristics.genetic.multi_criteria"),
    Row("random", ("multi-criteria",), "heuristics.genetic.multi_criteria.baseline"),
    Row("gga", ("location-routing",), "heuristics.genetic.location_routing.gga"),
    Row("hga1", ("location-routing",), "heuristics.genetic.location_routing.hga1"),
    Row("hga2", ("location-routing",), "heuristics.genetic.location_routing.hga2"),
    Row("radiation", ("siting", "location-routing"), "heuristics.siting.radiation", "ant-colony"),
    Row("ant-colony", ("siting", "location-routing"), "heuristics.siting.ant_colony", "ant-colony"),
)


@dataclass(frozen=True)
class Method:
    """A method, loaded and ready to call."""

    name: str
    solve: Callable[[Instance, Run, Any], Outcome]
    parameters: type = NoParameters
    router: str | None = None
    is_own: bool = False  # a user's function


def method_names(problem: str) -> list[str]:
    return [row.name for row in TABLE if problem in row.problems]


def find_method(method: str | Callable[..., Any], problem: str) -> Method:
    """A method of the table by name, a user's function, or one named `file.py:function`."""
    if callable(method) or ":" in str(method):
        name, solve = load_own_method(method)
        return Method(name, solve, is_own=True)
    for row in TABLE:
        if row.name == method and problem in row.problems:
            module = importlib.import_module(f"hybrid_lrp.{row.module}")
            parameters = getattr(module, "Parameters", NoParameters)
            return Method(row.name, module.solve, parameters, row.router)
    raise InputError(unknown_method(str(method), problem))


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
