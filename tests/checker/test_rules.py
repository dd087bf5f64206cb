"""Each rule broken in turn, and alone where that is possible."""

import re

import pytest

from hybrid_lrp import Flow, Route
from hybrid_lrp.checker import RULES
from tests.checker.networks import (
    BOTH,
    DAILY,
    DELIVERIES,
    ROUTES,
    TRUNK,
    by_day,
    checked,
    deliveries,
    found,
    lanes_without,
    route,
    trunk_route,
)
from tests.support import ROOT

LR, TE, TS, SI, MC = "location-routing", "two-echelon", "two-stage", "siting", "multi-criteria"


def no_lane(*pairs, sources=True):
    return {"distances": lanes_without(*pairs, sources=sources)}


def stocked(**cells):
    return {"facility_products": cells}


def daily(*flows):
    return {"flows": [*DAILY, *(Flow(*flow) for flow in flows)]}


def by_way_of_f2(*flows):
    """F1 gets its 10 units as a transfer."""
    transfer = Flow("transfer", "F2", "F1", 10, "P", 1)
    return {"facilities": BOTH, "flows": [*flows, transfer, *DAILY[1:]]}


TO_F2 = Flow("trunk", "S1", "F2", 10, "P", 1)
DIRECT = [Flow("direct", "S1", "C1", 4, "P", 1), Flow("direct", "S1", "C1", 6, "P", 2)]
AMPLE = {"supply": by_day("source", "S1", 20, 20)}
TWO_PRODUCTS = {"products": [{"id": "P"}, {"id": "Q"}]}
ALL_FROM_F1 = [route("F1", "C1", "C2", "C3")]
NOTHING_FOR_C3 = [*DELIVERIES[:2], *deliveries(("F2", "C3", 0))]


# The problem, the changes to its cells and to its plan, and then every violation.
# fmt: off
BROKEN = [
    (LR, {}, {"facilities": ["F1", "F2", "F9"]}, ("unknown_id", "F9", None, None)),
    (LR, {}, {"routes": [ROUTES[0], route("F2", "C3", "F1")]}, ("unknown_id", "F1", None, None)),
    (LR, {}, {"routes": [ROUTES[0], route("F2", "C3", vehicle="bus")]},
     ("unknown_id", "bus", None, None)),
    (LR, {}, {"facilities": ["F1", "F2", "F1"]}, ("repeated_site", "F1", 2, 1)),
    (LR, {"F2": {"status": "closed"}}, {}, ("site_status", "F2", None, None)),
    (TE, {"S2": {"status": "open"}}, {}, ("site_status", "S2", None, None)),
    (MC, {"F2": {"status": "open"}}, {}, ("site_status", "F2", None, None)),
    (TS, {"S1": {"status": "closed"}}, {}, ("site_status", "S1", None, None)),
    (MC, {"min_facilities": 2}, {}, ("min_facilities", "F1", 1, 2)),
    (SI, {"max_facilities": 1}, {}, ("max_facilities", "F1 F2", 2, 1)),
    *[(p, {"max_sources": 1}, {"sources": ["S1", "S2"]}, ("max_sources", "S1 S2", 2, 1))
      for p in (TS, TE)],
    *[(p, {}, {"facilities": ["F1"]}, ("closed_site", "F2", None, None)) for p in (LR, TE, TS, SI)],
    *[(p, {}, {"sources": []}, ("closed_site", "S1", None, None)) for p in (TE, TS)],
    (MC, {}, {"facilities": []}, ("closed_site", "F1", None, None)),
    (MC, {"S1": {"status": "closed"}}, {}, ("closed_site", "S1", None, None)),
    (TE, {}, {"facilities": ["F1"], "routes": [*ALL_FROM_F1, trunk_route("S1", "F1", "F2")]},
     ("closed_site", "F2", None, None)),
    (SI, {"C3": {"demand": 0}}, {"facilities": ["F1"], "flows": NOTHING_FOR_C3},
     ("closed_site", "F2", None, None)),
    (MC, {}, daily(("trunk", "S1", "F2", 1, "P", 1)), ("closed_site", "F2", None, None)),
    (MC, AMPLE | {"S1": {"status": "closed"}}, {"flows": DIRECT},
     ("closed_site", "S1", None, None)),
    (MC, stocked(stock=10), {"facilities": [], "flows": DAILY[1:]},
     ("closed_site", "F1", None, None), ("stock", "F1 P", 4, 0), ("stock", "F1 P", 6, 0)),
    (LR, {}, {"flows": DELIVERIES[:1]}, ("wrong_leg", "F1 C1", None, None)),
    (SI, {}, {"flows": DELIVERIES + TRUNK[:1]}, ("wrong_leg", "S1 F1", None, None)),
    (TS, {}, {"routes": ROUTES[:1]}, ("wrong_leg", "F1", None, None)),
    (TE, {}, {"routes": [*ROUTES, route("S1", "F1", "F2", leg="trunk")]},
     ("wrong_leg", "van", None, None)),
    (MC, {}, daily(("transfer", "F1", "F1", 1, "P", 1)), ("wrong_leg", "F1 F1", None, None)),
    (MC, {"direct_delivery": False},
     {"flows": [*DAILY[::2], Flow("direct", "S1", "C1", 4, "P", 1)]},
     ("wrong_leg", "S1 C1", None, None), ("supply", "S1 P", 14, 12)),
    (LR, no_lane(("C2", "F1"), sources=False), {}, ("missing_lane", "C2 F1", None, None)),
    (LR, no_lane(("F1", "C2"), sources=False) | {"C2": {"emergencies": 1}, "emergency_cost": 0}, {},
     ("missing_lane", "F1 C2", None, None)),
    (LR, no_lane(("F1", "C2"), sources=False) | {"max_service_distance": 99}, {},
     ("missing_lane", "F1 C2", None, None)),
    (TE, no_lane(("F1", "F2")), {}, ("missing_lane", "F1 F2", None, None)),
    *[(p, no_lane(("S1", "F1")), {}, ("missing_lane", "S1 F1", None, None)) for p in (TS, MC)],
    (SI, no_lane(("F2", "C3")), {}, ("missing_lane", "F2 C3", None, None)),
    (SI, no_lane(("F2", "C3")) | {"C3": {"demand": 0}}, {"flows": NOTHING_FOR_C3},
     ("missing_lane", "F2 C3", None, None)),
    (MC, no_lane(("F2", "F1")), by_way_of_f2(TO_F2), ("missing_lane", "F2 F1", None, None)),
    (MC, no_lane(("S1", "C1")) | AMPLE, {"flows": DIRECT}, ("missing_lane", "S1 C1", None, None)),
    *[(p, {"max_service_distance": 6}, {}, ("max_service_distance", "F1 C2", 7, 6))
      for p in (LR, TE, TS, SI)],
    (MC, {"max_service_distance": 2}, {}, ("max_service_distance", "F1 C1", 3, 2)),
    *[(p, {"F1": {"capacity": 9}}, {}, ("facility_capacity", "F1", 10, 9))
      for p in (LR, TE, TS, SI, MC)],
    (MC, {"F1": {"capacity": 11}} | stocked(stock=2), {}, ("facility_capacity", "F1", 12, 11)),
    (MC, AMPLE | {"F1": {"capacity": 11}}, daily(("trunk", "S1", "F1", 7, "P", 2)),
     ("facility_capacity", "F1", 13, 11)),
    (MC, TWO_PRODUCTS | {"F1": {"capacity": 11}} | stocked(product="Q", stock=3), {},
     ("facility_capacity", "F1", 13, 11)),
    *[(p, {"S1": {"capacity": 14}}, {}, ("source_capacity", "S1", 15, 14)) for p in (TE, TS)],
    (SI, {}, {"flows": DELIVERIES[:2], "unserved": ["C3"]}, ("must_be_served", "C3", None, None)),
    (LR, {}, {"routes": ROUTES[:1], "unserved": ["C3"]}, ("must_be_served", "C3", None, None)),
    *[(p, {}, {"unserved": ["C3"]}, ("must_be_served", "C3", None, None)) for p in (TS, MC)],
    (LR, {"C3": {"demand": 0}}, {"routes": ROUTES[:1]}, ("not_served", "C3", 0, 1)),
    (SI, {"C3": {"demand": 0}}, {"flows": DELIVERIES[:2]}, ("not_served", "C3", 0, 1)),
    (LR, {}, {"routes": [*ROUTES, route("F1", "C3")]}, ("served_twice", "C3", 2, 1)),
    (SI, {"C3": {"lost_sale_cost": 9}}, {"unserved": ["C3"]}, ("served_twice", "C3", 2, 1)),
    (TE, {}, {"routes": [*ROUTES, trunk_route("S1", "F1")]}, ("not_supplied", "F2", 0, 1)),
    (TE, {}, {"routes": [*ALL_FROM_F1, trunk_route("S1", "F1")]}, ("not_supplied", "F2", 0, 1)),
    (SI, no_lane(("S1", "F2")) | {"S2": {"status": "closed"}}, {},
     ("not_supplied", "F2", None, None)),
    (TE, {}, {"routes": [*ROUTES, trunk_route("S1", "F1", "F2", "F1")]},
     ("supplied_twice", "F1", 2, 1)),
    (LR, {"F1": {"host": "C1", "x": None, "y": None}}, {}, ("host_on_route", "C1 F1", None, None)),
    (LR, {}, {"routes": [*ROUTES, route("F1")]}, ("empty_route", "F1", 0, 1)),
    (LR, {"van": {"capacity": 9}}, {}, ("vehicle_capacity", "van F1 C1 C2", 10, 9)),
    (TE, {"truck": {"capacity": 14}}, {}, ("vehicle_capacity", "truck S1 F1 F2", 15, 14)),
    (MC, {"van": {"capacity": 0}}, {},
     ("vehicle_capacity", "van", 10, 0), ("vehicle_capacity", "van", 6, 0)),
    (LR, {"van": {"count": 1}}, {}, ("vehicle_count", "van", 2, 1)),
    (TE, {"truck": {"count": 0}}, {}, ("vehicle_count", "truck", 1, 0)),
    (LR, {"van": {"max_distance": 13}}, {}, ("max_distance", "van F1 C1 C2", 14, 13)),
    (LR, {"van": {"max_duration": 8}, "C1": {"service_time": 2}}, {},
     ("max_duration", "van F1 C1 C2", 9, 8)),
    (TE, {"truck": {"max_duration": 62}, "F2": {"service_time": 3}}, {},
     ("max_duration", "truck S1 F1 F2", 63, 62)),
    (LR, {"F2": {"max_routes": 0}}, {}, ("max_routes", "F2", 1, 0)),
    (LR, {"F1": {"max_routes": 1}}, {"routes": [ROUTES[0], route("F1", "C3")]},
     ("max_routes", "F1", 2, 1)),
    (TE, {"S1": {"max_routes": 0}}, {}, ("max_routes", "S1", 1, 0)),
    (TE, {"reserve_capacity": True, "S1": {"capacity": 30}, "F1": {"capacity": 20},
          "F2": {"capacity": 11}}, {}, ("reserve_capacity", "S1", 31, 30)),
    (TS, {}, {"flows": DELIVERIES + TRUNK + deliveries(("F1", "C3", -2))},
     ("invalid_amount", "F1 C3", -2, 0)),
    *[(p, {"C3": {"demand": demand}}, {}, ("demand", "C3", 5, demand))
      for p in (TS, SI) for demand in (4, 7)],
    (MC, {}, daily(("direct", "S1", "C2", 1, "P", 2)), ("demand", "C2 P", 1, 0)),
    (MC, {}, {"flows": DAILY[:2]}, ("demand", "C1 P", 0, 6)),
    (TS, {}, {"flows": [*DELIVERIES, Flow("trunk", "S1", "F1", 15)]},
     ("flow_balance", "F1", 15, 10), ("flow_balance", "F2", 0, 5)),
    (MC, {}, daily(("trunk", "S1", "F1", 1, "P", 3)), ("unknown_day", "S1 F1", 3, 2)),
    (MC, {}, daily(("trunk", "S1", "F1", 1, "Q", 1)), ("unknown_id", "Q", None, None)),
    (MC, {}, daily(("trunk", "S1", "F1", 1, "P")), ("unknown_day", "S1 F1", None, 2)),
    (MC, TWO_PRODUCTS, daily(("trunk", "S1", "F1", 1, None, 1)),
     ("unknown_id", "S1 F1", None, None)),
    (MC, {}, daily(("trunk", "S1", "F1", 4, "P", 2)), ("supply", "S1 P", 4, 3)),
    (MC, {}, daily(("trunk", "S2", "F1", 1, "P", 1)), ("supply", "S2 P", 1, 0)),
    (MC, stocked(throughput=9), {}, ("throughput", "F1 P", 10, 9)),
    (MC, stocked(throughput=9), by_way_of_f2(TO_F2), ("throughput", "F1 P", 10, 9)),
    (MC, stocked(min_inflow=1), by_way_of_f2(TO_F2, Flow("trunk", "S1", "F1", 1, "P", 2)),
     ("min_inflow", "F1 P", 0, 1)),
    (MC, {}, by_way_of_f2(), ("stock", "F2 P", 10, 0)),
    (MC, stocked(min_inflow=1), {}, ("min_inflow", "F1 P", 0, 1)),
    (MC, {}, {"flows": [Flow("trunk", "S1", "F1", 9, "P", 1), *DAILY[1:]]},
     ("stock", "F1 P", 6, 5)),
]
# fmt: on


@pytest.mark.parametrize("row", BROKEN, ids=lambda row: f"{row[0]}-{row[3][0]}")
def test_a_broken_rule_is_named_with_its_figures(row):
    problem, cells, lists, *expected = row
    result = checked(problem, cells, **lists)
    assert found(result) == expected
    assert not result.feasible


def test_every_rule_is_tested_and_documented():
    assert {violation[0] for row in BROKEN for violation in row[3:]} == set(RULES)
    page = (ROOT / "docs" / "checking.md").read_text(encoding="utf-8")
    assert RULES.items() <= dict(re.findall(r"^\| `(\w+)` \| (.+) \|$", page, re.M)).items()


def test_a_number_in_place_of_an_id_is_told_that_ids_are_text():
    (violation,) = checked(SI, facilities=[*BOTH, 7]).violations
    assert violation.message.endswith("Ids are text: write '7'.")


def test_a_lone_id_is_a_list_of_one():
    lone = Route("delivery", "van", "F2", stops="C3")
    assert checked(TE, sources="S1", routes=[ROUTES[0], lone, trunk_route("S1", *BOTH)]).feasible


def test_messages_are_in_the_users_ids_and_numbers():
    assert [str(v) for v in checked(LR, {"van": {"capacity": 9.5}}).violations] == [
        "Route 1 from F1 carries 10, but vehicle van holds 9.5."
    ]
    assert [str(v) for v in checked(MC, stocked(min_inflow=1)).violations] == [
        "Facility F1 receives 0 of P on day 2 from sources, but its min_inflow is 1."
    ]
