"""What the trips of a leg cost, and which depot they give each stop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, Trip


def lanes(leg: Leg, depot: int, stops: Sequence[int] | Ints) -> Floats:
    """The length of each lane of a round trip, the return last."""
    home = leg.depot_places[[depot]]
    places = np.concatenate([home, leg.stop_places[np.asarray(stops, np.int64)], home])
    return leg.distances.between(places[:-1], places[1:], leg.name)


def driving_cost(leg: Leg, trip: Trip) -> float:
    """The vehicle's fixed cost and its cost of travel."""
    fleet, length = leg.fleet, lanes(leg, trip.depot, trip.stops).sum()
    return float(fleet.fixed_cost[trip.vehicle] + fleet.cost_per_distance[trip.vehicle] * length)


def trips_cost(leg: Leg, trips: Sequence[Trip]) -> float:
    """Driving, and the handling and emergencies of the stops."""
    return sum(
        driving_cost(leg, trip) + float(leg.assignment_cost[trip.depot, trip.stops].sum())
        for trip in trips
    )


def hosted(leg: Leg, open_depots: Ints) -> tuple[Ints, Ints]:
    """The open depots that stand at a stop, and those stops."""
    depots = open_depots[leg.hosts[open_depots] >= 0]
    return depots, leg.hosts[depots]


def stops_to_route(leg: Leg, open_depots: Ints) -> Ints:
    return np.setdiff1d(np.arange(len(leg.stop_ids)), hosted(leg, open_depots)[1])


@dataclass(frozen=True, eq=False)
class Layout:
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

    def without_idle(self) -> "Layout":
        """Close the dearest depots that serve nobody, as far as the rules allow."""
        depots = self.leg.depots
        idle = np.setdiff1d(self.open_depots, self.assignment)
        idle = idle[~depots.forced_open[idle]]
        idle = idle[np.argsort(-depots.opening_cost[idle], kind="stable")]
        closing = idle[: max(0, len(self.open_depots) - self.leg.min_open)]
        return replace(self, open_depots=np.setdiff1d(self.open_depots, closing))


def depot_loads(leg: Leg, assignment: Ints) -> Floats:
    return np.bincount(assignment, leg.depot_demand, len(leg.depots)).astype(np.float64)


def layout_of(leg: Leg, plan: Plan) -> Layout:
    """One leg of a checked plan."""
    ids = plan.sources if leg.name == "trunk" else plan.facilities
    open_depots = np.array(sorted(leg.depots.index[id_] for id_ in ids), dtype=np.int64)
    return Layout(leg, open_depots, leg.trips(plan.routes))


def plan_of(*layouts: Layout) -> Plan:
    """The plan of a delivery layout, and of a trunk layout if there is one."""
    opened = {one.leg.name: [*one.leg.depots.id[one.open_depots]] for one in layouts}
    return Plan(
        sources=opened.get("trunk", ()),
        facilities=opened.get("delivery", ()),
        routes=[one.leg.route(trip) for one in layouts for trip in one.trips],
    )
