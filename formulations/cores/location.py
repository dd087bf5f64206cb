"""`two-stage` and `siting` on chosen lanes. A delivery is a share of its client's demand."""

import numpy as np

from hybrid_lrp.formulations.cores.builder import ProgramBuilder
from hybrid_lrp.formulations.cores.facility_location import FacilityLocation
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.flows import UNSERVED


class LocationCore:
    """Sites are numbered sources first. Only `usable` ones may open."""

    def __init__(
        self, location: FacilityLocation, usable: Bools, facility: Ints, client: Ints
    ) -> None:
        self._facility, self._client, self._clients = facility, client, len(location.demand)
        sources, build = len(location.sources), ProgramBuilder()
        source_open = build.sites(location.sources, usable[:sources], location.needed)
        facility_open = build.sites(location.facilities, usable[sources:], location.needed)
        self._opened = np.concatenate([source_open, facility_open])
        self._share = build.columns(location.cost[facility, client], 1.0, integer=location.whole)
        losable = np.flatnonzero(np.isfinite(location.fallback))
        lost = build.columns(location.fallback[losable], 1.0)
        build.rows(self._clients, (client, self._share, 1), (losable, lost, 1), lower=1, upper=1)

        room = np.minimum(location.facilities.capacity, location.demand.sum())
        outflow = facility, self._share, location.demand[client]
        build.rows(len(room), outflow, (np.arange(len(room)), facility_open, -room), upper=0)
        build.limit(self._share, facility_open[facility])
        if sources:
            is_lane = np.isfinite(location.trunk_cost) & np.outer(*np.split(usable, [sources]))
            source, fed = np.nonzero(is_lane)
            supply = np.minimum(location.sources.capacity, location.demand.sum())
            most = np.minimum(supply[source], room[fed])
            trunk = build.columns(location.trunk_cost[is_lane], most)
            build.rows(len(room), outflow, (fed, trunk, -1), lower=0, upper=0)
            shipped = source, trunk, 1
            build.rows(sources, shipped, (np.arange(sources), source_open, -supply), upper=0)
            build.limit(trunk, source_open[source], most)
        self.program, self.ties = build.program(), build.ties()

    def start(self, is_open: Bools, facility_of: Ints | None = None) -> Floats:
        """A point whose integer columns are those of a solution."""
        values = np.zeros(len(self.program.cost))
        values[self._opened] = is_open
        if facility_of is not None:
            values[self._share] = facility_of[self._client] == self._facility
        return values

    def open_sites(self, values: Floats) -> Bools:
        return values[self._opened] > 0.5

    def facility_of(self, values: Floats) -> Ints:
        chosen, used = np.full(self._clients, UNSERVED), values[self._share] > 0.5
        chosen[self._client[used]] = self._facility[used]
        return chosen
