"""What it will cost to route each stop from each depot, before the routes exist."""

import numpy as np

from hybrid_lrp.heuristics.routers.routed_leg import RoutedLeg
from hybrid_lrp.heuristics.routers.trips import trips_cost
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import bridged, fits_alone, may_serve, usual_vehicle

# Routes flatter the depots they were made for, so the first estimate keeps this much weight.
WEIGHT_OF_FIRST_ESTIMATE = 0.4
# A trunk stop pays this share of a round trip whatever its load, and the rest by its load.
SHARE_PER_VISIT = 0.5


def round_trips(leg: Leg, load: float) -> tuple[Floats, float]:
    """[depot, stop]: the cost of a trip there and back in the usual vehicle; and its capacity."""
    length = bridged(leg.outbound) + bridged(leg.inbound)
    vehicle = usual_vehicle(leg.fleet, float(length.mean()) if length.size else 0.0, load)
    cost = leg.fleet.fixed_cost[vehicle] + leg.fleet.cost_per_distance[vehicle] * length
    return cost, float(leg.fleet.capacity[vehicle])


class DeliveryEstimates:
    """At first a stop pays for the share of a round trip that it fills (Daganzo's radial term)."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        # Even a stop with no demand takes some of a route.
        weights = leg.demand + (0.1 * leg.demand.mean() if leg.demand.any() else 1.0)
        self.weights = weights * ((leg.demand.sum() or 1.0) / (weights.sum() or 1.0))
        cost, capacity = round_trips(leg, leg.demand.sum())
        full_load = np.minimum(leg.depots.capacity, min(capacity, self.weights.sum()))[:, None]
        share = self.weights / np.maximum(full_load, self.weights)
        # A stop that no vehicle can reach on its own may well fit no route.
        self.first = cost * np.where(fits_alone(leg), share, share + 1)
        self.exact = np.where(may_serve(leg), leg.assignment_cost, np.inf)
        self.seen, self.times_seen = np.zeros_like(cost), np.zeros(len(weights))

    def costs(self) -> Floats:
        """[facility, customer], with handling and emergencies; infinity where it may not serve."""
        trust = (1 - WEIGHT_OF_FIRST_ESTIMATE) * (self.times_seen > 0)
        routing = (1 - trust) * self.first + trust / np.maximum(self.times_seen, 1) * self.seen
        hosting = np.flatnonzero(self.leg.hosts >= 0)
        routing[hosting, self.leg.hosts[hosting]] = 0.0
        return routing + self.exact

    def correct(self, routed: RoutedLeg) -> None:
        """Price each route found from every depot, and share that among its stops.

        A route is opened where the depot fits in best, as in Prins et al. 2007.
        """
        leg, trips = self.leg, routed.trips
        if not trips:
            return
        stops = np.concatenate([trip.stops for trip in trips])
        following = np.concatenate([np.roll(trip.stops, -1) for trip in trips])
        sizes = np.array([len(trip.stops) for trip in trips])
        starts, vehicles = np.cumsum(sizes) - sizes, [trip.vehicle for trip in trips]
        ring = leg.distances.between(leg.stop_places[stops], leg.stop_places[following], leg.name)
        ring = np.where(np.isinf(ring), bridged(leg.outbound).max() * 2, ring)
        detours = bridged(leg.inbound)[:, stops] + bridged(leg.outbound)[:, following] - ring
        length = np.add.reduceat(ring, starts) + np.minimum.reduceat(detours, starts, axis=1)
        cost = leg.fleet.fixed_cost[vehicles] + leg.fleet.cost_per_distance[vehicles] * length
        per_weight = cost / np.add.reduceat(self.weights[stops], starts)
        self.seen[:, stops] += np.repeat(per_weight, sizes, axis=1) * self.weights[stops]
        self.times_seen[stops] += 1


class TrunkEstimates:
    """A cost per visit and one per unit, scaled to what the trunk routes so far have cost."""

    def __init__(self, leg: Leg, total_load: float) -> None:
        """`leg` has every facility as a stop."""
        cost, capacity = round_trips(leg, total_load)
        share = np.where(fits_alone(leg), SHARE_PER_VISIT, SHARE_PER_VISIT + 1)
        self.per_visit = cost * share
        self.per_unit = cost * (1 - SHARE_PER_VISIT) / (min(capacity, total_load) or 1.0)
        self.may_feed = may_serve(leg)
        self.estimated = self.found = 0.0

    def costs(self) -> tuple[Floats, Floats]:
        """[source, facility]: per visit, with infinity where it may not feed; and per unit."""
        factor = self.found / self.estimated if self.estimated else 1.0
        return np.where(self.may_feed, factor * self.per_visit, np.inf), factor * self.per_unit

    def correct(self, routed: RoutedLeg, facilities: Ints) -> None:
        lanes = routed.assignment, facilities
        self.estimated += self.per_visit[lanes].sum() + self.per_unit[lanes] @ routed.leg.demand
        self.found += trips_cost(routed.leg, routed.trips)
