"""Three routers behind one interface: each routes one leg from a fixed choice of depots.

A router may move a stop to any open depot at which `leg.assignment_cost` is finite. A stop that
hosts an open depot is on no trip, but takes that depot's capacity.
"""

import importlib
from collections.abc import Callable
from typing import NamedTuple

from hybrid_lrp.heuristics.routers.task import Spare
from hybrid_lrp.heuristics.routers.trips import Layout, stops_to_route
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.legs import Leg, Trip
from hybrid_lrp.instances.runtime.run import Run

Router = Callable[[Leg, Ints, Ints, Run], list[Trip] | None]


class Row(NamedTuple):
    module: str  # below `hybrid_lrp.heuristics`; it has a `route_fixed_sites`
    steps_per_stop: int  # the iterations after which a single tour seldom gets shorter


TABLE = {
    "search": Row("search.routed", 100),
    "ortools": Row("routers.or_tools", 5),
    "ant-colony": Row("routers.ants", 10),
}


def find_router(name: str) -> Router:
    module = importlib.import_module(f"hybrid_lrp.heuristics.{TABLE[name].module}")
    router: Router = module.route_fixed_sites
    return router


def lay_out(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> Layout | None:
    """Trips by `run.router` that keep every rule, or None if it finds none.

    `assignment` proposes a depot for each stop. Depots that end up idle are closed. Pass a
    `Run.subproblem`, since a leg's cost is not a plan's; a router may build on its `start`.
    """
    if Spare(leg, open_depots).overdrawn:
        return None
    has_stops = len(stops_to_route(leg, open_depots)) > 0
    trips = find_router(run.router)(leg, open_depots, assignment, run) if has_stops else []
    return None if trips is None else Layout(leg, open_depots, trips).without_idle()
