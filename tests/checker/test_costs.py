"""Costs and tolerances, worked out by hand."""

import pytest

from hybrid_lrp import Flow, Plan, Route
from hybrid_lrp.checker import RouteFigures, audit
from hybrid_lrp.instances.examples import example
from tests.checker.networks import (
    DAILY,
    DELIVERIES,
    ROUTES,
    TRUNK,
    checked,
    deliveries,
    found,
    lanes_without,
    route,
)


@pytest.mark.parametrize(
    ("problem", "costs"),
    [
        ("location-routing", [150, 20, 10, 14 + 4, 0]),
        ("two-echelon", [150, 20, 40, 14 + 4, 0, 3 * 60]),
        ("two-stage", [150, 20, 10 * 10 + 5 * 30, 4 * 3 + 6 * 7 + 5 * 2]),
        ("siting", [150, 20, 10 * 10 + 5 * 5, 4 * 3 + 6 * 7 + 5 * 2, 0]),
        ("multi-criteria", [2 * (100 + 30), 20, 3 * 10 + 1 * 3 + 3 * 3, 100, 0, 0]),
    ],
)
def test_costs(problem, costs):
    result = checked(problem)
    assert result.feasible
    assert list(result.costs.values()) == costs
    assert result.objective == sum(costs)


def test_routes_and_sites_have_their_figures():
    result = checked("two-echelon")
    figures = [(10, 14, 7, 19), (5, 4, 2, 9), (15, 60, 60, 210)]
    assert result.routes == tuple(RouteFigures(*route) for route in figures)
    assert (result.facility_loads, result.source_loads) == ({"F1": 10, "F2": 5}, {"S1": 15})


def test_a_host_loads_its_facility_and_the_trunk_but_no_van():
    host = {"F1": {"host": "C1", "x": None, "y": None}, "C1": {"emergencies": 9}}
    routes = [route("F1", "C2"), ROUTES[1], Route("trunk", "truck", "S1", ["F1", "F2"])]
    result = checked("two-echelon", host, routes=routes)
    assert result.feasible
    assert [figures.load for figures in result.routes] == [6, 5, 15]
    assert (result.routes[0].length, result.costs["emergency"]) == (8, 0)


def test_an_emergency_goes_straight_and_one_way():
    result = checked("location-routing", {"C2": {"emergencies": 3}, "emergency_cost": 0.5})
    assert result.costs["emergency"] == 0.5 * 3 * 7


def test_the_trunk_factor_holds_on_the_trunk_leg_only():
    factors = {"distance_factor": 2, "trunk_distance_factor": 10}
    assert [r.length for r in checked("two-echelon", factors).routes] == [28, 8, 600]
    assert checked("siting", factors).costs["trunk"] == 10 * 100 + 5 * 50
    flows = [
        Flow("trunk", "S1", "F2", 6, "P", 1),
        Flow("transfer", "F2", "F1", 6, "P", 1),
        Flow("direct", "S1", "C1", 4, "P", 1),
        DAILY[2],
    ]
    result = checked("multi-criteria", factors, facilities=["F1", "F2"], flows=flows)
    assert result.feasible
    assert result.costs["transport"] == 2 * (6 * 300 + 6 * 40 + 4 * 26 + 6 * 6)


def test_criteria_are_unweighted_and_costs_weighted():
    result = checked("multi-criteria", {"weight_rail": 3, "F1": {"distance_to_rail": 2}})
    assert (result.criteria["rail"], result.costs["rail"]) == (2, 6)


def test_lanes_that_carry_nothing_need_not_exist():
    without = {"distances": lanes_without(("F1", "C2"), sources=False)}
    assert checked("location-routing", without).feasible
    idle = DELIVERIES + TRUNK + deliveries(("F1", "C3", 0))
    result = checked("two-stage", {"distances": lanes_without(("F1", "C3"))}, flows=idle)
    assert result.feasible
    assert result.objective == checked("two-stage").objective


@pytest.mark.parametrize("problem", ["location-routing", "siting"])
@pytest.mark.parametrize(("capacity", "fits"), [(0.3, True), (0.3 - 1e-8, False)])
def test_sums_keep_their_limits_to_a_billionth(problem, capacity, fits):
    cells = {"C1": {"demand": 0.1}, "C2": {"demand": 0.2}, "F1": {"capacity": capacity}}
    flows = deliveries(("F1", "C1", 0.1), ("F1", "C2", 0.2), ("F2", "C3", 5))
    assert checked(problem, cells, flows=flows if problem == "siting" else ()).feasible == fits


@pytest.mark.parametrize(("limit", "fits"), [(0.3, True), (0.3 - 1e-8, False)])
def test_so_do_a_vehicles_load_and_the_service_distance(limit, fits):
    loads = {"C1": {"demand": 0.1}, "C2": {"demand": 0.2}, "C3": {"demand": 0}}
    assert checked("location-routing", loads | {"van": {"capacity": limit}}).feasible == fits
    tenths = {"distance_factor": 0.1, "C2": {"x": 3}}  # and 3 * 0.1 is a little over 0.3
    assert checked("siting", tenths | {"max_service_distance": limit}).feasible == fits


@pytest.mark.parametrize(("trace", "fits"), [(9e-7, True), (2e-6, False)])
def test_a_limit_of_zero_is_kept_to_a_millionth_of_a_unit(trace, fits):
    flows = [*DELIVERIES, *TRUNK, Flow("trunk", "S2", "F1", trace)]  # S2 is not open
    assert checked("two-stage", flows=flows).feasible == fits


@pytest.mark.parametrize(("excess", "fits"), [(4e-6, True), (-4e-6, True), (6e-6, False)])
def test_flows_keep_their_limits_to_a_millionth(excess, fits):
    flows = [*DELIVERIES[:2], *deliveries(("F2", "C3", 5 + excess)), *TRUNK]
    assert checked("two-stage", {"F2": {"capacity": 5}}, flows=flows).feasible == fits


@pytest.mark.parametrize(("load", "fuel"), [(10 + 4e-6, 42), (10.001, 62)])
def test_a_trace_over_a_full_load_costs_no_trip(load, fuel):
    flows = [Flow("trunk", "S1", "F1", load, "P", 1), *DAILY[1:]]
    assert checked("multi-criteria", flows=flows).costs["fuel"] == fuel


def test_the_thesis_route_overloads_its_blood_bank():
    banks = example("blood-banks")
    thesis_route = Route("delivery", banks.fleet("delivery").id[0], "7", ["8", "17", "4", "6"])
    result = audit(banks, Plan(facilities=["7"], routes=[thesis_route]))
    assert [v for v in found(result) if v[0] != "not_served"] == [
        ("facility_capacity", "7", 183, 70)
    ]
