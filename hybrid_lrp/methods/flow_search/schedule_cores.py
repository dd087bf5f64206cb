"""Cores of `multi-criteria`: on the open sites, the flows of some days and customers."""

import math
from functools import cached_property, partial

import numpy as np

from hybrid_lrp.formulations.cores.builder import with_only
from hybrid_lrp.formulations.cores.schedule import ScheduleCore, count_lanes, lane_limits
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.heuristics.flows.construction.mending import topped_up
from hybrid_lrp.heuristics.flows.transport import BLURRED_FROM
from hybrid_lrp.heuristics.flows.walk import TabuSearch
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.stock import StockNetwork
from hybrid_lrp.methods.flow_search.cores import Core, Cores

SECONDS_PER_AMOUNT = 1e-7  # to build a core and to take its solution, which cannot be cut off
NEAREST = 2  # the sources, and the facilities, from which a receiver gets new lanes


class ScheduleCores(Cores):
    """Here a lane counts once for each day and product."""

    share = 0.7

    def __init__(self, instance: Instance, tabu: TabuSearch, size: int, view: StockNetwork) -> None:
        self._view = view
        super().__init__(instance, tabu, size, count_lanes(view))

    @cached_property
    def _limits(self) -> Floats:
        return lane_limits(self._view)

    def is_ready(self, run: Run) -> bool:
        has_time = run.time_left > SECONDS_PER_AMOUNT * math.prod(self._view.shape)
        return has_time and super().is_ready(run)

    def _whole(self, is_priced: bool = True) -> Core:
        if is_priced:
            return self._core(self._limits, None)
        core = ScheduleCore(self._view, self._limits, trips=False)
        untied = with_only(core.program, np.flatnonzero(~core.ties))  # ties only help to bound
        return Core(untied, None, partial(self._take, core))

    def _around_best(self, run: Run) -> Core:
        best = self._pricer.best
        assert best is not None
        in_use = best.amounts.any(axis=1)
        lanes = in_use | in_use.any(axis=0) | self._short_lanes(best.open_facilities)
        is_free = (lanes & self._receivers(lanes)[:, None, :])[:, None]
        upper = np.where(is_free, np.maximum(self._limits, best.amounts), best.amounts)
        return self._core(upper, np.where(is_free, 0.0, best.amounts))

    def _short_lanes(self, is_open: Bools) -> Bools:
        """Between open places: each receiver's shortest lanes from either tier, roughly."""
        view, sources = self._view, len(self._view.source_ids)
        distance = view.distance * self._tabu.rng.uniform(0.7, 1.3, view.distance.shape)
        distance[sources:][~is_open] = distance[:, : len(is_open)][:, ~is_open] = np.inf
        tiers = np.split(distance, [sources])
        rank = np.vstack([np.argsort(np.argsort(tier, axis=0), axis=0) for tier in tiers])
        return (rank < NEAREST) & np.isfinite(distance)

    def _receivers(self, lanes: Bools) -> Bools:
        """[day, receiver]: from a random day on, the facilities and one region's customers."""
        rng, (days, products, _, receivers) = self._tabu.rng, self._view.shape
        centre = self._view.distance[rng.choice(np.flatnonzero(lanes.any(axis=(0, 2))))].copy()
        centre[: len(self._view.facilities)] = -1.0
        by_day = np.roll(np.arange(days), -rng.integers(days))[:, None] * receivers
        order = (by_day + np.argsort(centre, kind="stable")).ravel()
        sizes = products * lanes.sum(axis=1).ravel()[order]
        chosen = np.zeros(days * receivers, bool)
        chosen[order[np.cumsum(sizes) - sizes < self.size]] = True
        return chosen.reshape(days, receivers)

    def _core(self, upper: Floats, lower: Floats | None) -> Core:
        core, best = ScheduleCore(self._view, upper, lower), self._pricer.best
        start = None if best is None else core.start(best)
        return Core(core.program, start, partial(self._take, core))

    def _take(self, core: ScheduleCore, values: Floats, run: Run) -> None:
        """With sites and trips fixed, an LP gives flows that lean on no integer's tolerance."""
        polished = solve_program(core.program.fixed(values), run.subproblem(workers=1)).values
        schedule = core.schedule(values if polished is None else polished)
        if self._pricer.most_load > BLURRED_FROM:
            schedule = topped_up(self._view, schedule, run) or schedule
        self._offer_checked(schedule)
