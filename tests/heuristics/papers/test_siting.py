"""The two siting heuristics and the delivery tours."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.papers.siting.rounds import first_that_fit
from hybrid_lrp.heuristics.papers.siting.tour_costs import Cycle, Tariff, TourFigures
from hybrid_lrp.heuristics.papers.siting.tours import delivery_tours, tour_details
from hybrid_lrp.heuristics.routers import ROUTERS
from hybrid_lrp.instances.examples import example
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.solver.run import Run

each_method = pytest.mark.parametrize("method", ["radiation", "ant-colony"])


def solve(instance, method="radiation", **params):
    return lrp.solve(instance, method, iterations=5, workers=1, params=params)


def served(result):
    customers = {facility: set() for facility in result.plan.facilities}
    for flow in result.plan.flows:
        customers[flow.from_].add(flow.to)
    return customers


def order(result):
    return [round_["facility"] for round_ in result.details["rounds"]]


def on_a_line(facilities, customers, sources=(), **settings):
    tables = {"facilities": facilities, "customers": customers, "sources": sources}
    placed = {name: [{"y": 0, **row} for row in rows] for name, rows in tables.items() if rows}
    return lrp.from_tables({"settings": {"problem": "siting", **settings}, **placed})


def test_kyiv_as_in_the_paper():
    result = solve(example("kyiv"))
    first_scores = {"A": -15.971, "B": -16.485, "C": -16.816, "D": -16.247, "E": -16.666}
    assert result.details["rounds"][0]["scores"] == pytest.approx(first_scores, abs=5e-4)
    assert order(result) == ["A", "D", "C"]
    assert served(result) == {
        "A": {"3", "11", "12", "13", "14", "15"},
        "D": {"4", "5", "8", "9"},
        "C": {"1", "2", "6", "7", "10"},
    }
    assert [round_["load"] for round_ in result.details["rounds"]] == [7500, 4900, 6050]
    assert result.objective == pytest.approx(260_375)
    assert (result.tours, result.details["repaired"]) == (None, False)


def test_kyiv_optima_that_radiation_misses():
    limited = lrp.solve(example("kyiv"), "exact", workers=1)
    assert (limited.objective, limited.plan.facilities) == (pytest.approx(257_580), ("A", "B", "D"))
    free = example("kyiv").with_changes({"max_facilities": 5})
    assert lrp.solve(free, "exact", workers=1).objective == pytest.approx(254_530)


def test_kyiv_without_the_trunk_leg_gives_another_order():
    tables = example("kyiv").to_dict()
    source = tables.pop("sources")[0]["id"]
    tables["distances"] = [lane for lane in tables["distances"] if lane["from"] != source]
    assert order(solve(lrp.from_tables(tables))) == ["D", "C", "A"]


def test_kyiv_in_metres_does_not_underflow():
    tables = example("kyiv").to_dict()
    for lane in tables["distances"]:
        lane["distance"] *= 1000
    scores = solve(lrp.from_tables(tables)).details["rounds"][0]["scores"]
    assert scores["A"] == pytest.approx(-math.log(255_630_000) - 0.2 * 17_600)
    assert order(solve(lrp.from_tables(tables), alpha=0.0002)) == ["A", "D", "C"]


def test_ant_colony_needs_distances_between_customers():
    with pytest.raises(lrp.InputError, match="needs distances between customers"):
        solve(example("kyiv"), "ant-colony")


@given(st.lists(st.integers(0, 9), max_size=12), st.integers(0, 30))
def test_filling_skips_what_does_not_fit(demands, room):
    expected = []
    for position, demand in enumerate(demands):
        if demand + sum(demands[taken] for taken in expected) <= room:
            expected.append(position)
    assert first_that_fit(np.array(demands, float), room).tolist() == expected


@pytest.mark.parametrize("seed", range(3))
def test_scores_kept_from_round_to_round_equal_the_formula(seed):
    instance = generate("siting", customers=120, facilities=20, seed=seed)
    result, facilities = solve(instance), instance.facilities.index
    ways = instance.distance_matrix("facility", "customer")
    ways += instance.distance_matrix("source", "facility", "trunk").min(axis=0)[:, None]
    waiting = np.ones(120, bool)
    for round_ in result.details["rounds"]:
        for id_, score in round_["scores"].items():
            r = ways[facilities[id_], waiting]
            dose = np.exp(-0.2 * r).min() / (instance.customers.demand[waiting] @ r)
            assert score == pytest.approx(math.log(dose))
        waiting &= ~np.isin(instance.customers.id, [*served(result)[round_["facility"]]])
    assert len(result.details["rounds"]) > 3


@each_method
def test_forced_facilities_come_first_and_ties_go_to_table_order(method):
    facilities = [{"id": id_, "x": 0, "capacity": 1} for id_ in "BA"]
    facilities += [{"id": "far", "x": 90, "capacity": 1, "status": "open"}]
    result = solve(
        on_a_line(facilities, [{"id": id_, "x": 1, "demand": 1} for id_ in "yx"]), method
    )
    assert order(result) == ["far", "B"]
    assert served(result) == {"far": {"y"}, "B": {"x"}}


@each_method
def test_the_facility_that_may_serve_most_demand_is_preferred(method):
    customers = [{"id": f"C{x}", "x": x, "demand": 1} for x in (0, 8, 12)]
    facilities = [{"id": "near", "x": 0}, {"id": "wide", "x": 10}]
    result = solve(on_a_line(facilities, customers, max_service_distance=3), method)
    assert order(result) == ["wide", "near"]
    json.dumps(result.details, allow_nan=False)  # `near` has no work to do: an infinite score


@each_method
def test_the_rest_are_lost_once_no_more_may_open(method):
    customers = [{"id": f"C{x}", "x": x, "demand": 1, "lost_sale_cost": 50} for x in (1, 2, 3)]
    facilities = [{"id": id_, "x": 0, "capacity": 2} for id_ in "AB"]
    result = solve(on_a_line(facilities, customers, max_facilities=1), method)
    assert (result.plan.unserved, result.details["repaired"]) == (("C3",), False)


@each_method
@pytest.mark.parametrize("lost_sale", [{}, {"lost_sale_cost": 1e6}])
def test_a_customer_stranded_by_the_filling_is_repaired(method, lost_sale):
    facilities = [
        {"id": f"F{size}", "x": x, "capacity": size} for x, size in enumerate((50, 40, 30))
    ]
    customers = [{"id": f"C{q}", "x": -q, "demand": q, **lost_sale} for q in (30, 40, 50)]
    result = solve(on_a_line(facilities, customers), method)
    assert served(result) == {"F50": {"C50"}, "F40": {"C40"}, "F30": {"C30"}}
    assert result.details["repaired"] is True


def test_a_facility_that_opens_later_takes_its_host_back():
    instance = lrp.from_tables(
        {
            "settings": {"problem": "location-routing", "min_facilities": 2},
            "facilities": [{"id": "F", "host": "A"}, {"id": "G", "host": "B"}],
            "customers": [{"id": id_, "x": x, "y": 0, "demand": 1} for x, id_ in enumerate("ABC")],
        }
    )
    result = solve(instance)
    assert [route.stops for route in result.plan.routes] == [("C",)]
    assert result.details["repaired"] is False


def test_ant_colony_prices_opening_trunk_and_tour():
    """From A, 3 units ride 1 km and then 2 ride 2 km more. From B, 3 ride 1 and then 1 rides 2."""
    facilities = [{"id": "A", "x": 0, "opening_cost": 7}, {"id": "B", "x": 4, "opening_cost": 1}]
    customers = [{"id": "P", "x": 1, "demand": 1}, {"id": "Q", "x": 3, "demand": 2}]
    instance = on_a_line(facilities, customers, [{"id": "S", "x": -1}], delivery_unit_cost=10)
    costs = solve(instance, "ant-colony").details["rounds"][0]["costs"]
    assert costs == pytest.approx({"A": 7 + 3 * 1 + 10 * 7, "B": 1 + 3 * 5 + 10 * 5})

    by_trip = solve(instance, "ant-colony", pricing="trip", tonnes_per_unit=1)
    trunk, tour = (
        lrp.trip_cost(1, 3, tonnes=3, stops=2, trunk=True),
        lrp.trip_cost(6, 7, tonnes=3, stops=3),
    )
    assert by_trip.details["rounds"][0]["costs"]["A"] == pytest.approx(7 + trunk + tour)
    assert order(by_trip) == ["A"]


def test_one_common_tour_serves_a_large_case():
    instance = generate("siting", customers=600, facilities=8)
    result = solve(instance, "ant-colony", cycles=1, ants=2)
    assert lrp.check(instance, result.plan).feasible
    assert len(result.details["rounds"][0]["costs"]) == 8


def test_a_facility_is_spliced_in_where_the_detour_is_least():
    corners = [{"id": f"{x}{y}", "x": x, "y": y} for x, y in [(0, 0), (0, 6), (6, 6), (6, 0)]]
    instance = on_a_line([{"id": "F", "x": 10, "y": 3}], corners)
    cycle = Cycle(instance.distances, instance.places("customer"), np.array([0.0, 0, 0, 2]))
    assert cycle.spliced(instance.places("facility")[0]) == (
        TourFigures(4, 2, 28, 10),
        TourFigures(4, 2, 28, 46),
    )


def test_trip_costs_of_the_first_round_of_table_3():
    """The table rounds its minutes, which moves each cost by under half a hryvnia."""
    tariff = Tariff()
    assert tariff.trunk_cost(10, 18_450) == pytest.approx(564.00, abs=0.6)
    assert tariff.tour_cost(TourFigures(15, 18_450, 33.1, 327_220)) == pytest.approx(
        1000.30, abs=0.6
    )


@pytest.mark.parametrize("router", ROUTERS)
@pytest.mark.parametrize("customers", [5, 8, 300])
def test_a_tour_of_points_on_a_circle(router, customers):
    angles = np.random.default_rng(0).permutation(customers) + 1
    points = np.exp(2j * np.pi * angles / (customers + 1))
    rows = [{"id": f"C{i}", "x": z.real, "y": z.imag, "demand": 1} for i, z in enumerate(points)]
    instance = on_a_line([{"id": "F", "x": 1}, {"id": "idle", "x": 9}], rows)
    flows = [lrp.Flow("delivery", "F", row["id"], 1) for row in rows]
    plan = lrp.Plan(facilities=["F", "idle"], flows=flows)
    (tour,) = delivery_tours(instance, plan, Run(iterations=3, router=router))
    assert (tour.start, sorted(tour.stops)) == ("F", sorted(instance.customers.id))
    shortest = 2 * (customers + 1) * math.sin(math.pi / (customers + 1))
    length = tour_details(instance, plan, [tour])["length"]
    assert length <= shortest * (1 + 1e-9 if customers < 100 else 1.05)  # two pieces, patched


@pytest.mark.parametrize("router", ROUTERS)
def test_tours_follow_the_plan_and_stay_out_of_its_cost(router):
    instance = generate("siting", customers=60, facilities=6, features=["lost-sales"])
    result = lrp.solve(instance, "radiation", router=router, iterations=20, workers=1)
    assert {tour.start: set(tour.stops) for tour in result.tours} == served(result)
    assert result.plan.routes == ()
    assert [row["stops"] for row in result.details["tours"]["each"]] == [
        len(tour.stops) for tour in result.tours
    ]


def test_missing_lanes_split_a_tour_or_leave_none():
    lanes = {("F", c): 1 for c in "ABC"} | {("A", "B"): 1, ("G", "D"): 1, ("D", "G"): None}
    instance = lrp.from_tables(
        {
            "settings": {"problem": "siting"},
            "facilities": [{"id": "F"}, {"id": "G"}],
            "customers": [{"id": id_, "demand": 1} for id_ in "ABCD"],
            "distances": [{"from": a, "to": b, "distance": d} for (a, b), d in lanes.items()],
        }
    )
    result = solve(instance)
    assert sorted(sorted(tour.stops) for tour in result.tours) == [["A", "B"], ["C"]]
    assert result.details["tours"]["facilities_without_tour"] == ["G"]
