"""The best plan pays for no depot that it can do without."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp import first_feasible
from hybrid_lrp.heuristics.lrp.candidate import Trial, candidate_of, plan_of
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.problem import problem_of
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.solver.run import Run

DEPOTS = [
    {"id": "busy", "x": 0, "y": 0, "opening_cost": 1},
    {"id": "cheap", "x": 3, "y": 0, "opening_cost": 10},
    {"id": "dear", "x": 3, "y": 4, "opening_cost": 100},
]
SHOP = {"id": "shop", "x": 0, "y": -1, "demand": 1}
VAN = {"id": "van", "leg": "delivery", "capacity": 5}
DELIVERY = lrp.Route("delivery", "van", "busy", ["shop"])


def best_from(instance, routes, sources=()):
    """The open depots and the true cost of the best plan, given one with every depot open."""
    search = SearchContext(problem_of(instance), Run(iterations=1_000), Tuning())
    plan = lrp.Plan(sources=list(sources), facilities=["busy", "cheap", "dear"], routes=routes)
    search.attempt([Trial(candidate_of(search.problem, plan), 0, 0.0)])
    best = plan_of(search.problem, search.incumbent)
    checked = lrp.check(instance, best)
    assert checked.feasible and search.incumbent.cost == pytest.approx(checked.objective)
    return list(best.facilities), checked.objective


@pytest.mark.parametrize(
    ("changes", "depots", "cost"),
    [
        ({}, ["busy"], 3),
        ({"min_facilities": 2}, ["busy", "cheap"], 13),
        ({"facilities.dear.status": "open"}, ["busy", "dear"], 103),
    ],
    ids=["no rule", "two at least", "one forced open"],
)
def test_idle_depots_close_as_far_as_the_rules_allow(changes, depots, cost):
    instance = lrp.from_tables(
        problem="location-routing", facilities=DEPOTS, customers=[SHOP], vehicles=[VAN]
    )
    assert best_from(instance.with_changes(changes), [DELIVERY]) == (depots, pytest.approx(cost))


def test_repair_closes_the_given_depots_that_it_leaves_idle():
    instance = lrp.from_tables(
        problem="location-routing", facilities=DEPOTS, customers=[SHOP], vehicles=[VAN]
    )
    assert list(first_feasible(instance, Run(iterations=1), np.arange(3)).facilities) == ["busy"]


def test_a_depot_that_serves_only_its_host_is_not_idle():
    instance = lrp.from_tables(
        problem="location-routing",
        facilities=[*DEPOTS[:2], DEPOTS[2] | {"host": "clinic"}],
        customers=[SHOP, {"id": "clinic", "x": 3, "y": 4, "demand": 1}],
        vehicles=[VAN],
    )
    assert best_from(instance, [DELIVERY]) == (["busy", "dear"], pytest.approx(103))


@pytest.mark.parametrize(
    ("shortcut", "depots", "cost"),
    [
        (1, ["busy"], 1 + 2 + 2),
        (50, ["busy", "cheap"], 11 + 2 + 3),
        (None, ["busy", "cheap"], 11 + 2 + 3),
    ],
    ids=["a short way back", "a long way back", "no way back"],
)
def test_a_trunk_route_skips_an_idle_depot_where_that_is_cheaper(shortcut, depots, cost):
    tour = ["busy", "cheap", "dear"]
    lanes = {("plant", "busy"): 1, ("busy", "cheap"): 1, ("cheap", "dear"): 1, ("dear", "plant"): 1}
    lanes |= {("cheap", "plant"): 1, ("busy", "shop"): 1, ("shop", "busy"): 1}
    lanes["busy", "plant"] = shortcut
    instance = lrp.from_tables(
        problem="two-echelon",
        sources=[{"id": "plant", "x": 0, "y": 1}],
        facilities=DEPOTS,
        customers=[SHOP],
        vehicles=[VAN, {"id": "truck", "leg": "trunk", "capacity": 5}],
        distances=[{"from": a, "to": b, "distance": length} for (a, b), length in lanes.items()],
    )
    routes = [DELIVERY, lrp.Route("trunk", "truck", "plant", tour)]
    assert best_from(instance, routes, ["plant"]) == (depots, pytest.approx(cost))
