"""The neighbours of an open set, the most promising first, and sets to start from."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.estimates import Market, flow_changes
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.solver.site_choice import SiteChoice

NO_SITE = -1
MOVES_PER_TIER = 40
PAIRED_MOVES = 80


class SiteMoves(NamedTuple):
    change: Floats  # the estimated change in cost
    sites: Ints  # [move, 4]: those that close, open, close and open, or NO_SITE


def best_moves(tier: SiteChoice, market: Market, needed: float, toll: Floats) -> SiteMoves:
    """Openings, closings and swaps, and pairs of them where one alone would break a limit.

    `toll` is added to the estimate for each site that changes; infinity holds a site as it is.
    """
    change, closing, opening = _single_moves(tier, market, toll)
    capacity = np.append(tier.capacity, 0.0)
    gained = (capacity[opening] - capacity[closing][:, None]).ravel()
    grown = ((opening != NO_SITE).astype(int) - (closing != NO_SITE)[:, None]).ravel()
    # A set that is short of capacity may move to any that is no shorter.
    spare = max(tier.capacity[market.is_open].sum() - needed, 0.0) + SUM_TOLERANCE * needed
    count = int(market.is_open.sum())

    def is_allowed(gained: Floats, grown: Ints) -> Bools:
        return (
            (gained >= -spare) & (grown >= tier.min_open - count) & (grown <= tier.max_open - count)
        )

    def sites_of(moves: Ints) -> Ints:
        return np.stack([closing[moves // len(opening)], opening[moves % len(opening)]], axis=1)

    allowed = is_allowed(gained, grown)
    singles = _least(np.where(allowed, change, np.inf), MOVES_PER_TIER)
    alone = np.hstack([sites_of(singles), np.full((len(singles), 2), NO_SITE)])

    # Pairs trade capacity, so their halves are valued with capacity at its going price.
    added = slice(len(change) - len(opening), -1)
    rates = change[added][gained[added] > 0] / gained[added][gained[added] > 0]
    rate = max(rates[np.isfinite(rates)].min(initial=np.inf), 0.0)
    halves = _least(change - (rate if rate < np.inf else 0.0) * gained, PAIRED_MOVES)
    one, other = halves[~allowed[halves]], halves
    ones, others = sites_of(one), sites_of(other)
    fits = is_allowed(gained[one, None] + gained[other], grown[one, None] + grown[other])
    fits &= allowed[other] | (one[:, None] < other)
    for side in (0, 1):
        fits &= ones[:, side, None] != others[:, side]
        fits &= (ones[:, side, None] != NO_SITE) | (others[:, 1 - side] != NO_SITE)
    together = np.where(fits, change[one, None] + change[other], np.inf).ravel()
    pairs = _least(together, MOVES_PER_TIER)
    paired = np.hstack([ones[pairs // max(len(other), 1)], others[pairs % max(len(other), 1)]])
    return SiteMoves(np.concatenate([change[singles], together[pairs]]), np.vstack([alone, paired]))


def _single_moves(tier: SiteChoice, market: Market, toll: Floats) -> tuple[Floats, Ints, Ints]:
    """The flattened [closing, opening] estimates, and the sites of its rows and columns."""
    is_open = market.is_open
    closing, opening = (np.append(np.flatnonzero(side), NO_SITE) for side in (is_open, ~is_open))
    place = np.where(is_open, np.cumsum(is_open), np.cumsum(~is_open)) - 1
    own = np.where(is_open, -tier.opening_cost, tier.opening_cost) + toll
    own = np.append(np.where(tier.forced_open | tier.forced_closed, np.inf, own), 0.0)
    change = own[closing][:, None] + own[opening]
    flow_changes(market, place, change)
    change[-1, -1] = np.inf
    return change.ravel(), closing, opening


def _least(values: Floats, count: int) -> Ints:
    """The positions of the `count` least values, without the infinite ones."""
    chosen = (
        np.argpartition(values, count)[:count] if len(values) > count else np.arange(len(values))
    )
    return np.sort(chosen[values[chosen] < np.inf])


def fitted_set(tier: SiteChoice, wish: Floats, needed: float) -> Bools:
    """The sites whose `wish` is above a half, with as few changes as limits and capacity need."""
    free = np.flatnonzero(~(tier.forced_open | tier.forced_closed))
    free = free[np.argsort(-wish[free], kind="stable")]
    forced = int(tier.forced_open.sum())
    missing = needed * (1 - SUM_TOLERANCE) - tier.capacity[tier.forced_open].sum()
    enough = int(np.searchsorted(np.cumsum(np.append(0.0, tier.capacity[free])), missing))
    count = max(enough, int((wish[free] > 0.5).sum()), tier.min_open - forced)
    taken, left = np.split(free, [max(min(count, tier.max_open - forced), 0)])
    while len(taken) and len(left) and tier.capacity[taken].sum() < missing:
        small, large = tier.capacity[taken].argmin(), tier.capacity[left].argmax()
        if tier.capacity[taken[small]] >= tier.capacity[left[large]]:
            break
        taken[small], left[large] = left[large], taken[small]
    is_open = tier.forced_open.copy()
    is_open[taken] = True
    return is_open


def widest_set(tier: SiteChoice, wish: Floats) -> Bools:
    """As many sites as may open: those whose `wish` is above a half, and then the largest."""
    rank = np.argsort(np.argsort(tier.capacity, kind="stable")) / max(len(tier), 1)
    return fitted_set(tier, np.where(wish > 0.5, 2 + wish, 1 + rank), 0.0)
