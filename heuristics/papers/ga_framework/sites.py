"""Choosing the open sites of a tier from a ranking, within the instance's limits."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel
from hybrid_lrp.instances.solver.site_choice import SiteChoice


class SiteRules(NamedTuple):
    opening_cost: Floats
    capacity: Floats
    forced_open: Bools
    may_open: Bools
    min_open: int
    max_open: int


def site_rules(sites: SiteChoice) -> SiteRules:
    statuses = sites.forced_open, ~sites.forced_closed
    return SiteRules(sites.opening_cost, sites.capacity, *statuses, sites.min_open, sites.max_open)


def draw_count(rng: np.random.Generator, least: int, most: int) -> int:
    """A number of sites. Its excess over `least` is log-uniform, as good plans open few."""
    return least + int((max(0, most - least) + 2) ** rng.random()) - 1


def draw_sites(
    rng: np.random.Generator, rules: SiteRules, need: float, ranking: Ints | None = None
) -> Bools:
    """The first sites of a ranking, by default a random one: enough for `need`, and a few more."""
    if ranking is None:
        ranking = rng.permutation(len(rules.capacity))
    fewest = np.count_nonzero(first_sites(rules, ranking, rules.min_open, need))
    return first_sites(rules, ranking, draw_count(rng, int(fewest), rules.max_open), need)


@kernel
def first_sites(rules: SiteRules, ranking: Ints, count: int, need: float) -> Bools:
    """The forced sites, then the first of the ranking: `count` in all, or more to hold `need`."""
    is_open = rules.forced_open.copy()
    opened, held = 0, 0.0
    for site in ranking:
        if is_open[site]:
            opened, held = opened + 1, held + rules.capacity[site]
    for site in ranking:
        if opened >= rules.max_open or (opened >= count and held * (1 + SUM_TOLERANCE) >= need):
            break
        if rules.may_open[site] and not is_open[site]:
            is_open[site] = True
            opened, held = opened + 1, held + rules.capacity[site]
    return is_open


@hot
def count_open(is_open: Bools) -> int:
    count = 0
    for site_is_open in is_open:
        count += site_is_open
    return count


@hot
def open_at_least_the_fewest(rules: SiteRules, ranking: Ints, is_open: Bools) -> None:
    """Open idle sites, in the order of the ranking, until there are `min_open`."""
    missing = rules.min_open - count_open(is_open)
    for site in ranking:
        if missing > 0 and rules.may_open[site] and not is_open[site]:
            is_open[site] = True
            missing -= 1


@hot
def price_sites(rules: SiteRules, is_open: Bools) -> tuple[float, int]:
    """The opening costs, and by how many sites the limits on their number are missed."""
    cost = 0.0
    for site in range(len(is_open)):
        if is_open[site]:
            cost += rules.opening_cost[site]
    count = count_open(is_open)
    return cost, max(0, count - rules.max_open) + max(0, rules.min_open - count)
