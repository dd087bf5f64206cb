"""Three routers behind one interface: each routes one leg from a fixed choice of depots.

A router may move a stop to any open depot at which `leg.assignment_cost` is finite. A stop that
hosts an open depot is on no trip, but takes that depot's capacity.
"""

from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.features import Features
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run

Router = Callable[[Leg, Ints, Ints, Run], list[Trip] | None]


class RouterRow(NamedTuple):
    module: str  # below `hybrid_lrp.heuristics`; it has `route_fixed_sites` and `KEEPS`
    steps_per_stop: int  # the iterations after which a single tour seldom gets shorter


ROUTERS = {
    "search": RouterRow("lrp", 100),
    "ortools": RouterRow("routers.or_tools", 5),
    "ant-colony": RouterRow("routers.ants", 10),
}


def find_router(name: str) -> Router:
    router: Router = _module(name).route_fixed_sites
    return router


def router_keeps(name: str) -> Features:
    keeps: Features = _module(name).KEEPS
    return keeps


def _module(name: str) -> ModuleType:
    return clock.load(f"hybrid_lrp.heuristics.{ROUTERS[name].module}")
