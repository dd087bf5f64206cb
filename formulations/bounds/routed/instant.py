"""The instant bound: a location problem in which each customer pays a share of its route."""

from collections.abc import Callable, Iterator

import numpy as np

from hybrid_lrp.formulations import counting
from hybrid_lrp.formulations.bounds.routed.location import CapacitatedLocation, ascend
from hybrid_lrp.formulations.bounds.routed.shares import LengthShares, ShareEffort
from hybrid_lrp.formulations.geometry import strips
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.arrays import Floats, Ints, scaled, with_tolerance
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Vehicles

KEEPS = FORMAT_1  # for `lagrangian` too, which works harder on the same relaxation

INSTANT_EFFORT = ShareEffort(shortest_paths=700, nearest_lanes=1_500)
INSTANT_PAIRS = 150_000  # of a customer and a facility that could serve it
INSTANT_STEPS = 20


def instant_bound(instance: Instance) -> float:
    if not can_bound(instance, KEEPS):
        return 0.0
    relaxation = LocationRelaxation(instance, INSTANT_EFFORT)
    bounds = [
        bound
        for location in relaxation.locations(INSTANT_PAIRS)
        for bound in ascend(location, INSTANT_STEPS)
    ]
    return Rounding.of(instance).safe(max(bounds, default=0.0))


class LocationRelaxation:
    """Location problems whose optima are below that of a routed instance."""

    def __init__(
        self,
        instance: Instance,
        effort: ShareEffort,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.instance, self.effort, self.should_stop = instance, effort, should_stop
        self.sites = np.flatnonzero(~instance.facilities.forced_closed)
        self.facilities = instance.facilities.take(self.sites)
        self.places = instance.places("facility")[self.sites]
        self.total = float(instance.customers.demand.sum())
        self.fleet = counting.usable_fleet(instance, "delivery")
        self.shares = LengthShares(
            instance.distances, "delivery", self.places, instance.places("customer"), effort
        )

    def locations(self, most_pairs: int) -> Iterator[CapacitatedLocation]:
        """One with radial shares and, unless they are plainly weaker, one with local shares."""
        if len(self.sites) == 0 or (radial := self._location(most_pairs, local=False)) is None:
            return
        yield radial
        local = self._location(most_pairs, local=True) if self.shares.has_local else None
        if local and local.cost.min(axis=1).sum() > 0.8 * radial.cost.min(axis=1).sum():
            yield local

    def _location(self, most_pairs: int, local: bool) -> CapacitatedLocation | None:
        """None if it is time to stop."""
        demand, site_count = self.instance.customers.demand, len(self.sites)
        kept = min(site_count, max(4, most_pairs // max(1, len(demand))))
        site: Ints = np.tile(np.arange(kept), (len(demand), 1))
        cost, limit = np.empty(site.shape), np.full(len(demand), np.inf)
        unit_cost = self.facilities.handling_cost + self._trunk_cost_per_unit()
        for part in strips(len(demand), site_count):
            if self.should_stop():
                return None
            strip = self._serving_cost(part, unit_cost, local)
            if kept < site_count:
                order = np.argpartition(strip, kept, axis=1)[:, : kept + 1]
                strip = np.take_along_axis(strip, order, axis=1)
                site[part], limit[part] = order[:, :kept], strip[:, kept]
            cost[part] = strip[:, :kept]
        return CapacitatedLocation(
            opening=self.facilities.opening_cost,
            capacity=counting.room(self.facilities.capacity, self.total),
            forced=self.facilities.forced_open,
            fewest=counting.fewest_facilities(self.instance),
            most=self.instance.settings.max_facilities,
            demand=demand,
            site=site,
            cost=cost,
            price_limit=limit,
            constant=self._fixed_costs(),
        )

    def _serving_cost(self, part: slice, unit_cost: Floats, local: bool) -> Floats:
        """[customer, facility], for a strip of the customers."""
        settings, customers = self.instance.settings, self.instance.customers
        demand, direct = customers.demand[part, None], self.shares.direct(part)
        if local:
            rate = self.fleet.cost_per_distance.min() if len(self.fleet) else 0.0
            cost = scaled(rate, self.shares.local(part, direct))
        else:
            rate = self._rate_per_unit(self.fleet, self.facilities.capacity)
            cost = _times(demand * rate, self.shares.round_trips(part, direct))
        cost[self.instance.hosts[self.sites] == np.arange(len(customers))[part, None]] = 0.0
        if unit_cost.any():
            cost += demand * unit_cost
        if (emergencies := customers.emergencies[part, None]).any():
            trips = scaled(settings.emergency_cost * emergencies, direct)
            cost += np.where(emergencies > 0, trips, 0.0)
        cost[direct > with_tolerance(settings.max_service_distance)] = np.inf
        return cost

    def _rate_per_unit(self, fleet: Vehicles, depot_capacity: Floats) -> Floats:
        """For each depot, the least that it costs to move one unit over one unit of distance."""
        load = counting.room(np.minimum(fleet.capacity[:, None], depot_capacity), self.total)
        rates = np.full(load.shape, np.inf)
        np.divide(fleet.cost_per_distance[:, None], load, out=rates, where=load > 0)
        least = rates.min(axis=0, initial=np.inf)
        return np.where(np.isfinite(least), least, 0.0)

    def _trunk_cost_per_unit(self) -> Floats:
        """For each facility, the radial share of a unit on the trunk leg."""
        instance, usable = self.instance, ~self.instance.sources.forced_closed
        if not usable.any():
            return np.zeros(len(self.sites))
        sources = instance.places("source")[usable]
        shares = LengthShares(instance.distances, "trunk", sources, self.places, self.effort)
        fleet = counting.usable_fleet(instance, "trunk")
        rate = self._rate_per_unit(fleet, instance.sources.capacity[usable])
        trips = shares.round_trips(slice(None), shares.direct(slice(None)))
        least = scaled(rate, trips).min(axis=1)
        return np.where(np.isfinite(least), least, 0.0)

    def _fixed_costs(self) -> float:
        """Of the vehicles on both legs, and of the sources."""
        instance = self.instance
        amount, stops = counting.routed_demand(instance)
        cost = counting.least_fleet_cost(self.fleet, amount, stops, len(instance.customers))
        if instance.problem == "two-echelon":
            fleet = counting.usable_fleet(instance, "trunk")
            stops = counting.fewest_facilities(instance)
            cost += counting.least_fleet_cost(fleet, self.total, stops, len(self.sites))
            cost += counting.least_source_cost(instance)
        return cost


def _times(rate: Floats, distance: Floats) -> Floats:
    """`scaled`, but quicker where no lane is missing."""
    return rate * distance if np.isfinite(distance).all() else scaled(rate, distance)
