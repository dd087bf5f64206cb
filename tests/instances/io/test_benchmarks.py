"""The benchmark formats, on tiny files with costs worked out by hand, and on the public sets."""

import json

import numpy as np
import pytest

import hybrid_lrp as lrp
from tests.instances.io.helpers import delivery, faults, quietly
from tests.support import public_file

# A facility at (0, 0) and customers at (1, 1) and (3, 4); a source at (0, 1).
FILES = {
    "prodhon": "2\n1\n\n0 0\n\n1 1\n3 4\n\n70\n\n140\n\n11\n12\n\n500.\n\n1000\n\n0\n",
    "prodhon-2e": "2\n1\n\n0 1\n0 0\n\n1 1\n3 4\n\n70\n210\n\n"
    "140\n\n11\n12\n\n500\n\n1000\n5000\n\n0\n",
    "nguyen": "\r\n1\t2\r\n210 70\r\n5000 1000\r\n0 1\r\n.0 0 140 500\r\n1 1 11\r\n3 4 12\r\n",
    "contardo": "2 1 1 70 210 1000 5000 0\n0 9 0 1\n1 1 1 11\n2 3 4 12\n3 0 0 500 140\n4 0 1 8 9\n",
    "orlib": "1 2\n140 500.\n11\n22\n12\n36\n",
    "holmberg": "1 2\n140 500\n11. 12.\n22. 36.\n\0\0 5 6",
    "tscflp": "1 1 2\n11\n12\n9 8\n7\n140 500\n2 3\n",
    "schneider": json.dumps(
        {
            "customers": [{"x": 1, "y": 1, "demand": 11}, {"x": 3, "y": 4, "demand": 12}],
            "depots": [{"x": 0, "y": 0, "capacity": 140, "costs": 500}],
            "vehicle_capacity": 70,
            "vehicle_costs": 1000,
        }
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "tiny.dat").write_text(text, newline="")
        return quietly(lrp.read, tmp_path / "tiny.dat", **options)

    return read


@pytest.mark.parametrize(
    ("format", "problem", "lanes", "trunk"),
    [
        ("prodhon", "location-routing", [142, 500], []),
        ("schneider", "location-routing", [142, 500], []),
        ("prodhon-2e", "two-echelon", [142, 500], [[200]]),
        ("nguyen", "two-echelon", [15, 50], [[20]]),
        ("contardo", "two-echelon", [2**0.5, 5], [[1]]),
        ("orlib", "two-stage", [2, 3], []),
        ("holmberg", "siting", [2, 3], []),
        ("tscflp", "two-stage", [2, 3], [[7]]),
    ],
)
def test_each_format_is_recognised_and_keeps_its_costs(read, format, problem, lanes, trunk):
    instance = read(FILES[format], format=format)
    if format not in ("orlib", "holmberg"):  # at this size their lines are alike
        assert instance.to_dict() == read(FILES[format]).to_dict()
    assert (instance.problem, instance.name, delivery(instance)) == (problem, "tiny", [lanes])
    assert instance.distance_matrix("source", "facility", "trunk").tolist() == trunk
    sites, customers = instance.facilities, instance.customers
    assert (*sites.id, *sites.capacity, *sites.opening_cost) == ("F1", 140, 500)
    assert (*customers.id, *customers.demand) == ("C1", "C2", 11, 12)
    fleet = instance.vehicles
    vehicles = [("delivery", 70, 1000), ("trunk", 210, 5000)][: len(trunk) + 1] * instance.is_routed
    assert [*zip(fleet.id, fleet.capacity, fleet.fixed_cost, strict=True)] == vehicles


@pytest.mark.parametrize("format", sorted(FILES.keys() - {"schneider"}))
def test_a_lost_number_never_gives_a_shifted_read(read, format):
    assert "numbers, but a" in faults(read, FILES[format].replace("140", ""))


def test_a_damaged_file_says_what_is_missing(read):
    assert "missing from the route costs" in faults(read, FILES["prodhon-2e"].replace("5000\n", ""))
    damaged = public_file("benchmarks/damaged/coord200-10-3b-2e.dat")
    assert "missing from the route costs (delivery, then trunk)" in faults(lrp.read, damaged)


def test_numbers_that_fit_two_formats_need_line_breaks_or_a_name(read):
    assert read("2 2\n9 1\n9 1\n5\n1 2\n6\n3 4\n").problem == "two-stage"
    assert read("2 2\n9 1\n9 1\n5 6\n1 3\n2 4\n").problem == "siting"
    text = FILES["orlib"]
    assert "(orlib, holmberg); choose with --format" in faults(read, text)
    assert read(text, format="holmberg").customers.demand.tolist() == [11, 22]


def test_an_open_capacity_names_the_option_that_gives_it(read):
    text = "1 1\ncapacity 500.\n11 22\n"
    assert "--set facilities.capacity=" in faults(read, text)
    assert read(text, changes={"facilities.capacity": "8000"}).facilities.capacity[0] == 8000


def test_a_cost_without_demand_is_not_dropped(read):
    assert delivery(read("1 3\n140 500\n0 12 1\n0 36 1\n")) == [[0, 3, 1]]
    assert "customer 1 has costs but no demand" in faults(read, "1 3\n140 500\n0 12 1\n5 36 1\n")


@pytest.mark.parametrize(
    ("pattern", "problem"),
    [
        ("prodhon/*", "location-routing"),
        ("barreto/*", "location-routing"),
        ("schneider/*", "location-routing"),
        ("prodhon-2e/*", "two-echelon"),
        ("nguyen/*", "two-echelon"),
        ("contardo/*", "two-echelon"),
        ("orlib/cap[0-9]*", "two-stage"),
        ("tscflp/PSC1-C1-50*", "two-stage"),
        ("holmberg/*", "siting"),
    ],
)
def test_the_public_sets_need_no_format(pattern, problem):
    paths = public_file("benchmarks").glob(pattern)
    assert {quietly(lrp.read, path).problem for path in paths} == {problem}


def test_whole_demand_costs_come_back():
    path = public_file("benchmarks/orlib/cap41.txt")
    rows = np.array(path.read_text().split()[2 + 2 * 16 :], float).reshape(50, 17)
    instance = lrp.read(path)
    costs = instance.distance_matrix("facility", "customer") * instance.customers.demand
    np.testing.assert_allclose(costs, rows[:, 1:].T, rtol=1e-15)
