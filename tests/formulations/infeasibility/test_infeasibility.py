"""Infeasible instances say why, in the user's own ids and numbers."""

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.formulations.infeasibility import shortfall_reason, simple_reason
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build
from tests.support import cases

ONE_PRODUCT = ("two-stage", "siting", "location-routing", "two-echelon")


def network(problem, facilities, customers, vehicles=(), lanes=None, tables=None, **settings):
    """Rows are named F1…, C1… and V1…, and stand at the origin unless they say otherwise."""

    def rows(letter, given, **place):
        place = {} if lanes else place
        return [{"id": f"{letter}{n}", **place, **row} for n, row in enumerate(given, 1)]

    has_sources = problem in ("two-echelon", "multi-criteria")
    document = {
        "settings": {"problem": problem, **settings},
        "sources": rows("S", [{}] * has_sources, x=0, y=0),
        "facilities": rows("F", facilities, x=0, y=0),
        "customers": rows("C", customers, x=0, y=0),
        "vehicles": rows("V", vehicles),
        "distances": [{"from": a, "to": b, "distance": d} for a, b, d in lanes or ()],
    }
    return build(document | (tables or {}))


def stock_tables(supply, demand, **limits):
    return {
        "products": [{"id": "ore"}],
        "supply": [{"source": "S1", "product": "ore", "day": d, "amount": a} for d, a in supply],
        "demand": [{"customer": "C1", "product": "ore", "day": d, "amount": a} for d, a in demand],
        "facility_products": [{"facility": "F1", "product": "ore", **limits}],
    }


def assert_names(reason, *words):
    assert [word for word in words if word not in reason] == []


@pytest.mark.parametrize("problem", ["location-routing", "two-echelon"])
def test_a_demand_above_every_vehicle_unless_it_is_hosted(problem):
    customers, fleet = [{"demand": 106}], [{"capacity": 30}, {"capacity": 200, "count": 0}]
    assert_names(simple_reason(network(problem, [{}], customers, fleet)), "C1", "106", "30")
    host = {"host": "C1", "x": None, "y": None}
    assert simple_reason(network(problem, [host], customers, fleet)) is None
    closed = [host | {"status": "closed"}, {}]
    assert_names(simple_reason(network(problem, closed, customers, fleet)), "C1", "106", "30")


@pytest.mark.parametrize("problem", ONE_PRODUCT)
def test_the_largest_facilities_allowed_are_too_small(problem):
    facilities = [{"capacity": capacity} for capacity in (100, 150, 130, 140)]
    instance = network(problem, facilities, [{"demand": 50}] * 10, max_facilities=3)
    assert_names(simple_reason(instance), "500", "420", "max_facilities is 3")


@pytest.mark.parametrize("problem", ONE_PRODUCT)
def test_a_customer_beyond_the_service_distance(problem):
    customers = [{"demand": 1, "x": 25}, {"demand": 1, "x": 40}]
    instance = network(problem, [{}, {"x": 5}], customers, max_service_distance=25)
    assert_names(simple_reason(instance), "C2 is 35 from F2", "max_service_distance is 25")


@pytest.mark.parametrize("problem", ONE_PRODUCT)
def test_two_demands_within_reach_of_one_small_facility(problem):
    facilities = [{"capacity": 10}, {"x": 100}]
    instance = network(problem, facilities, [{"demand": 6}] * 2, max_service_distance=5)
    assert_names(simple_reason(instance), "C1, C2 is 12", "only F1", "10")


def test_demands_within_reach_of_two_small_facilities():
    facilities = [{"capacity": 8}, {"capacity": 9}, {"x": 100}]
    instance = network("two-stage", facilities, [{"demand": 6}] * 3, max_service_distance=5)
    assert_names(simple_reason(instance), "C1, C2, C3 is 18", "only F1, F2", "17")


@pytest.mark.parametrize("problem", ONE_PRODUCT)
def test_too_many_sites_forced_open(problem):
    instance = network(problem, [{"status": "open"}] * 3, [{"demand": 1}], max_facilities=2)
    assert_names(simple_reason(instance), "F1, F2, F3", "max_facilities is 2")


def test_a_round_trip_too_long_or_too_slow():
    far = network("location-routing", [{}], [{"x": 60}], [{"max_distance": 100}])
    assert_names(simple_reason(far), "C1", "120", "max_distance is 100")
    customers, fleet = [{"x": 60, "service_time": 5}], [{"max_duration": 64, "speed": 2}]
    slow = network("location-routing", [{}], customers, fleet)
    assert_names(simple_reason(slow), "C1", "takes 65", "max_duration is 64")


@pytest.mark.parametrize(("limit", "is_feasible"), [(4, True), (3.9, False)])
def test_a_detour_may_be_shorter_than_the_straight_lane(limit, is_feasible):
    ring = [("F1", "C1", 1), ("C1", "C2", 1), ("C2", "C3", 1), ("C3", "F1", 1), ("F1", "C2", 50)]
    instance = network("location-routing", [{}], [{}] * 3, [{"max_distance": limit}], ring)
    assert (simple_reason(instance) is None) == is_feasible


def test_what_may_be_lost_or_just_fits_is_no_reason():
    lost = [{"demand": 99, "x": 99, "lost_sale_cost": 5}]
    assert simple_reason(network("siting", [{"capacity": 1}], lost, max_service_distance=1)) is None
    fit = [{"capacity": 0.3}], [{"demand": 0.1}, {"demand": 0.2}], [{"capacity": 0.3, "count": 1}]
    assert simple_reason(network("location-routing", *fit)) is None


def test_demand_that_comes_before_its_supply():
    tables = stock_tables([(1, 5), (3, 50)], [(1, 4), (2, 4)], stock=2)
    reason = simple_reason(network("multi-criteria", [{}], [{}], tables=tables))
    assert_names(reason, "ore up to day 2 is 8", "come to 7")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_simple_reason_on_a_feasible_case(problem):
    assert not [case.name for case in cases(problem) if case.plan and simple_reason(case.instance)]


def test_demands_that_cannot_be_packed_need_the_exact_model():
    fleet = [{"capacity": 10, "count": 2}]
    instance = network("location-routing", [{}], [{"demand": d} for d in (6, 5, 7)], fleet)
    assert simple_reason(instance) is None
    result = lrp.solve(instance, "exact", iterations=10**6, workers=1)
    assert result.status == "infeasible"
    assert_names(result.reason, "least shortfall is 5", "C2 (5)")


def test_a_shortfall_of_flow_names_product_and_day():
    tables = stock_tables([(1, 50)], [(1, 10)], throughput=7.5)
    instance = network("multi-criteria", [{}], [{}], tables=tables, direct_delivery=False)
    assert_names(shortfall_reason(instance, Run()), "C1 for ore on day 1 (2.5)")


def test_a_forced_site_that_cannot_open():
    tables = stock_tables([(1, 5)], [(1, 1)], min_inflow=8)
    instance = network("multi-criteria", [{"status": "open"}], [{}], tables=tables)
    assert_names(shortfall_reason(instance, Run()), "F1 gets 3 less of ore on day 1")


def test_a_feasible_instance_has_no_shortfall():
    assert shortfall_reason(network("siting", [{}], [{"demand": 1}]), Run()) is None
