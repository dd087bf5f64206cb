"""Routing a leg piece by piece: a depot at a time, and a large depot's stops by neighbourhood."""

from collections.abc import Callable

import numpy as np

from hybrid_lrp.heuristics.routers.trips import Spare, depot_loads, on_leg, stops_to_route
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.distances import Distances
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.reach import bridged
from hybrid_lrp.instances.solver.run import Run

MOST_STOPS_IN_A_PIECE = 500
# When time is up, this many stops can still be given their first trips within a moment.
MOST_STOPS_ROUTED_LATE = 3_000


def neighbourhoods(
    distances: Distances, places: Ints, most: int = MOST_STOPS_IN_A_PIECE
) -> list[Ints]:
    """Positions in `places`, in compact groups of at most `most`, by halving again and again."""
    if len(places) <= most:
        return [np.arange(len(places))]
    from_poles = [bridged(distances.between(places[0], places))]
    for _ in range(2):
        from_poles.append(bridged(distances.between(places[from_poles[-1].argmax()], places)))
    # On a plane, the difference of squares is the position along the line between the poles.
    along = np.argsort(from_poles[1] ** 2 - from_poles[2] ** 2, kind="stable")
    groups = -(-len(places) // most)
    halves = np.split(along, [len(places) * (groups // 2) // groups])
    return [half[part] for half in halves for part in neighbourhoods(distances, places[half], most)]


def route_by_pieces(
    leg: Leg,
    open_depots: Ints,
    assignment: Ints,
    run: Run,
    solve: Callable[[Leg, Run], list[Trip] | None],
) -> list[Trip] | None:
    """Keep the assignment, and let `solve` route each piece in its share of the time."""
    spare, waiting = Spare(leg, open_depots), stops_to_route(leg, open_depots)
    if spare.overdrawn or not np.isin(assignment[waiting], open_depots).all():
        return None
    trips, left = [], len(waiting)
    # The fullest depots first, while the large vehicles are still there.
    loads = depot_loads(leg, np.maximum(assignment, 0))
    for depot in sorted(np.unique(assignment[waiting]), key=lambda depot: -loads[depot]):
        own = waiting[assignment[waiting] == depot]
        for stops in (own[part] for part in neighbourhoods(leg.distances, leg.stop_places[own])):
            if left > MOST_STOPS_ROUTED_LATE and run.should_stop():
                return None
            depots = np.array([depot])
            found = solve(spare.task(depots, stops), run.stage(run.time_left * len(stops) / left))
            if found is None:
                return None
            trips += on_leg(found, depots, stops)
            spare.take(trips[-len(found) :])
            left -= len(stops)
    return trips
