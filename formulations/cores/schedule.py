"""`multi-criteria` on chosen lanes of each day."""

from dataclasses import replace

import numpy as np

from hybrid_lrp.formulations.cores.builder import ProgramBuilder, Term
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.stock import TRIP_TOLERANCE, Schedule, StockNetwork

NOISE = 1e-9  # of an amount, relative to its limit
MOST_NOISE = 1e-7  # a small amount may share its lane with a huge limit


def lane_limits(view: StockNetwork) -> Floats:
    """[day, product, sender, receiver]: the most that some optimal plan sends; 0 for no lane."""
    sent, received = _place_limits(view)
    limits = np.minimum(sent[..., None], received[:, :, None])
    limits *= np.isfinite(view.distance)
    return limits


def count_lanes(view: StockNetwork) -> int:
    """Those of `lane_limits` that are above 0, without making that large array."""
    sent, received = _place_limits(view)
    return int((((sent > 0) @ (1.0 * np.isfinite(view.distance))) * (received > 0)).sum())


def _place_limits(view: StockNetwork) -> tuple[Floats, Floats]:
    goods = np.cumsum(view.supply.sum(axis=2), axis=0) + view.stock.sum(axis=1)
    goods = np.minimum(goods, view.most_goods)
    held = np.minimum(goods[:, :, None], view.facilities.capacity) * ~view.facilities.forced_closed
    sent = np.concatenate([view.useful_supply, held], axis=2)
    received = np.concatenate([np.minimum(held, view.throughput), view.demand], axis=2)
    return sent, received


class ScheduleCore:
    def __init__(
        self,
        view: StockNetwork,
        upper: Floats,
        lower: Floats | None = None,
        trips: bool = True,
    ) -> None:
        """Each amount lies between `lower` and `upper`, which is within `lane_limits`.

        Without `trips` the problem is relaxed: fuel costs the least rate per unit that it can.
        """
        self._view, self._cells, build = view, np.nonzero(upper > 0), ProgramBuilder()
        day, product, sender, receiver = self._cells
        self._upper = upper[self._cells]
        sites = replace(view.facilities, opening_cost=view.site_cost)
        self._opened = build.sites(sites, ~sites.forced_closed, 0.0)
        # A *haul* is a lane on a day, with all products.
        shape = view.shape[0], *view.distance.shape
        hauls, self._haul = np.unique(
            np.ravel_multi_index((day, sender, receiver), shape), return_inverse=True
        )
        self._hauls = np.unravel_index(hauls, shape)
        most_load = np.bincount(self._haul, self._upper, len(hauls)).astype(np.float64)
        cost = view.flow_cost()[product, sender, receiver]
        if not trips:
            cost += view.least_fuel_rate(most_load)[self._haul] * view.distance[sender, receiver]
        self._amount = build.columns(
            cost, self._upper, 0.0 if lower is None else lower[self._cells]
        )
        self._add_balances(build)
        self._used = self._more_trips = np.zeros((len(hauls), 0), np.int64)
        if trips and view.has_fuel:
            self._add_trips(build, most_load)
        else:
            facility = sender - len(view.source_ids)
            tied = (facility >= 0) & (receiver >= len(sites))
            build.limit(self._amount[tied], self._opened[facility[tied]], self._upper[tied])
        self.program, self.ties = build.program(), build.ties()

    def _total(self, place: Ints, places: int, sign: float = 1.0) -> Term:
        """The amounts by day, product and `place`, where that is one of `places`."""
        day, product = self._cells[:2]
        rows = (day * self._view.shape[1] + product) * places + place
        counted = (place >= 0) & (place < places)
        return rows[counted], self._amount[counted], sign

    def _add_balances(self, build: ProgramBuilder) -> None:
        view, opened = self._view, self._opened
        (days, products, sources), count = view.supply.shape, len(opened)
        sender, receiver = self._cells[2:]
        build.rows(view.supply.size, self._total(sender, sources), upper=view.useful_supply.ravel())
        demand, received = view.demand.ravel(), self._total(receiver - count, view.demand.shape[2])
        build.rows(len(demand), received, lower=demand, upper=demand)

        goods = view.most_goods
        each = np.arange(days * products * count).reshape(days, products, count)
        held = build.columns(np.zeros(each.shape), goods[:, None])  # stock plus inflow
        inflow = self._total(receiver, count)
        rows, sent, _ = self._total(sender - sources, count)
        build.rows(each.size, (rows, sent, 1), (each, held, -1), upper=0)
        carried = rows + products * count < each.size
        build.rows(
            each.size,
            inflow,
            (each, held, -1),
            (each[0], opened, view.stock),
            (each[1:], held[:-1], 1),
            (rows[carried] + products * count, sent[carried], -1),
            lower=0,
            upper=0,
        )
        room = np.minimum(view.facilities.capacity, goods.sum())
        store = np.arange(days * count).reshape(days, 1, count)
        build.rows(store.size, (store, held, 1), (store, opened, -room), upper=0)
        door = np.minimum(view.throughput, goods[:, None])
        build.rows(each.size, inflow, (each, opened, -door), upper=0)
        trunk = self._total(np.where(sender < sources, receiver, -1), count)
        build.rows(each.size, trunk, (each, opened, -view.min_inflow), lower=0)

    def _add_trips(self, build: ProgramBuilder, most_load: Floats) -> None:
        """Each haul takes one vehicle type, whose first trip is one way and the others round."""
        view, (_, sender, receiver) = self._view, self._hauls
        capacity, rate = self._fleet()
        size = np.minimum(capacity, most_load[:, None])
        most_more = np.ceil(most_load[:, None] / size) - 1
        trip_cost = view.weights[2] * view.distance[sender, receiver, None] * rate
        self._used = build.columns(trip_cost, 1.0, integer=True)
        self._more_trips = build.columns(2 * trip_cost, most_more, integer=True)
        repeats = most_more > 0
        build.limit(self._more_trips[repeats], self._used[repeats], most_more[repeats])
        haul, each = np.arange(len(most_load))[:, None], np.arange(len(self._amount))
        carried = (haul, self._used, -size), (haul, self._more_trips, -size)
        build.rows(len(haul), (self._haul, self._amount, 1), *carried, upper=0)
        drivers = each[:, None], self._used[self._haul], -self._upper[:, None]
        build.rows(len(each), (each, self._amount, 1), drivers, upper=0, tie=True)
        facility = np.where(receiver < len(self._opened), receiver, sender - len(view.source_ids))
        gates = np.flatnonzero(facility >= 0), self._opened[facility[facility >= 0]], -1
        build.rows(len(haul), (haul, self._used, 1), gates, upper=facility < 0, tie=True)

    def _fleet(self) -> tuple[Floats, Floats]:
        carries = self._view.vehicle_capacity > 0
        return self._view.vehicle_capacity[carries], self._view.vehicle_cost[carries]

    def start(self, schedule: Schedule) -> Floats:
        """A point whose integer columns are those of a solution."""
        values = np.zeros(len(self.program.cost))
        values[self._opened] = schedule.open_facilities
        values[self._amount] = schedule.amounts[self._cells]
        if self._used.size:
            (capacity, rate), loads = self._fleet(), schedule.amounts.sum(axis=1)[self._hauls]
            trips = np.maximum(1, np.ceil(loads[:, None] / capacity - TRIP_TOLERANCE))
            cheapest = np.argmin((2 * trips - 1) * rate, axis=1)
            chosen = (np.arange(len(rate)) == cheapest[:, None]) & (loads[:, None] > 0)
            values[self._used], values[self._more_trips] = chosen, chosen * (trips - 1)
        return values

    def schedule(self, values: Floats) -> Schedule:
        """The solution at a point, without the solver's noise."""
        is_open, amounts = values[self._opened] > 0.5, np.zeros(self._view.shape)
        is_real = values[self._amount] > np.minimum(NOISE * self._upper, MOST_NOISE)
        if self._used.size:
            is_real &= values[self._used].sum(axis=1)[self._haul] > 0
        amounts[self._cells] = values[self._amount] * is_real
        closed = np.flatnonzero(~is_open)
        amounts[:, :, len(self._view.source_ids) + closed] = amounts[..., closed] = 0.0
        return Schedule(is_open, amounts)
