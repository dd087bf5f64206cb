"""Pricing of trunk routes: a set of facilities, and how much each is brought.

Every set is tried. Where there are too many, nearby facilities form one zone, inside which driving
is free and a route serves whom it likes. That allows more than the real routes, so bounds hold.
"""

import math

import numpy as np

from hybrid_lrp.formulations.geometry import shortest_from
from hybrid_lrp.formulations.pricing.network import PricingNetwork, most_routes
from hybrid_lrp.formulations.pricing.trunk_kernels import (
    LoadOffer,
    TrunkFleet,
    price_tours,
    shortest_tours,
)
from hybrid_lrp.formulations.pricing.variables import Columns, OriginalVariables, PricedRoutes
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.legs import Leg

MOST_TOURS = 200_000  # over all sources
MOST_ZONES = 15
MOST_COLUMNS = 30


class TrunkPricer:
    def __init__(self, network: PricingNetwork, variables: OriginalVariables, leg: Leg) -> None:
        self.network, self.variables, self.leg = network, variables, leg
        lanes = leg.distances.between(leg.stop_places[:, None], leg.stop_places, "trunk")
        most_zones = int(np.clip(math.log2(MOST_TOURS / max(1, len(leg.depots))), 4, MOST_ZONES))
        self.zone = _zones(lanes, most_zones)
        sizes = np.bincount(self.zone)
        self.alone = sizes[self.zone] == 1
        # [set, zone]: whether the zone is in the set.
        self.sets = (np.arange(1 << len(sizes))[:, None] >> np.arange(len(sizes)) & 1).astype(float)
        self.service = self.sets @ self._least_by_zone(leg.service_time)
        self.tours = self._tours(lanes)

    def _least_by_zone(self, values: Floats) -> Floats:
        """The least over each zone's facilities, along the first axis."""
        return np.array([values[self.zone == zone].min(axis=0) for zone in np.unique(self.zone)])

    def _tours(self, lanes: Floats) -> Floats:
        """[source, set]: the shortest tour; infinity where the source cannot make one."""
        leg = self.leg
        out, back = self._least_by_zone(leg.outbound.T), self._least_by_zone(leg.inbound.T)
        lanes = self._least_by_zone(self._least_by_zone(lanes).T).T
        if not self.alone.all():  # a real route may enter a zone more than once
            out, back = shortest_from(out, lanes), shortest_from(back, lanes.T)
            lanes = shortest_from(lanes.T, lanes).T
        out, lanes, back = map(np.ascontiguousarray, (out.T, lanes, back.T))
        tours = np.full((len(leg.depots), len(self.sets)), np.inf)
        for source in range(len(tours)):
            tours[source] = shortest_tours(out[source], lanes, back[source])
        if self.network.instance.settings.reserve_capacity:
            reserved = np.where(self.sets, self._least_by_zone(leg.depot_demand), 0.0).sum(axis=1)
            tours[reserved > with_tolerance(leg.depots.capacity[:, None]) * (1 + 1e-12)] = np.inf
        return tours

    def price(self, prices: Floats, usable: Bools) -> PricedRoutes:
        """The cheapest routes between the `usable` sites: the facilities, then the sources."""
        facilities, sources = np.split(usable, [len(self.zone)])
        prize = self._set_prizes(prices, facilities)
        found, least = [], np.zeros(len(sources))
        for source in np.flatnonzero(sources).tolist():
            order, offer, optional = self._offer(prices, source, facilities)
            fleet, vehicles = self._fleet(prices, source), np.zeros(len(self.sets), dtype=np.int64)
            reduced = price_tours(self.tours[source], self.service, prize, offer, fleet, vehicles)
            sets = np.flatnonzero(reduced < 0)
            if len(sets):
                least[source] = reduced.min()
                wanted = max(3, MOST_COLUMNS // int(sources.sum()))
                sets = sets[np.argsort(reduced[sets], kind="stable")[:wanted]]
                loads = self._loads(sets, fleet.room[vehicles[sets]], order, offer)
                visits = self.sets[sets][:, self.zone] * np.where(optional, loads, facilities)
                found.append(self._columns(source, sets, vehicles[sets], visits, loads))
        empty = self.variables.columns(np.zeros(0), np.zeros((0, 0), np.int64), np.zeros((0, 0)))
        losses = -least * np.minimum(self.leg.depots.max_routes, most_routes(self.leg))
        loss = min(losses.sum(), -least.min(initial=0.0) * most_routes(self.leg))
        return PricedRoutes(loss, losses, Columns.joined([empty, *found]))

    def _set_prizes(self, prices: Floats, usable: Bools) -> Floats:
        """For the pairs of facilities in each set; minus infinity where one cannot open."""
        alone, zones = np.flatnonzero(self.alone), self.zone[self.alone]
        pair_price = prices[self.variables.trunk.links[np.ix_(alone, alone)]]
        prize = np.zeros(len(self.sets))
        for one, other in zip(*np.nonzero(np.triu(pair_price, 1)), strict=True):
            both = self.sets[:, zones[one]] * self.sets[:, zones[other]]
            prize += pair_price[one, other] * both
        closed = int(np.sum(1 << self.zone[self.alone & ~usable]))
        prize[np.arange(len(prize)) & closed > 0] = -np.inf
        return prize

    def _offer(self, prices: Floats, source: int, usable: Bools) -> tuple[Ints, LoadOffer, Bools]:
        """The facilities that pay for a load, their offer, and who is visited only for its load."""
        room = self.network.facility_room
        for_visit = np.where(usable, prices[self.variables.trunk.visits[source]], 0.0)
        optional = ~self.alone & (for_visit < 0)
        for_load = prices[self.variables.trunk_loads[source]] + for_visit * optional
        order = np.flatnonzero(usable & (room > 0) & (for_load > 0))
        order = order[np.argsort(-for_load[order] / room[order], kind="stable")]
        zone_prize = np.bincount(self.zone, for_visit * ~optional).astype(float)
        offer = LoadOffer(self.zone[order], room[order], for_load[order] / room[order], zone_prize)
        return order, offer, optional

    def _fleet(self, prices: Floats, source: int) -> TrunkFleet:
        fleet = self.leg.fleet
        return TrunkFleet(
            fleet.fixed_cost - prices[self.variables.trunk.routes[source]],
            fleet.cost_per_distance.copy(),
            np.minimum(with_tolerance(fleet.capacity), self.network.source_room[source]),
            with_tolerance(fleet.max_distance) * (1 + 1e-12),
            with_tolerance(fleet.max_duration) * (1 + 1e-12),
            fleet.speed.copy(),
        )

    def _loads(self, sets: Ints, room: Floats, order: Ints, offer: LoadOffer) -> Floats:
        """[route, facility]: the part of the facility's room that the route fills."""
        wanted = self.sets[sets][:, offer.zone] * offer.room
        left = room[:, None] - (np.cumsum(wanted, axis=1) - wanted)
        loads = np.zeros((len(sets), len(self.zone)))
        loads[:, order] = np.clip(left, 0.0, wanted) / offer.room
        return loads

    def _columns(
        self, source: int, sets: Ints, vehicles: Ints, visits: Floats, loads: Floats
    ) -> Columns:
        fleet, on = self.leg.fleet, self.variables.trunk
        length = self.tours[source, sets]
        cost = fleet.fixed_cost[vehicles] + fleet.cost_per_distance[vehicles] * length
        alone = np.flatnonzero(self.alone)
        one, other = alone[np.array(np.triu_indices(len(alone), 1))]
        shared = [on.visits[source], self.variables.trunk_loads[source], on.links[one, other]]
        variables = on.routes[source, vehicles, None], np.tile(np.hstack(shared), (len(sets), 1))
        amounts = np.ones((len(sets), 1)), visits, loads, visits[:, one] * visits[:, other]
        return self.variables.columns(cost, np.hstack(variables), np.hstack(amounts))


def _zones(lanes: Floats, most: int) -> Ints:
    """A zone for each facility, numbered from 0, by complete-linkage clustering."""
    if len(lanes) <= most:
        return np.arange(len(lanes))
    with clock.loading():
        from scipy.cluster.hierarchy import fcluster, linkage

    apart = np.minimum(lanes, lanes.T)[np.triu_indices(len(lanes), 1)]
    apart = np.minimum(apart, 2 * apart[np.isfinite(apart)].max(initial=1.0))
    return np.unique(fcluster(linkage(apart, "complete"), most, "maxclust"), return_inverse=True)[1]
