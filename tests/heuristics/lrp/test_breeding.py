"""Crossing and thinning, on two villages whose best routes are plain to see."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.lrp.breeding import crossed
from hybrid_lrp.heuristics.lrp.candidate import Trial, candidate_of, plan_of
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.population import Member, Population
from hybrid_lrp.heuristics.lrp.problem import problem_of
from hybrid_lrp.heuristics.lrp.tours import links_of
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.solver.run import Run

# Each village is a regular hexagon of side 1, with its depot at a corner.
ANGLES = np.arange(6) * np.pi / 3
AROUND, CRISSCROSS = [1, 2, 3, 4, 5], [3, 1, 4, 2, 5]
CORNERS = [
    {"id": f"{village}{k}", "x": x + np.cos(angle), "y": np.sin(angle)}
    for village, x in [("W", 0), ("E", 100)]
    for k, angle in enumerate(ANGLES)
]
VILLAGES = lrp.from_tables(
    problem="location-routing",
    facilities=CORNERS[::6],
    customers=[corner | {"demand": 1} for corner in CORNERS if corner not in CORNERS[::6]],
    vehicles=[{"id": "van", "capacity": 5}],
)


@pytest.fixture
def search():
    return SearchContext(problem_of(VILLAGES), Run(iterations=1_000), Tuning())


def member(search, west, east):
    routes = [
        lrp.Route("delivery", "van", f"{village}0", [f"{village}{k}" for k in order])
        for village, order in [("W", west), ("E", east)]
    ]
    plan = lrp.Plan(facilities=["W0", "E0"], routes=routes)
    (priced,) = search.attempt([Trial(candidate_of(search.problem, plan), 0, 0.0)])
    return Member(priced, links_of(priced.tours, search.stops))


def test_a_child_has_the_good_half_of_each_parent(search):
    mother, father = member(search, AROUND, CRISSCROSS), member(search, CRISSCROSS, AROUND)
    child = crossed(search.problem, mother, father, 0.99, 5, mother.candidate.weights)
    (loaded,) = search.attempt([Trial(child, 0, 0.0)])
    assert lrp.check(VILLAGES, plan_of(search.problem, loaded)).objective == pytest.approx(12)
    assert VILLAGES.customers.id[child.focus].tolist() == [f"E{k}" for k in AROUND]


@pytest.mark.parametrize("east", [AROUND[::-1], CRISSCROSS], ids=["the mother", "the father"])
def test_no_child_repeats_a_parent(search, east):
    mother, father = member(search, AROUND, AROUND), member(search, AROUND, east)
    assert crossed(search.problem, mother, father, 0.5, 5, mother.candidate.weights) is None


@pytest.mark.parametrize(("share_left", "survivors"), [(1.0, 2), (0.0, 3)])
def test_a_near_copy_survives_only_at_the_end(search, share_left, survivors):
    near_copy = [2, 1, 3, 4, 5]
    plans = [(AROUND, AROUND), (AROUND[::-1], AROUND), (near_copy, AROUND), (CRISSCROSS,) * 2]
    population = Population(search, 10, np.random.default_rng(0))
    population.add(member(search, *plan).candidate for plan in plans)
    population.thin(share_left)
    costs = {round(population.father().candidate.cost, 6) for _ in range(100)}
    assert len(costs) == survivors and min(costs) == 12
