"""The rungs for the routed problems, from the quickest to the strongest."""

import math

from hybrid_lrp.formulations.bounds.routed.instant import (
    INSTANT_EFFORT,
    INSTANT_PAIRS,
    LocationRelaxation,
    instant_bound,
)
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run

MOST_CUSTOMERS_PRICED = 1_000


def climb(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    run.proved(instant_bound(instance), "instant")
    if run.should_stop() or not 0 < len(instance.customers) <= MOST_CUSTOMERS_PRICED:
        return Outcome()
    from hybrid_lrp.formulations.bounds.routed.columns.tree import Tree

    location = next(LocationRelaxation(instance, INSTANT_EFFORT).locations(INSTANT_PAIRS), None)
    if location is None:
        return Outcome()
    rounds = math.inf if run.iterations is None else 3 * math.sqrt(run.iterations)
    tree = Tree(instance, run, location.first_prices(), rounds)
    tree.search()
    return Outcome(infeasible=tree.infeasible)
