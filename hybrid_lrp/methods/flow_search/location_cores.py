"""Cores of `two-stage` and `siting`: promising sites, and each client's cheapest lanes to them."""

from functools import partial

import numpy as np

from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.cores.facility_location import FacilityLocation
from hybrid_lrp.formulations.cores.location import LocationCore
from hybrid_lrp.heuristics.flows.walk import ELITE, TabuSearch
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import UNSERVED, Assignment
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.flow_search.cores import Core, Cores

FEWEST_LANES = 4  # per client; where that is too many, only a region's clients may move


class LocationCores(Cores):
    def __init__(
        self,
        instance: Instance,
        tabu: TabuSearch,
        size: int,
        location: FacilityLocation,
        guide: Lagrangian,
    ) -> None:
        lanes = np.isfinite(location.cost).sum() + location.trunk_cost.size
        super().__init__(instance, tabu, size, int(lanes))
        self._location, self._guide = location, guide
        # Walks price split flows exactly, which leaves cores little to find.
        self.share = 0.5 if location.whole else 0.1

    def _whole(self, is_priced: bool = True) -> Core:
        usable = np.ones(len(self._pricer.opening_cost), bool)
        return self._core(usable, np.isfinite(self._location.cost))

    def _around_best(self, run: Run) -> Core:
        location, pricer = self._location, self._pricer
        is_open, sources = pricer.sites_of(pricer.best), len(location.sources)
        pricer.price(is_open, run)
        pricer.keep()
        market = pricer.markets(is_open, run)[-1]
        unit_price = market.base_price + np.where(market.is_open, market.rent, 0.0)
        usable = self._promising(is_open)
        sites = np.flatnonzero(usable[sources:] & ~location.facilities.forced_closed)
        lanes = self._lanes_in_use()
        clients = self._region(sites, int(self.size / FEWEST_LANES))
        appeal = location.cost[np.ix_(sites, clients)]
        appeal += np.outer(unit_price[sites], location.demand[clients])
        nearest = np.argsort(appeal, axis=0)[: int(self.size / max(len(clients), 1))]
        lanes[sites[nearest], clients] |= np.isfinite(np.take_along_axis(appeal, nearest, axis=0))
        return self._core(usable, lanes)

    def _promising(self, is_open: Bools) -> Bools:
        """The open sites, those of the next best sets, and some that the relaxation opens."""
        rng = self._tabu.rng
        others = self._tabu.best_sets(int(rng.integers(ELITE)) + 1)
        drawn = rng.random(len(is_open)) < self._guide.opening * rng.uniform(0, 4)
        return np.any([is_open, drawn, *others], axis=0)

    def _region(self, sites: Ints, count: int) -> Ints:
        """The clients to which a random site's lanes are cheapest, compared with other sites'."""
        cost, demand = self._location.cost, self._location.demand
        if count >= len(demand) or not len(sites):
            return np.arange(len(demand))
        centre = self._tabu.rng.choice(sites)
        extra = cost[centre] - self._guide.client_prices
        return np.argsort(extra / np.where(demand > 0, demand, 1.0), kind="stable")[:count]

    def _lanes_in_use(self) -> Bools:
        best = self._pricer.best
        if not isinstance(best, Assignment):
            assert best is not None
            return (best.delivery > 0).compress(self._instance.customers.demand > 0, axis=1)
        lanes = np.zeros(self._location.cost.shape, bool)
        served = np.flatnonzero(best.facility_of != UNSERVED)
        lanes[best.facility_of[served], served] = True
        return lanes

    def _core(self, usable: Bools, lanes: Bools) -> Core:
        core, best = LocationCore(self._location, usable, *np.nonzero(lanes)), self._pricer.best
        start = None
        if best is not None:
            facility_of = best.facility_of if isinstance(best, Assignment) else None
            start = core.start(self._pricer.sites_of(best), facility_of)
        return Core(core.program, start, partial(self._take, core))

    def _take(self, core: LocationCore, values: Floats, run: Run) -> None:
        if self._location.whole:
            self._offer_checked(Assignment(core.open_sites(values), core.facility_of(values)))
        else:
            self._tabu.refine_set(core.open_sites(values), run)
