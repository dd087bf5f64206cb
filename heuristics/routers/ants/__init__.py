"""The `ant-colony` router: a colony for each depot, or one for all where that fails."""

from functools import partial

from hybrid_lrp.heuristics.routers.ants.system import AntParameters, ant_trips
from hybrid_lrp.heuristics.routers.pieces import route_by_pieces
from hybrid_lrp.heuristics.routers.task import Spare, on_leg
from hybrid_lrp.heuristics.routers.trips import stops_to_route
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run

KEEPS = FORMAT_1

MOST_NODES_IN_ONE_COLONY = 1_500


def route_fixed_sites(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> list[Trip] | None:
    """An iteration is one cycle of each colony."""
    colony = partial(ant_trips, parameters=AntParameters())
    trips = route_by_pieces(leg, open_depots, assignment, run, colony)
    if trips is not None:
        return trips
    spare, stops = Spare(leg, open_depots), stops_to_route(leg, open_depots)
    too_large = len(stops) + len(open_depots) > MOST_NODES_IN_ONE_COLONY
    if spare.overdrawn or too_large or run.should_stop():
        return None
    trips = colony(spare.task(open_depots, stops), run)
    return None if trips is None else on_leg(trips, open_depots, stops)
