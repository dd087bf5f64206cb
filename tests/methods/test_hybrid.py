"""The location model, its estimates, and the rounds of `hybrid`."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.formulations.models.location import EstimatedLocation
from hybrid_lrp.heuristics.routers.routed_leg import RoutedLeg
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.solver.legs import Trip, delivery_leg
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.instances.solver.site_choice import facility_choice
from hybrid_lrp.methods import hybrid
from hybrid_lrp.methods.hybrid.estimates import WEIGHT_OF_FIRST_ESTIMATE, DeliveryEstimates
from hybrid_lrp.methods.hybrid.groups import cheapest_lanes, grouped, rounded
from hybrid_lrp.methods.hybrid.mip import solve_location
from tests.support import cases


def solve(instance, iterations=2_000, **options):
    return lrp.solve(instance, "hybrid", iterations=iterations, workers=1, **options)


def two_depots(**facility):
    return lrp.from_tables(
        {
            "settings": {"problem": "location-routing"},
            "facilities": [{"id": "F", "x": 0, "y": 0, **facility}, {"id": "G", "x": 20, "y": 0}],
            "customers": [{"id": f"C{x}", "x": x, "y": 0, "demand": 5} for x in (3, 6)],
            "vehicles": [{"id": "van", "capacity": 20, "fixed_cost": 4}],
        }
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_location_model_agrees_with_enumeration_choice_after_choice(seed):
    random = np.random.default_rng(seed)
    demand, cost = random.integers(1, 9, 5).astype(float), random.uniform(1, 30, (3, 5))
    facilities = replace(
        facility_choice(generate("location-routing", customers=5, facilities=3)),
        opening_cost=random.uniform(5, 20, 3),
        capacity=np.full(3, 0.7 * demand.sum()),
    )
    values = {}
    for opened in itertools.product([False, True], repeat=3):
        for served_by in itertools.product(np.flatnonzero(opened), repeat=5):
            keeps_host = not opened[0] or served_by[4] == 0
            if keeps_host and (np.bincount(served_by, demand, 3) <= facilities.capacity).all():
                value = facilities.opening_cost @ opened + cost[served_by, range(5)].sum()
                values[opened] = min(value, values.get(opened, np.inf))
    data = EstimatedLocation(facilities, demand, np.array([4, -1, -1]), cost, single_source=True)
    found = []
    while solved := solve_location(data, Run(), gap=0):
        found.append(solved.value)
        data = replace(data, cut_off=[*data.cut_off, (solved.facilities, solved.sources)])
    assert found == pytest.approx(sorted(values.values()))


def test_estimates_start_radial_and_move_toward_the_routes_found():
    leg = delivery_leg(two_depots(handling_cost=1))
    estimates, handling = DeliveryEstimates(leg), np.array([[5], [0]])
    radial = (
        4 + 2 * np.array([[3, 6], [17, 14]])
    ) / 2  # each is half of all that there is to carry
    assert estimates.costs() == pytest.approx(radial + handling)
    estimates.correct(RoutedLeg(leg, np.array([0]), [Trip(0, 0, [0, 1])]))
    routed = (4 + np.array([[12, 12], [34, 34]])) / 2
    blend = WEIGHT_OF_FIRST_ESTIMATE * radial + (1 - WEIGHT_OF_FIRST_ESTIMATE) * routed
    assert estimates.costs() == pytest.approx(blend + handling)


def test_neighbours_merge_unless_no_facility_may_serve_them_all():
    leg, together = delivery_leg(two_depots()), np.zeros(2, int)
    merged = grouped(leg, together, np.array([[1, 2], [3, np.inf]]))
    assert (merged.demand.tolist(), merged.cost.tolist()) == ([10], [[3], [np.inf]])
    assert len(grouped(leg, together, np.array([[np.inf, 2], [3, np.inf]])).demand) == 2
    kept = cheapest_lanes(np.array([[1.0, 5], [2, 4], [3, 3]]), 2)
    assert kept.tolist() == [[1, np.inf], [2, 4], [np.inf, 3]]


def test_split_customers_are_rounded_within_the_room():
    shares = np.array([[1, 0.6, 0.6], [0, 0.4, 0.4], [0, 0, 0]])
    demand, room = np.array([5.0, 2, 3]), np.array([8.0, 1, 9])
    assert rounded(shares, np.ones((3, 3)), demand, room).tolist() == [0, 2, 0]


def test_customers_too_large_to_split_get_a_third_facility_at_once():
    instance = lrp.from_tables(
        {
            "settings": {"problem": "location-routing"},
            "facilities": [
                {"id": f"F{x}", "x": x, "y": 0, "capacity": 10, "opening_cost": 99}
                for x in range(6)
            ],
            "customers": [{"id": f"C{x}", "x": x, "y": 1, "demand": 6} for x in range(3)],
        }
    )
    result = solve(instance, params={"rounds": 1})
    assert (result.plan.facilities, result.details["repaired"]) == (("F0", "F1", "F2"), False)


def test_details_keep_the_stages_apart_and_no_choice_comes_twice():
    result = solve(generate("two-echelon", customers=20, facilities=4), params={"rounds": 3})
    details = result.details
    assert details["location"]["choices"] == 3
    assert details["routing"]["router"] == "search"
    assert len({(*r["sources"], *r["facilities"]) for r in details["rounds"]}) == 3
    assert result.objective <= min(r["routed_cost"] for r in details["rounds"]) * (1 + 1e-9)
    assert result.bound_method == "instant"


def test_later_rounds_find_most_optima_of_the_small_cases():
    feasible = [case for case in cases("location-routing")[:16] if case.objective]
    gaps = [solve(case.instance).objective / case.objective - 1 for case in feasible]
    assert np.mean(gaps) < 0.005


def test_the_fleet_of_the_two_echelon_paper_needs_no_repair():
    instance = generate("two-echelon", preset="angarita-50")
    result = solve(instance, params={"rounds": 1})
    assert lrp.check(instance, result.plan).feasible
    assert result.details["repaired"] is False


def test_a_start_is_among_the_plans_improved():
    """Without `lrp.solve`, which would itself fall back on the start."""
    instance = generate("two-echelon", customers=20, facilities=4)
    good = solve(instance, params={"rounds": 2})

    def cost(start):
        run = Run(iterations=1, router="ant-colony", start=start)
        plan = hybrid.solve(instance, run, hybrid.Parameters(rounds=1)).plan
        return lrp.check(instance, plan).objective

    assert cost(good.plan) <= good.objective * (1 + 1e-9) < cost(None)


@pytest.mark.parametrize("capacity", [10, 9], ids=["a plan", "no choice of sites"])
def test_nothing_is_proved_from_the_location_model(capacity, monkeypatch):
    monkeypatch.setattr(hybrid, "repair", lambda *arguments: None)
    instance = two_depots(capacity=capacity).with_changes({"facilities.G.status": "closed"})
    run = Run(iterations=50)
    outcome = hybrid.solve(instance, run, hybrid.Parameters())
    assert (outcome.plan is None) == (capacity == 9)
    assert (outcome.infeasible, run.best.bound) == (False, 0)
