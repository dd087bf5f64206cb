"""The mistakes that newcomers make, each with the words that lead to its cure."""

import shlex

import pandas as pd
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.io.writers.cells import csv_cell
from tests.instances.io.helpers import faults, quietly, run

DEPOT = {"id": "F", "lat": 60.1, "lon": 24.9}
SHOP = {"id": "007", "lat": 60.2, "lon": 24.7, "demand": 3}
LANE = {"from": "F", "to": "007", "distance": 4}
IMPORT = "import --problem siting --facilities depots.csv -o out.json --customers"


def network(problem="siting", **tables):
    return lrp.from_tables({"facilities": [DEPOT], "customers": [SHOP], **tables}, problem=problem)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "depots.csv").write_text("id,lat,lon\nF,60.1,24.9\n")
    (tmp_path / "streets.csv").write_text("id,Street,Pallets\n1,High St,3\n")
    (tmp_path / "orders.csv").write_text("id,lat,lon,demand\n1,60,24,3\n1,60,24,4\n")
    run("convert", "example:kyiv", "-o", "network.json")
    return tmp_path


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("solve kyiv", "Did you mean example:kyiv?"),
        ("solve examples:blood-banks", "Did you mean example:blood-banks?"),
        ("solve network", "Did you mean network.json?"),
        ("solve netwrok.json", "Did you mean network.json?"),
        ("solve network.json plan.html", "belongs to no flag. Put"),
        ("solve network.json -o plan.json,plan.html", "repeat -o"),
        ("solve network.json --open A,B", "Repeat --open"),
        ("solve network.json --param max_facilities=2", "use --set max_facilities=2"),
        ("solve network.json --set time_limit=9", "--time-limit"),
        ("solve network.json --set capacity=9", "facilities.capacity"),
        ("solve network.json --set A.capacity=9", "facilities.A.capacity"),
        ("solve network.json --set facilities.A=9", "facilities.A.COLUMN"),
        ("solve network.json --set facilities=3", "min_facilities and max_facilities"),
        ("solve network.json --set max_facilities=none", "blank for no limit"),
        ("compare network.json -o network.json", "this is the instance"),
        ("compare network.json --plan depots.csv -o depots.csv", "this is a plan"),
        ("sweep . --vary facilities=1,2 -o depots.csv", "the instance's folder"),
        ("convert network.json -o map.png", "maps come from `solve`"),
        (f"{IMPORT} orders.csv", "--sum-repeats"),
        (f"{IMPORT} streets.csv", "--column customers.lat=HEADER"),
        (f"{IMPORT} streets.csv --column customers.Pallets=demand", "Your header comes last"),
    ],
)
def test_a_mistaken_command(desk, line, cure):
    assert cure in run(*line.split(), exit_code=2)


def test_a_result_in_the_wrong_place_or_without_its_what_if(desk):
    changed = lrp.example("kyiv").with_changes({"max_facilities": None, "name": "No limit"})
    result = lrp.solve(changed, "exact", workers=1)
    for name in ("plan.json", "plan.xlsx"):
        result.write(name)
        assert "The instance comes first" in run("check", name, "network.json", exit_code=2)
    flags = run("check", "network.json", "plan.json", exit_code=1).partition("with them, add")[2]
    assert "Warning" not in run("check", "network.json", "plan.json", *shlex.split(flags))
    assert "is a plan for siting" in run("check", "example:relief", "plan.json", exit_code=1)


@pytest.mark.parametrize(
    ("column", "cell", "cure"),
    [
        ("capacity", "unlimited", "blank for no limit"),
        ("capacity", "12 t", "without a unit"),
        ("opening_cost", "€1,200", "or a currency"),
        ("opening_cost", "EUR 1 200", "or a currency"),
        ("service_time", "0:15", "as one number"),
        ("lat", "60°12'N", "decimal degrees"),
        ("lon", "24.9 E", "decimal degrees"),
        ("lat", "60.1, 24.9", "a column each"),
        ("lat", 6_672_000, "name the columns x and y"),
    ],
)
def test_a_mistaken_cell(column, cell, cure):
    assert cure in faults(network, facilities=[{**DEPOT, column: cell}])


def test_a_blank_is_not_advised_where_it_would_mean_something_else():
    assert "blank" not in faults(network, distances=[{**LANE, "distance": "none"}])
    assert "blank" not in faults(network, customers=[{**SHOP, "demand": "n/a"}])


@pytest.mark.parametrize(
    ("tables", "cure"),
    [
        ({"distances": [{**LANE, "to": 7}]}, "Did you mean '007'?"),
        ({"facilities": [{**DEPOT, "host": "7.0"}]}, "Did you mean '007'?"),
        ({"distances": [{**LANE, "from": "old", "to": "older"}]}, "delete its rows"),
        ({"facilities": DEPOT}, "a table is rows"),
        ({"facilities": [(60.1, 24.9)]}, "a table is rows"),
        ({"facilities": "depots.csv"}, "a table is rows"),
    ],
)
def test_a_mistaken_table(tables, cure):
    assert cure in faults(network, **tables)


def test_the_cure_for_a_matrix_works():
    matrix = pd.DataFrame([[4.5]], index=["F"], columns=["007"])
    cure = faults(network, distances=matrix).partition("give ")[2]
    cured = quietly(network, distances=eval(cure, {"matrix": matrix}))
    assert cured.distance_matrix("facility", "customer").tolist() == [[4.5]]


def test_mistaken_arguments_of_read(desk, monkeypatch):
    assert "from_tables" in faults(lrp.read, {"settings": {}})
    assert "are a dict" in faults(lrp.read, "network.json", changes="max_facilities=3")
    assert "are a dict" in faults(network().with_changes, 3)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(desk))
    assert lrp.read("~/network.json").problem == "siting"


@pytest.mark.parametrize(
    ("problem", "tables", "cure"),
    [
        ("siting", {"customers": [{**SHOP, "demand": None}]}, "no customer has a demand"),
        ("siting", {"customers": [SHOP, {"id": "lost", "lat": 0, "lon": 0}]}, "at sea, for lost"),
        ("siting", {"customers": [SHOP, {"id": "new"}], "distances": [LANE]}, "customers new"),
        ("location-routing", {"vehicle_capacity": 9}, "vehicles.capacity"),
        ("location-routing", {"customers": [{**SHOP, "Due date": 9}]}, "time windows"),
        ("location-routing", {"vehicles": [{"id": "ship", "leg": "trunk"}]}, "not used: ship"),
        ("two-echelon", {}, "needs sources"),
        ("two-echelon", {"sources": [DEPOT], "vehicles": {"id": ["van", "ship"]}}, "leg trunk"),
    ],
)
def test_a_likely_mistake_warns_once(problem, tables, cure):
    with pytest.warns(lrp.InputWarning, match=cure):
        instance = network(problem, **tables)
    quietly(instance.with_changes, {"max_facilities": 1})


def test_only_formulas_get_an_apostrophe():
    assert [*map(csv_cell, ["-1e-05", "-2.5", "-e1", "-1e1+A1"])] == [
        "-1e-05",
        "-2.5",
        "'-e1",
        "'-1e1+A1",
    ]
