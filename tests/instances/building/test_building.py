"""From cells to an instance: values, messages, warnings and what-if changes."""

import math

import numpy as np
import pandas as pd
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from tests.instances.io.helpers import DOCUMENT, delivery, faults, quietly


def town(**tables):
    return lrp.from_tables(DOCUMENT, **tables)


def customer(**cells):
    return [{"id": "C", "x": 0, "y": 0, **cells}]


def lanes(*rows):
    return [dict(zip(("from", "to", "distance"), row, strict=True)) for row in rows]


def on_earth(facilities, customers):
    tables = {
        name: [{"id": f"{name[0]}{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(rows)]
        for name, rows in (("facilities", facilities), ("customers", customers))
    }
    tables["customers"][0]["demand"] = 1
    return lrp.from_tables(tables, problem="siting")


@pytest.mark.parametrize(
    ("cell", "value"),
    [(" ", 0), (None, 0), (pd.NA, 0), (" 12 ", 12), ("1e3", 1000), ("1.200", 1.2), ("12,5", 12.5),
     ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u00a0234,5", 1234.5), ("1'234", 1234),
     ("0,125", 0.125), ("１２", 12), (np.float32(2.5), 2.5), (np.int8(3), 3)],
)  # fmt: skip
def test_a_number_is_read_as_people_write_it(cell, value):
    assert town(customers=customer(demand=cell)).customers.demand.tolist() == [value]


@pytest.mark.parametrize(
    "cell", [-1, "-1", "ten", "1,200", "1_000", "NaN", "inf", "10²", "1,23,4", True, [1], 10**400]
)
def test_a_bad_demand_is_named_with_table_row_and_column(cell):
    message = faults(town, customers=customer(demand=cell))
    assert message.startswith("table customers, row 1 (C), column demand: ")


def test_all_faults_come_at_once():
    message = faults(
        town,
        settings={"problem": "siting", "max_facilities": 1.5},
        facilities=[{"id": "F", "x": 0, "y": 0, "capacity": -5, "opening_cost": "x", "host": "Z"}],
        customers=customer() * 2,
        distances=lanes(("F", "C", -1), ("F", "nobody", 1)),
    )
    wanted = ("max_facilities: 1.5", "capacity: -5", "opening_cost: 'x'", "'C' is there twice")
    wanted += ("'Z' is not an id in customers", "distance: -1", "'nobody' is not the id")
    assert [part for part in wanted if part not in message] == []
    assert len(message.splitlines()) == len(wanted)


def test_one_bad_column_does_not_hide_the_next():
    rows = [{"id": n, "x": "?", "y": 0, "demand": -n} for n in range(100)]
    assert "column demand" in faults(town, customers=rows)


def test_a_zero_is_never_a_blank():
    facilities = town(facilities=[{"id": 0, "x": 0, "y": 0, "capacity": 0}]).facilities
    assert (facilities.id.tolist(), facilities.capacity.tolist()) == (["0"], [0])


@pytest.mark.parametrize("blank", [None, "", " ", math.nan, "NaN", math.inf, "inf"])
def test_a_blank_distance_is_no_lane_whatever_the_reverse(blank):
    instance = town(distances=lanes(("F1", "C1", blank), ("C1", "F1", 3), ("007", "F2", 0)))
    assert delivery(instance) == [[math.inf, math.inf], [math.inf, 0]]


def test_a_lane_may_repeat_only_with_the_same_distance():
    assert delivery(town(distances=lanes(("F1", "C1", 2), ("F1", "C1", 2))))[0][0] == 2
    message = faults(town, distances=lanes(("F1", "C1", 2), ("F1", "C1", 3)))
    assert "F1 to C1 is 3 here, but 2 in row 1" in message


def test_an_id_in_two_tables_needs_a_type():
    rows = lanes(("F1", "F1", 4))
    assert "from_type" in faults(town, customers=customer(id="F1"), distances=rows)
    rows[0] |= {"from_type": "facility", "to_type": "customer"}
    assert delivery(town(customers=customer(id="F1"), distances=rows))[0] == [4]


def test_headers_may_differ_in_case_spacing_unit_and_word():
    sites = {"Depot ID": ["F"], "Easting": [1], " Y ": [2], "OpeningCost (EUR)": [3]}
    facilities = quietly(town, facilities=sites).facilities
    assert [*facilities.id, *facilities.x, *facilities.y, *facilities.opening_cost] == [
        "F",
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"demnad": 1}, "Did you mean 'demand'?"),
        ({"demand": 1, "Demand": 2}, "means the same as 'demand'"),
        ({"demand (2023)": 1, "demand (2024)": 2}, "means the same as"),
        ({"x": "60.17, 24.94"}, "pair of coordinates in a column each"),
        ({"lat": 120, "lon": 20}, "lat and lon look swapped"),
        ({"y": None}, "column y: has no value"),
        ({"id": "\ud800"}, "not valid Unicode"),
    ],
)
def test_doubtful_cells_and_headers_are_refused(cells, message):
    assert message in faults(town, customers=customer(**cells))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"customers": customer(colour="red")}, "column colour: unknown name"),
        ({"customers": customer(demand=1, qty=2)}, "column qty: ignored, since 'demand'"),
        ({"customers": customer(emergencies=1)}, "emergencies: not used in a siting problem"),
        ({"vehicles": [{"id": "van"}]}, "table vehicles: not used"),
        ({"emergency_cost": 2}, "emergency_cost: not used"),
        ({"distance_factor": 2, "distances": lanes(("F1", "C1", 1))}, "distance_factor: not used"),
        (
            {"settings": {"problem": "location-routing"}, "distances": lanes(("F1", "C1", 1))},
            "every route will have one stop",
        ),
        (
            {
                "facilities": [{"id": "F", "x": 24.9384, "y": 60.1699}],
                "customers": {"id": ["A", "B"], "x": [24.655, 25.037], "y": [60.205, 60.294]},
            },
            "x and y look like degrees",
        ),
    ],
)
def test_likely_mistakes_get_a_warning(tables, message):
    with pytest.warns(lrp.InputWarning, match=message):
        town(**tables)


@pytest.mark.parametrize(
    ("facilities", "customers"),
    [
        ([(60.2, 24.9)], [(24.9, 60.2), (24.8, 60.3)]),
        ([(60.2, 24.9)], [(24.9, 60.2)]),
        ([(60.2, 24.9)], [(60.3, 24.8), (60.1, 25.0), (24.9, 60.2)]),
        ([(-74.1, 4.7)], [(-74.0, 4.6)]),
    ],
)
def test_swapped_degrees_get_a_warning(facilities, customers):
    with pytest.warns(lrp.InputWarning, match="look swapped"):
        on_earth(facilities, customers)


def test_far_places_alone_get_no_warning():
    instance = quietly(on_earth, [(0, 0)], [(0, 90), (52.5, 13.4), (-33.9, 151.2), (13.7, 100.5)])
    assert delivery(instance)[0][0] == pytest.approx(6371.0088 * math.pi / 2)


def test_changes_reach_ids_with_dots_under_synonym_headers(tmp_path):
    path = tmp_path / "a.json"
    path.write_text(
        '{"problem": "siting", "customers": [], "Depots": ['
        '{"Site": "060816029.00", "x": 0, "y": 0, "Fixed cost": 5, "opening_cost_rent": 2},'
        '{"Site": "060816029", "x": 0, "y": 0, "Fixed cost": 5, "opening_cost_rent": 2}]}'
    )
    changes = {"facilities.060816029.00.opening_cost": "1", "max_facilities": "1"}
    instance = quietly(lrp.read, path, changes=changes)
    assert instance.facilities.opening_cost.tolist() == [1, 7]
    assert instance.changes == dict.fromkeys(changes, 1)


def test_a_change_leaves_the_original_and_can_lift_a_limit():
    instance = town()
    assert instance.with_changes({"facilities.capacity": ""}).facilities.capacity[0] == math.inf
    assert instance.facilities.capacity[0] == 2000


def test_a_change_warns_only_of_what_it_brings():
    with pytest.warns(lrp.InputWarning):
        instance = town(emergency_cost=2, distance_factor=2, distances=lanes(("F1", "C1", 1)))
    quietly(instance.with_changes, {"facilities.F1.status": "open"})
    with pytest.warns(lrp.InputWarning, match="distance_rounding: not used"):
        instance.with_changes({"distance_rounding": "up"})


def test_a_change_can_limit_the_default_vehicle():
    instance = town(settings={"problem": "location-routing"})
    fleet = instance.with_changes({"vehicles.capacity": 30}).fleet("delivery")
    assert (*fleet.id, *fleet.capacity) == ("vehicle", 30)


@pytest.mark.parametrize(
    ("target", "value", "message"),
    [
        ("max_facilites", 1, "Did you mean 'max_facilities'?"),
        ("facilities.F9.capacity", 1, "unknown id in facilities 'F9'"),
        ("facilities.capcity", 1, "Did you mean 'capacity'?"),
        ("facilities.capacity", -1, "is negative"),
        ("shops.demand", 1, "unknown table 'shops'"),
    ],
)
def test_a_bad_change_is_named(target, value, message):
    assert message in faults(town().with_changes, {target: value})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_instances_own_columns_come_back_without_a_warning(problem):
    instance = lrp.generate(problem, customers=5, facilities=2)
    frames = {
        name: pd.DataFrame(getattr(instance, name).columns())
        for name in ("sources", "facilities", "customers", "vehicles")
    }
    assert lrp.from_tables(instance.to_dict(), **frames).to_dict() == instance.to_dict()
