"""The location stage: HiGHS chooses the sites, and then one facility for each customer."""

import math
from dataclasses import replace

import numpy as np

from hybrid_lrp.formulations.models.location import EstimatedLocation, TrunkOptions, VehicleSizes
from hybrid_lrp.instances.arrays import Bools, Floats, with_tolerance
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.legs import Leg, trunk_leg
from hybrid_lrp.instances.solver.reach import largest_load, most_carried, most_served
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import SiteChoice, facility_choice
from hybrid_lrp.methods.hybrid.estimates import DeliveryEstimates, TrunkEstimates
from hybrid_lrp.methods.hybrid.groups import Groups, cheapest_lanes, grouped, neighbours, rounded
from hybrid_lrp.methods.hybrid.mip import LocationSolution, solve_location
from hybrid_lrp.methods.hybrid.routing import ProposedSites, RoutedPlan

GROUPS_FOR_SITES = (50, 400)  # fewest and most; in between, 1.5 for each facility
GROUPS_FOR_ASSIGNMENT = 1_200
SPARE_LANES_FOR_ASSIGNMENT = 900  # beside each group's cheapest three
SHARE_OF_TIME_FOR_SITES = 0.7
MOST_LANES = 10_000
# The estimates are no better than the wide gap, but among few facilities the narrow one is free.
NARROW_GAP, WIDE_GAP, FEW_FACILITIES = 2e-3, 1e-2, 20
# After each failure of the router, vehicles count for this much less.
CAUTION = 0.95


class LocationStage:
    """Proposes choices of sites, never the same twice, and learns from their routes."""

    def __init__(self, instance: Instance, leg: Leg) -> None:
        self.instance, self.leg, self.total = instance, leg, with_tolerance(leg.demand.sum())
        self.delivery = DeliveryEstimates(leg)
        self.trunk_leg = self.trunk = None
        if instance.problem == "two-echelon":
            count = len(leg.depots)
            self.trunk_leg = trunk_leg(instance, np.arange(count), np.zeros(count))
            self.trunk = TrunkEstimates(self.trunk_leg, self.total)
        self.cut_off: list[tuple[Bools, Bools]] = []
        self.single_source = False  # in the choice of sites too
        self.fill = 1.0  # the share of a vehicle's capacity that the model counts on
        self.coarse = neighbours(leg, int(np.clip(1.5 * len(leg.depots), *GROUPS_FOR_SITES)))
        self.fine = neighbours(leg, GROUPS_FOR_ASSIGNMENT)

    def choose(self, run: Run) -> ProposedSites | None:
        """The best choice not yet cut off; None if there is none, or none in the time."""
        cost = self.delivery.costs()
        if self.trunk is None and len(cost) == 1 and cost.size:
            return self._only_choice(cost)
        groups = grouped(self.leg, self.coarse, cost)
        sites = self._choose_sites(groups, run.stage(SHARE_OF_TIME_FOR_SITES * run.time_left))
        if sites is None:
            return None
        cost[~sites.facilities] = np.inf
        sites = _per_customer(sites, groups)
        assigned = sites if self.single_source else self._assign(sites, cost, run)
        is_ungrouped = len(groups.demand) == len(self.leg.demand)
        if assigned is None and is_ungrouped and not run.should_stop():
            # The customers are few and large, so that splitting them misleads.
            self.single_source = True
            return self.choose(run)
        self.cut_off.append((sites.facilities, sites.sources))
        shares, feeds = (assigned or sites).shares, (assigned or sites).feeds
        return ProposedSites(
            facilities=np.flatnonzero(sites.facilities),
            facility_of=rounded(shares, cost, self.leg.demand, most_served(self.leg)),
            sources=np.flatnonzero(sites.sources),
            source_of=feeds.argmax(axis=0) if len(feeds) else np.full(len(cost), -1),
            estimate=sites.value,
        )

    def count_on_less(self) -> None:
        """After a choice that could not be routed: perhaps no packing fills the vehicles."""
        self.fill *= CAUTION

    def learn(self, routed: RoutedPlan) -> None:
        """Correct the estimates from the routes found."""
        self.delivery.correct(routed.delivery)
        if self.trunk is not None and routed.trunk is not None:
            self.trunk.correct(routed.trunk, routed.delivery.open_depots)

    def _only_choice(self, cost: Floats) -> ProposedSites | None:
        """One facility and no source need no model."""
        is_open, nothing = np.ones(1, bool), np.zeros(0, np.int64)
        if self.cut_off or not facility_choice(self.instance).allows(is_open):
            return None
        self.cut_off.append((is_open, np.zeros(0, bool)))
        estimate = float(self.leg.depots.opening_cost.sum() + cost.sum())
        everyone = np.zeros(cost.size, np.int64)
        if math.isinf(estimate):
            return None
        return ProposedSites(everyone[:1], everyone, nothing, np.full(1, -1), estimate)

    def _choose_sites(self, groups: Groups, run: Run) -> LocationSolution | None:
        """The fewer facilities will open, the more lanes each group needs."""
        data = self._location(groups)
        count = len(data.facilities)
        needed = count * self.total / (data.facilities.capacity.sum() or 1.0)
        lanes = max(10, math.ceil(4 * count / max(1.0, min(needed, data.facilities.max_open))))
        lanes = max(2, min(lanes, MOST_LANES // max(1, len(groups.demand))))
        cost = cheapest_lanes(data.cost, lanes)
        data = replace(data, cost=cost, single_source=self.single_source, cut_off=self.cut_off)
        return solve_location(data, run, NARROW_GAP if count <= FEW_FACILITIES else WIDE_GAP)

    def _assign(self, sites: LocationSolution, cost: Floats, run: Run) -> LocationSolution | None:
        """With the sites fixed. Groups would pack badly, so where there are any they may split."""
        groups = grouped(self.leg, self.fine, cost)
        data = self._location(groups)
        lanes = cheapest_lanes(
            data.cost, 3 + SPARE_LANES_FOR_ASSIGNMENT // (1 + len(groups.demand))
        )
        facilities, customers = np.nonzero(sites.shares > 1e-6)
        used = facilities, groups.of_customer[customers]
        lanes[used] = data.cost[used]
        if (trunk := data.trunk) is not None:
            trunk = trunk._replace(sources=_fixed(trunk.sources, sites.sources))
        data = replace(
            data,
            facilities=_fixed(data.facilities, sites.facilities),
            cost=lanes,
            single_source=len(groups.demand) == len(self.leg.demand),
            trunk=trunk,
        )
        solved = solve_location(data, run, WIDE_GAP)
        return None if solved is None else _per_customer(solved, groups)

    def _location(self, groups: Groups) -> EstimatedLocation:
        leg = self.leg
        room = np.minimum(most_served(leg, self.fill), self.total)
        facilities = replace(facility_choice(self.instance), capacity=room)
        return EstimatedLocation(
            facilities,
            groups.demand,
            groups.hosts,
            groups.cost,
            single_source=False,
            fleet=self._fleet(),
            trunk=self._trunk(),
        )

    def _fleet(self) -> VehicleSizes | None:
        fleet = self.leg.fleet
        if np.isinf(fleet.count[fleet.capacity == largest_load(self.leg)]).any():
            return None
        capacity = np.minimum(with_tolerance(fleet.capacity) * self.fill, self.total)
        sizes, size_of = np.unique(capacity, return_inverse=True)
        available = np.bincount(size_of, fleet.count).astype(np.float64)
        return VehicleSizes(sizes, available, self.leg.depots.max_routes)

    def _trunk(self) -> TrunkOptions | None:
        if self.trunk is None or self.trunk_leg is None:
            return None
        leg, sources = self.trunk_leg, self.instance.sources
        reserved = leg.depot_demand if self.instance.settings.reserve_capacity else None
        most_taken = self.total if reserved is None else with_tolerance(reserved.sum())
        capacity = np.minimum(with_tolerance(sources.capacity), most_taken)
        forced = sources.forced_open, sources.forced_closed
        choice = SiteChoice(sources.id, sources.opening_cost, capacity, *forced, 0, leg.max_open)
        carried = np.minimum(with_tolerance(most_carried(leg)) * self.fill, self.total)
        return TrunkOptions(choice, carried, *self.trunk.costs(), reserved)


def _fixed(sites: SiteChoice, is_open: Bools) -> SiteChoice:
    """Without their opening costs, which would widen the gap in which HiGHS may stop."""
    free = np.zeros(len(sites))
    return replace(sites, opening_cost=free, forced_open=is_open, forced_closed=~is_open)


def _per_customer(solved: LocationSolution, groups: Groups) -> LocationSolution:
    return solved._replace(shares=solved.shares[:, groups.of_customer])
