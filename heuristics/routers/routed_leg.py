"""How methods call a router: from open depots to a leg with its trips, and on to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_lrp.heuristics.routers import find_router
from hybrid_lrp.heuristics.routers.trips import (
    Spare,
    depot_loads,
    hosted,
    stops_to_route,
    trips_cost,
)
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip
from hybrid_lrp.instances.solver.run import Run


@dataclass(frozen=True, eq=False)
class RoutedLeg:
    """A leg, solved: its open depots and their trips."""

    leg: Leg
    open_depots: Ints
    trips: Sequence[Trip]

    @cached_property
    def cost(self) -> float:
        """All that the leg adds to the objective."""
        opening = self.leg.depots.opening_cost[self.open_depots].sum()
        hosts = self.leg.assignment_cost[hosted(self.leg, self.open_depots)].sum()
        return float(opening + hosts) + trips_cost(self.leg, self.trips)

    @cached_property
    def assignment(self) -> Ints:
        """The depot of each stop."""
        assignment = np.full(len(self.leg.stop_ids), -1)
        depots, hosts = hosted(self.leg, self.open_depots)
        assignment[hosts] = depots
        for trip in self.trips:
            assignment[list(trip.stops)] = trip.depot
        return assignment

    @property
    def loads(self) -> Floats:
        return depot_loads(self.leg, self.assignment)

    def without_idle(self) -> "RoutedLeg":
        """Close the dearest depots that serve nobody, as far as the rules allow."""
        depots = self.leg.depots
        idle = np.setdiff1d(self.open_depots, self.assignment)
        idle = idle[~depots.forced_open[idle]]
        idle = idle[np.argsort(-depots.opening_cost[idle], kind="stable")]
        closing = idle[: max(0, len(self.open_depots) - self.leg.min_open)]
        return replace(self, open_depots=np.setdiff1d(self.open_depots, closing))


def routed_leg_of(leg: Leg, plan: Plan) -> RoutedLeg:
    """One leg of a checked plan."""
    ids = plan.sources if leg.name == "trunk" else plan.facilities
    open_depots = np.array(sorted(leg.depots.index[id_] for id_ in ids), dtype=np.int64)
    return RoutedLeg(leg, open_depots, leg.trips(plan.routes))


def plan_of(*legs: RoutedLeg) -> Plan:
    """The plan of a routed delivery leg, and of a trunk leg if there is one."""
    opened = {one.leg.name: [*one.leg.depots.id[one.open_depots]] for one in legs}
    return Plan(
        sources=opened.get("trunk", ()),
        facilities=opened.get("delivery", ()),
        routes=[one.leg.route(trip) for one in legs for trip in one.trips],
    )


def route_leg(leg: Leg, open_depots: Ints, assignment: Ints, run: Run) -> RoutedLeg | None:
    """Trips by `run.router` that keep every rule, or None if it finds none.

    `assignment` proposes a depot for each stop. Depots that end up idle are closed. Pass a
    `Run.subproblem`, since a leg's cost is not a plan's; a router may build on its `start`.
    """
    if Spare(leg, open_depots).overdrawn:
        return None
    has_stops = len(stops_to_route(leg, open_depots)) > 0
    trips = find_router(run.router)(leg, open_depots, assignment, run) if has_stops else []
    return None if trips is None else RoutedLeg(leg, open_depots, trips).without_idle()
