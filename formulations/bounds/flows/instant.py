"""The instant bound: each client's cheapest supply, and the cheapest openings that could do."""

import numpy as np

from hybrid_lrp.formulations.cores.facility_location import FacilityLocation, location_of
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.site_choice import SiteChoice
from hybrid_lrp.instances.solver.stock import is_too_large

KEEPS = FORMAT_1

# The shares of each opening cost that are tried as a charge on the site's units of capacity.
SHARES = (0.0, 0.5, 1.0)
ROUNDING = 1e-12


def instant_bound(instance: Instance) -> float:
    """A cost that no plan can beat, from numpy alone."""
    if is_too_large(instance) or not can_bound(instance, KEEPS):
        return 0.0
    location = location_of(flow_view(instance), quick=True)
    bounds = [_bound(location, share) for share in SHARES]
    return max([0.0, *(bound for bound in bounds if bound <= location.ceiling)])


def _bound(location: FacilityLocation, share: float) -> float:
    terms = [cheapest_prices(location, share)[0].sum()]
    for sites in (location.facilities, location.sources):
        uncharged = sites.opening_cost - share * np.maximum(sites.opening_cost, 0.0)
        least = _by_number(sites, uncharged, location.needed)
        terms.append(max(least, _by_capacity(sites, uncharged, location)))
    return float(sum(terms) - ROUNDING * np.abs(terms).sum())


def cheapest_prices(location: FacilityLocation, share: float) -> tuple[Floats, Floats]:
    """The least cost of each client, and of a unit brought into each facility.

    A site charges `share` of its opening cost, spread over its capacity. A client or a facility
    that nothing reaches gets the price 0.
    """
    inflow = np.zeros(len(location.facilities))
    if len(location.sources):
        charge = _charge(location, location.sources, share)
        inflow = (location.trunk_cost + charge[:, None]).min(axis=0)
    unit_price = inflow + _charge(location, location.facilities, share)
    price = location.fallback.copy()
    for facility in np.flatnonzero(np.isfinite(unit_price)):
        cost = location.cost[facility] + unit_price[facility] * location.demand
        np.minimum(price, cost, out=price)
    return np.where(np.isinf(price), 0.0, price), np.where(np.isinf(inflow), 0.0, inflow)


def _charge(location: FacilityLocation, sites: SiteChoice, share: float) -> Floats:
    room, charged = location.room(sites), share * np.maximum(sites.opening_cost, 0.0)
    charge = np.divide(charged, room, out=np.zeros(len(room)), where=room > 0)
    return np.where(sites.forced_closed, np.inf, charge)


def _by_number(sites: SiteChoice, cost: Floats, needed: float) -> float:
    """The cheapest set of enough sites."""
    free = np.sort(cost[~(sites.forced_open | sites.forced_closed)])
    wanted = min(sites.max_open - sites.forced_open.sum(), np.count_nonzero(free < 0))
    count = max(wanted, sites.fewest_for(needed) - sites.forced_open.sum())
    return float(cost[sites.forced_open].sum() + free[:count].sum())


def _by_capacity(sites: SiteChoice, cost: Floats, location: FacilityLocation) -> float:
    """The cheapest capacity that holds the demand, if sites could open in part."""
    room = location.room(sites)
    taken = sites.forced_open | ((cost <= 0) & ~sites.forced_closed)
    free = np.flatnonzero(~taken & ~sites.forced_closed & (room > 0))
    free = free[np.argsort(cost[free] / room[free])]
    missing = location.needed - room[taken].sum() - (np.cumsum(room[free]) - room[free])
    return float(cost[taken].sum() + cost[free] @ np.clip(missing / room[free], 0.0, 1.0))
