"""A routed problem in the forms and scales that the search needs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_lrp.heuristics.lrp.layouts import data
from hybrid_lrp.heuristics.routing.network import build_network, padded_for_sums
from hybrid_lrp.heuristics.routing.state import NONE, SITE, Network
from hybrid_lrp.instances import schema
from hybrid_lrp.instances.arrays import Floats, Ints, Records, Texts
from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.compiled_leg import compile_leg, padded
from hybrid_lrp.instances.solver.legs import Leg, delivery_leg, trunk_leg
from hybrid_lrp.instances.solver.reach import within_reach

PAIRS_IN_A_STRIP = 100_000
# Past so many pairs of a depot and a stop, one pass over them is long enough to miss a time limit.
MANY_PAIRS = 200_000
_WHATEVER_THE_LIMITS = (
    *("network", "far", "round_trips", "route_cost", "barring_cost", "assignment_cost"),
    "_similar_depots",
)


@dataclass(frozen=True, eq=False)
class RoutedProblem:
    leg: Leg
    trunk: Leg | None = None  # to all of `leg`'s depots, in their order
    reserves_capacity: bool = False

    @cached_property
    def network(self) -> Network:
        return build_network(self.leg)

    @cached_property
    def all_stops(self) -> Ints:
        return np.arange(len(self.leg.stop_ids))

    @property
    def _is_symmetric(self) -> bool:
        return isinstance(self.leg.distances, ComputedDistances)

    @property
    def inbound(self) -> Floats:
        """The leg's, which on a large one is better not computed again."""
        return self.leg.outbound if self._is_symmetric else self.leg.inbound

    @cached_property
    def far(self) -> float:
        """For estimates, the length of a missing lane."""
        lengths = (self.leg.outbound, self.inbound)
        return 2 * max(np.max(d, where=np.isfinite(d), initial=0.0) for d in lengths) or 1.0

    @cached_property
    def round_trips(self) -> Floats:
        """[depot, stop]: out and back."""
        if self._is_symmetric:
            return 2 * self.inbound
        return np.minimum(self.leg.outbound, self.far / 2) + np.minimum(self.inbound, self.far / 2)

    def distances_from(self, stop: int) -> Floats:
        """To every stop."""
        leg = self.leg
        lanes = leg.distances.between(leg.stop_places[stop], leg.stop_places, leg.name)
        return np.minimum(lanes, self.far)

    @cached_property
    def typical_vehicle(self) -> tuple[float, float, float]:
        """The capacity, fixed cost and rate of the fleet's average usable type."""
        fleet = self.leg.fleet
        usable = fleet.take(fleet.count > 0) if (fleet.count > 0).any() else fleet
        capacity = np.minimum(usable.capacity, self.leg.demand.sum()).mean()
        return capacity, usable.fixed_cost.mean(), usable.cost_per_distance.mean()

    @cached_property
    def stop_cost(self) -> float:
        """The cost of driving to a stop's eighth neighbour: the scale of one small change."""
        leg, (_, fixed_cost, rate) = self.leg, self.typical_vehicle
        near = self.network.neighbours[:, :9][:, -1]
        lanes = leg.distances.between(leg.stop_places, leg.stop_places[near], leg.name)
        length = np.minimum(lanes, self.far / 2).mean() or self.round_trips.mean() / 20
        return float(rate * length or fixed_cost / 10 or self._dearest_assignment / 10 or 1.0)

    @cached_property
    def route_cost(self) -> float:
        """The scale of what one more route costs."""
        _, fixed_cost, rate = self.typical_vehicle
        spread = np.ptp(np.minimum(self.leg.assignment_cost, self._dearest_assignment), axis=0)
        return float(fixed_cost + rate * self.round_trips.mean() + spread.mean() + self.stop_cost)

    @cached_property
    def _dearest_assignment(self) -> float:
        costs = self.leg.assignment_cost
        return float(np.max(costs, where=np.isfinite(costs), initial=0.0))

    @cached_property
    def barring_cost(self) -> float:
        """For estimates, the cost of serving a stop from a depot that may not or cannot."""
        opening = self.leg.depots.opening_cost.max()
        return float(4 * (opening + self._dearest_assignment + self.route_cost))

    @cached_property
    def assignment_cost(self) -> Floats:
        """[depot, stop], with what is barred or looks out of reach at `barring_cost`."""
        leg = self.leg
        is_barred = np.isinf(leg.assignment_cost) | ~within_reach(leg, self.round_trips)
        if not is_barred.any():
            return leg.assignment_cost
        hosted = np.flatnonzero(leg.hosts >= 0)
        is_barred[hosted, leg.hosts[hosted]] = False
        return np.where(is_barred, self.barring_cost, leg.assignment_cost)

    def radial_costs(self, stops: Ints, weight: float, depots: slice = slice(None)) -> Floats:
        """[depot, stop]: the assignment cost, and the stop's share of a round trip."""
        capacity, _, rate = self.typical_vehicle
        demand = self.leg.demand
        share = (demand[stops] + demand.mean()) / (2 * capacity) if capacity else 0.0
        share = np.clip(share, min(0.5, 3 / len(demand)), 1.0)
        assigning, driving = self.assignment_cost[depots], self.round_trips[depots]
        return assigning.take(stops, axis=1) + weight * rate * share * driving.take(stops, axis=1)

    def depot_strips(self) -> list[slice]:
        """The depots, so few at a time that an array over them and all stops stays in the cache."""
        step = 1 + PAIRS_IN_A_STRIP // max(len(self.all_stops), 1)
        return [slice(first, first + step) for first in range(0, len(self.leg.depots), step)]

    @cached_property
    def only_depots(self) -> Ints | None:
        """The open depots, where the rules leave no choice of them."""
        leg = self.leg
        forced, allowed = map(np.flatnonzero, (leg.depots.forced_open, ~leg.depots.forced_closed))
        if len(forced) >= leg.max_open:
            return forced
        return allowed if len(allowed) <= max(leg.min_open, len(forced), 1) else None

    @cached_property
    def sites(self) -> data.LayoutSpace:
        leg, trunk = self.leg, self.trunk
        depots = _candidates(leg.depots, self._total_demand)
        if leg.demand is leg.depot_demand or np.array_equal(leg.demand, leg.depot_demand):
            largest = self.fillable(padded_for_sums(leg.fleet.capacity.max(), self._total_demand))
            routes = np.minimum(leg.depots.max_routes, leg.fleet.count.sum())
            carried = np.where(routes > 0, largest * np.maximum(routes, 1), 0.0) if largest else 0.0
            hosted = leg.at_hosts(leg.demand)
            depots["capacity"] = np.minimum(depots["capacity"], padded(carried + hosted))
        depots["capacity"] = self.fillable(depots["capacity"])
        nothing = np.zeros(0, np.int64)
        above = trunk or leg.take(nothing, nothing)
        compiled = compile_leg(above, most_spots_kept_dense=math.inf)
        compiled.vehicles["capacity"] = self.fillable(
            padded_for_sums(above.fleet.capacity, self._total_demand)
        )
        if self.reserves_capacity:
            depots["reserved"] = leg.depots.capacity
        return data.LayoutSpace(
            depots=depots,
            sources=_candidates(above.depots, self._total_demand),
            trunk=compiled if trunk else compiled._replace(vehicles=compiled.vehicles[:0]),
            similar=self._similar_depots,
            min_open=leg.min_open,
            max_open=leg.max_open,
            max_sources=0 if trunk is None else trunk.max_open,
            has_trunk=trunk is not None,
            reserves_capacity=bool(self.reserves_capacity),
        )

    def fillable(self, capacity: Any) -> Any:
        """What whole demands can fill of a padded capacity: a multiple of their common unit."""
        demand = self.leg.depot_demand
        if not 0 < self._total_demand < 2**53 or (demand != demand.round()).any():
            return capacity
        unit = float(np.gcd.reduce(demand.astype(np.int64)))
        filled = padded_for_sums(np.floor(capacity / unit) * unit, self._total_demand)
        return np.minimum(capacity, filled)

    def restricted(self, capacity: Floats, status: Texts) -> "RoutedProblem":
        """The delivery leg alone, with other depots' limits. It shares the large arrays."""
        depots = replace(self.leg.depots, capacity=capacity, status=status)
        other = RoutedProblem(replace(self.leg, depots=depots))
        vars(other).update({name: getattr(self, name) for name in _WHATEVER_THE_LIMITS})
        return other

    @cached_property
    def _total_demand(self) -> float:
        return float(self.leg.depot_demand.sum())

    @cached_property
    def _similar_depots(self) -> Ints:
        """Depots resemble each other where their distances to the stops do, lanes or none."""
        profiles = self.round_trips[:, :: 1 + len(self.all_stops) // 200].copy()
        squares = (profiles**2).sum(axis=1)
        separation = squares[:, None] + squares - 2 * (profiles @ profiles.T)
        np.fill_diagonal(separation, np.inf)
        return np.argsort(separation, axis=1)

    @cached_property
    def closed_sites(self) -> Records:
        """The routing kernel's sites with nothing open: depots, trunk routes, then sources."""
        depots, sources = len(self.leg.depots), self.sites.sources
        sites = np.zeros(2 * depots + len(sources) if self.trunk else depots, SITE)
        sites["parent"], sites["capacity"] = NONE, np.inf
        sites["capacity"][:depots] = padded_for_sums(self.leg.depots.capacity, self._total_demand)
        sites["max_routes"][:depots] = self.leg.depots.max_routes
        if self.trunk is not None and not self.reserves_capacity:
            sites["capacity"][2 * depots :] = sources["capacity"]
        return sites


def _candidates(sites: schema.Sites, total_demand: float) -> Records:
    records = np.zeros(len(sites), data.CANDIDATE)
    records["opening_cost"], records["max_routes"] = sites.opening_cost, sites.max_routes
    records["capacity"] = padded_for_sums(sites.capacity, total_demand)
    records["forced"], records["barred"] = sites.forced_open, sites.forced_closed
    return records


def problem_of(instance: Instance) -> RoutedProblem:
    if instance.problem != "two-echelon":
        return RoutedProblem(delivery_leg(instance))
    count = len(instance.facilities)
    trunk = trunk_leg(instance, np.arange(count), np.zeros(count))
    return RoutedProblem(delivery_leg(instance), trunk, instance.settings.reserve_capacity)
