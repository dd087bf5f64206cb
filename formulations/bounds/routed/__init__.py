"""The bounds of the routed problems, from the quickest to the strongest."""

import math

import numpy as np

from hybrid_lrp.formulations import columns, counting
from hybrid_lrp.formulations.bounds.routed import instant
from hybrid_lrp.formulations.bounds.routed.location import ascend
from hybrid_lrp.formulations.bounds.routed.shares import ShareEffort
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.features import can_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Outcome, Run

EFFORT = ShareEffort(shortest_paths=1_000, nearest_lanes=2_000, by_tree=True)
MOST_PAIRS_KEPT = 300_000
STEPS = 100

# Column generation keeps several numbers for each pair of a depot and a stop.
MOST_PAIRS_PRICED = 1_500_000
MOST_PRICING_STATES = 5_000_000  # customers times the stops of a route
# With many customers it needs about so long to prove anything, and the time is better left over.
MANY_CUSTOMERS, SECONDS_PER_CUSTOMER = 800, 3e-3
STEP_SECONDS_PER_PAIR = 4e-7  # of its longest step that cannot be interrupted
MOST_PAIRS_UNTIMED = 30_000


def improve_bound(instance: Instance, run: Run) -> Outcome:
    """Report the bounds up to `column-generation` to `run`, until it stops."""
    if run.best.bound == 0:  # or the caller has had the instant bound already
        run.proved(instant.instant_bound(instance), "instant")
    prices = lagrangian_bound(instance, run)
    return Outcome(infeasible=prices is not None and column_bound(instance, run, prices))


def lagrangian_bound(instance: Instance, run: Run) -> Floats | None:
    """The instant bound's relaxation, worked harder. Gives a guess at each customer's cost."""
    if run.should_stop():
        return None
    rounding, prices = Rounding.of(instance), None
    relaxation = instant.LocationRelaxation(instance, EFFORT, run.should_stop)
    for location in relaxation.locations(MOST_PAIRS_KEPT):
        prices = location.first_prices() if prices is None else prices
        if not can_bound(instance, instant.KEEPS):
            break  # a guess claims nothing
        for bound in ascend(location, STEPS):
            run.proved(rounding.safe(bound), "lagrangian")
            if run.should_stop():
                return None
    return prices


def column_bound(instance: Instance, run: Run, prices: Floats) -> bool:
    """Branch, cut and price, if it fits. True if that proves the instance infeasible."""
    customers = len(instance.customers)
    pairs = len(instance.facilities) * (customers + len(instance.sources))
    untimed = math.isinf(run.time_limit) and run.iterations is not None
    if (
        customers == 0
        or not can_bound(instance, columns.KEEPS)
        or pairs > (MOST_PAIRS_UNTIMED if untimed else MOST_PAIRS_PRICED)
        or customers > max(MANY_CUSTOMERS, run.time_left / SECONDS_PER_CUSTOMER)
        or customers * _most_stops(instance) > MOST_PRICING_STATES
        or run.should_stop()
    ):
        return False
    with clock.loading():
        from hybrid_lrp.formulations.columns.tree import BranchAndPrice

    rounds = math.inf if run.iterations is None else 3 * math.sqrt(run.iterations)
    tree = BranchAndPrice(
        instance, run.stage(run.time_left - pairs * STEP_SECONDS_PER_PAIR), prices, rounds
    )
    tree.search()
    return tree.infeasible


def _most_stops(instance: Instance) -> int:
    """That one route can make."""
    capacity = counting.usable_fleet(instance, "delivery").capacity.max(initial=0.0)
    capacity = min(capacity, instance.facilities.capacity.max(initial=0.0))
    return int(np.searchsorted(np.cumsum(np.sort(instance.customers.demand)), capacity, "right"))
