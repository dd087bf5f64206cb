"""Which sites of a tier may open, and whom a facility may serve, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hybrid_lrp.instances.arrays import Bools, Floats, Ints, Texts, with_tolerance
from hybrid_lrp.instances.columns import IdTable
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import Sites


@dataclass(frozen=True, eq=False)
class SiteChoice:
    """The sites of one tier, and the rules on which of them open."""

    ids: Texts
    opening_cost: Floats
    capacity: Floats
    forced_open: Bools
    forced_closed: Bools
    min_open: int
    max_open: int

    def __len__(self) -> int:
        return len(self.ids)

    def allows(self, is_open: Bools) -> bool:
        """Whether an open set keeps the statuses and the limits on its size."""
        breaks_status = np.where(is_open, self.forced_closed, self.forced_open).any()
        return not breaks_status and self.min_open <= int(is_open.sum()) <= self.max_open

    def fewest_for(self, demand: float) -> int:
        """A number of sites below which no open set keeps the rules and holds `demand`."""
        free = ~(self.forced_open | self.forced_closed)
        missing = demand - self.capacity[self.forced_open].sum()
        held = np.cumsum([0.0, *np.sort(self.capacity[free])[::-1]])
        more = min(int(np.searchsorted(held, missing)), int(free.sum()))
        return max(self.min_open, int(self.forced_open.sum()) + more)

    def only_set(self, demand: float) -> Bools | None:
        """The one open set that could hold `demand`, where the rules leave no choice."""
        if self.forced_open.sum() >= self.max_open:
            return self.forced_open
        usable = ~self.forced_closed  # below, less than a checked plan may round away
        return usable if self.fewest_for(demand * (1 - 1e-5)) >= usable.sum() else None

    def mask(self, ids: Iterable[str]) -> Bools:
        """The open set that a plan's ids name."""
        named = set(ids)
        return np.array([id_ in named for id_ in self.ids], dtype=np.bool_)


def tier_choice(sites: Sites, least: float, most: float) -> SiteChoice:
    return SiteChoice(
        ids=sites.id,
        opening_cost=sites.opening_cost.copy(),
        capacity=sites.capacity.copy(),
        forced_open=sites.forced_open,
        forced_closed=sites.forced_closed,
        min_open=int(least),
        max_open=int(min(most, int(np.count_nonzero(~sites.forced_closed)))),
    )


def facility_choice(instance: Instance) -> SiteChoice:
    settings = instance.settings
    return tier_choice(instance.facilities, settings.min_facilities, settings.max_facilities)


def delivery_distances(instance: Instance) -> Floats:
    """[facility, customer], with infinity beyond `max_service_distance`."""
    origins, destinations = instance.places("facility"), instance.places("customer")
    distance = np.empty((len(origins), len(destinations)))
    rows = max(1, 65_536 // max(1, len(destinations)))  # strips whose temporaries stay in cache
    for first in range(0, len(origins), rows):
        strip = origins[first : first + rows, None]
        distance[first : first + rows] = instance.distances.between(strip, destinations)
    distance[distance > with_tolerance(instance.settings.max_service_distance)] = np.inf
    return distance


def positions(ids: Texts, first: int = 0) -> dict[str, int]:
    return {id_: position for position, id_ in enumerate(ids, first)}


def table_rows(table: IdTable, ids: Texts) -> Ints:
    return np.fromiter(map(table.index.__getitem__, ids), np.int64, len(ids))
