"""A MIP for sites that can hold the demand, with no routes and no costs.

Customers are shared among open facilities, and each facility is fed whole by one type of truck from
one source. Facilities, sources, and the whole numbers of vehicles at each, keep their capacities
with the demand as far above the true one as it can be, so that routes are easy to pack. Its lanes
are a selection, so it proves nothing.
"""

import math

import numpy as np

from hybrid_lrp.formulations.cores.builder import ProgramBuilder, Term
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.heuristics.lrp.construction import Sketch
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.instances.arrays import Bools, Floats, Ints, with_tolerance
from hybrid_lrp.instances.solver.legs import Leg
from hybrid_lrp.instances.solver.reach import may_serve, within_reach
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import tier_choice
from hybrid_lrp.methods.stages import share_of, stage_until

MOST_MARGIN = 0.2  # of the demand
MOST_LANES = 20_000  # on each leg
# With fewer customers than this for each facility that must open, splitting them misleads.
FEW_CUSTOMERS_EACH, MOST_WHOLE_CUSTOMERS = 4, 200
GAP, WIDENING_SHARE = 0.005, 0.2  # of the time, after which any margin will do


class SitePacking:
    """Gives a new choice of sites each time."""

    def __init__(self, problem: RoutedProblem, seed: int) -> None:
        self._problem, self._leg = problem, problem.leg
        self._draws = np.random.default_rng(seed)
        self._may_serve = may_serve(self._leg)
        self._most = float(self._leg.demand.sum()) * (1 + MOST_MARGIN)
        self._room = np.minimum(problem.sites.depots["capacity"], self._most)
        self._tried: list[Bools] = []
        stops, fewest = len(problem.all_stops), self._fewest_depots()
        # Customers that are few are kept whole every other time, and first if they are large.
        self._turns = [False, True] if stops <= MOST_WHOLE_CUSTOMERS else [False]
        if stops < FEW_CUSTOMERS_EACH * fewest:
            self._turns.reverse()

    def sketch(self, run: Run) -> Sketch | None:
        is_whole = self._turns.pop(0)
        self._turns.append(is_whole)
        leg, trunk, self._builder = self._leg, self._problem.trunk, ProgramBuilder()
        opened = self._sites(leg, self._room)
        depots, groups, serves, loads = self._serve(opened, is_whole)
        self._deliver(opened, loads)
        supply = None if trunk is None else self._feed(trunk, opened, loads)
        for were_open in self._tried:
            signs = np.where(were_open, -1.0, 1.0)
            self._builder.rows(1, (0, opened, signs), lower=1.0 - were_open.sum())
        if (values := _solved(self._builder.program(), run)) is None:
            self._tried.clear()  # perhaps a choice was right, and its routes unlucky
            return None
        self._tried.append(values[opened] > 0.5)
        homes = _chosen(depots, groups, values[serves], len(leg.demand)) if is_whole else None
        above = None
        if supply is not None:
            sources, facilities, feeds, used = supply
            source_of = _chosen(sources, facilities, values[feeds], len(opened))
            above = Sketch(np.flatnonzero(values[used] > 0.5), source_of[self._tried[-1]])
        return Sketch(np.flatnonzero(self._tried[-1]), homes, above)

    def _fewest_depots(self) -> int:
        held = np.cumsum(np.sort(self._room)[::-1])
        return 1 + int(np.searchsorted(held, self._leg.demand.sum()))

    def _sites(self, leg: Leg, room: Floats) -> Ints:
        choice = tier_choice(leg.depots, leg.min_open, leg.max_open)
        choice.opening_cost[:], choice.capacity[:] = 0.0, room
        return self._builder.sites(choice, np.ones(len(choice), bool), self._leg.demand.sum())

    def _serve(self, opened: Ints, is_whole: bool) -> tuple[Ints, Ints, Ints, Ints]:
        """Each lane's depot, group of customers and column; and the column of each depot's load."""
        builder, leg = self._builder, self._leg
        firsts, group_of = self._groups(is_whole)
        demand = np.bincount(group_of, leg.demand)
        lengths = np.where(self._may_serve[:, firsts], self._problem.round_trips[:, firsts], np.inf)
        depots, groups = _shortest_lanes(lengths)
        most = 1.0 if is_whole else 1 + MOST_MARGIN
        scale = builder.columns([-1.0], most, 1.0)
        serves = builder.columns(np.zeros(len(depots)), most, integer=is_whole)
        every_group = np.arange(len(demand))
        builder.rows(len(demand), (groups, serves, 1), (every_group, scale, -1), lower=0, upper=0)
        builder.limit(serves, opened[depots], most)
        each, loads = np.arange(len(opened)), builder.columns(np.zeros(len(opened)), self._most)
        served = depots, serves, demand[groups]
        builder.rows(len(each), served, (each, loads, -1), lower=0, upper=0)
        builder.limit(loads, opened, self._room)
        is_own = np.append(group_of, -1)[leg.hosts][depots] == groups
        hosting = depots[is_own], serves[is_own], 1
        builder.rows(len(each), hosting, (each, opened, -1.0 * (leg.hosts >= 0)), lower=0)
        return depots, groups, serves, loads

    def _groups(self, is_whole: bool) -> tuple[Ints, Ints]:
        """The first of each group, and the group of each. Those with the same depots are one."""
        stops = self._problem.all_stops
        if is_whole:
            return stops, stops
        is_host, patterns = np.isin(stops, self._leg.hosts), np.packbits(self._may_serve, axis=0).T
        first_of: dict[bytes | int, int] = {}
        firsts = [
            first_of.setdefault(stop if is_host[stop] else patterns[stop].tobytes(), stop)
            for stop in stops.tolist()
        ]
        return np.unique(firsts, return_inverse=True)

    def _deliver(self, opened: Ints, loads: Ints) -> None:
        leg, each = self._leg, np.arange(len(opened))
        if np.isinf(leg.fleet.count[leg.fleet.capacity.argmax()]):
            return  # then `_room` says it all
        hosted = leg.at_hosts(leg.demand)
        carried = each[:, None], self._trips(leg), -self._capacities(leg)
        self._builder.rows(len(each), (each, loads, 1), (each, opened, -hosted), carried, upper=0)

    def _feed(self, trunk: Leg, opened: Ints, loads: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Each lane's source, facility and column; and the columns of the open sources."""
        builder, types, each = self._builder, len(trunk.fleet), np.arange(len(opened))
        used = self._sites(trunk, np.full(len(trunk.depots), self._most))
        capacities, trips = self._capacities(trunk), self._trips(trunk)
        is_near = within_reach(trunk, trunk.outbound + trunk.inbound)
        may_feed = may_serve(trunk) & (is_near | ~is_near.any(axis=0))
        lengths = np.where(may_feed.repeat(types, axis=0), 0.0, np.inf)
        pairs, facilities = _shortest_lanes(lengths + self._draws.random(lengths.shape))
        sources, trucks = np.divmod(pairs, types)
        feeds = builder.columns(np.zeros(len(pairs)), 1.0, integer=True)
        shipped = builder.columns(np.zeros(len(pairs)), self._most)
        builder.rows(len(each), (facilities, feeds, 1), (each, opened, -1), lower=0, upper=0)
        builder.rows(len(each), (facilities, shipped, 1), (each, loads, -1), lower=0, upper=0)
        builder.limit(feeds, used[sources])
        builder.limit(feeds, trips.ravel()[pairs])
        builder.limit(shipped, feeds, np.minimum(self._room[facilities], capacities[trucks]))
        carried = np.arange(trips.size).reshape(trips.shape), trips, -capacities
        builder.rows(trips.size, (pairs, shipped, 1), carried, upper=0)
        taken: Term = sources, shipped, 1
        if self._problem.reserves_capacity:
            taken = sources, feeds, trunk.depot_demand[facilities]
        builder.rows(len(used), taken, upper=with_tolerance(trunk.depots.capacity))
        return sources, facilities, feeds, used

    def _capacities(self, leg: Leg) -> Floats:
        return np.minimum(self._problem.fillable(with_tolerance(leg.fleet.capacity)), self._most)

    def _trips(self, leg: Leg) -> Ints:
        """[depot, vehicle]: columns for the number of routes, within the limits on them."""
        depots, types = len(leg.depots), len(leg.fleet)
        trips = self._builder.columns(np.zeros((depots, types)), len(leg.demand), integer=True)
        by_depot, by_type = np.indices(trips.shape)
        self._builder.rows(depots, (by_depot, trips, 1), upper=leg.depots.max_routes)
        self._builder.rows(types, (by_type, trips, 1), upper=leg.fleet.count)
        return trips


def _solved(program: Program, run: Run) -> Floats | None:
    points: list[Floats] = []
    widening = share_of(run, WIDENING_SHARE)
    solving = stage_until(run, math.inf, lambda: bool(points) and widening.should_stop())
    return solve_program(
        program, solving, gap=GAP, on_incumbent=lambda x, _: points.append(x)
    ).values


def _shortest_lanes(lengths: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of the finite ones, but of too many only each column's shortest."""
    kept = max(2, MOST_LANES // lengths.shape[1])
    is_kept = np.isfinite(lengths)
    if kept < len(lengths) and is_kept.sum() > MOST_LANES:
        is_kept &= lengths <= np.partition(lengths, kept - 1, axis=0)[kept - 1]
    rows, columns = np.nonzero(is_kept)
    return rows, columns


def _chosen(senders: Ints, receivers: Ints, values: Floats, count: int) -> Ints:
    sender_of = np.full(count, -1)
    sender_of[receivers[values > 0.5]] = senders[values > 0.5]
    return sender_of
