"""The `import` command, on tables with headers of their own."""

import shlex
from pathlib import Path

import openpyxl
import pytest

import hybrid_lrp as lrp
from tests.instances.io.helpers import delivery, run

TABLES = {
    "shops.csv": "ID,Code,Town,lng,Latitude,Sales\n1,A,Espoo,24.6,60.2,5\n2,B,Vantaa,25.0,60.3,7\n",
    "hubs.csv": "Name,long,lat,Rent,Staff\nH,24.9,60.2,10,5\n",
    "orders.csv": "day,Shop,product,qty\n1,A,tea,2\n1,A,tea,3\n2,A,rice,4\n",
    "sales.csv": "id;name;x;y;demand;capacity\nA;Espoo;0;0;1.200;9\nB;;3;4;2;8\nA;;0;0;300;9\n",
}
BASE = "--customers shops.csv --facilities hubs.csv --column customers.id=Code"


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        Path(name).write_text(text)


def imported(options, problem="siting", exit_code=0):
    words = ["import", "--problem", problem, "-o", "out.json", *shlex.split(options)]
    output = run(*words, exit_code=exit_code)
    return output if exit_code else (lrp.read("out.json"), output)


def test_columns_are_mapped_and_the_mapping_is_shown():
    instance, output = imported(
        f"{BASE} --column customers.demand=sales --column facilities.opening_cost_rent=Rent "
        "--column facilities.opening_cost_staff=Staff --set max_facilities=1"
    )
    assert instance.to_dict()["customers"][1] == {"id": "B", "lat": 60.3, "lon": 25, "demand": 7}
    assert (*instance.facilities.id, *instance.facilities.opening_cost) == ("H", 15)
    assert (instance.name, instance.settings.max_facilities) == ("out", 1)
    assert "demand = Sales" in output
    assert "ignored: ID, Town" in output


def test_a_forgotten_demand_gets_a_warning():
    assert "no customer has a demand" in imported(BASE)[1]


def test_a_demand_file_is_summed_and_joined():
    instance, output = imported(f"{BASE} --demand orders.csv --column demand.customer=Shop")
    assert instance.customers.demand.tolist() == [9, 0]
    assert "has no row for B" in output


def test_multi_criteria_keeps_products_and_days():
    options = f"{BASE} --demand orders.csv --column demand.customer=Shop"
    instance, _ = imported(options, "multi-criteria")
    demand = instance.demand
    assert instance.products.id.tolist() == ["tea", "rice"]
    assert [*zip(demand.product, demand.day, demand.amount, strict=True)] == [
        ("tea", 1, 5),
        ("rice", 2, 4),
    ]


@pytest.mark.parametrize(("mark", "demand"), [("comma", 1500), ("point", 301.2)])
def test_repeated_rows_are_summed_and_customers_become_sites(mark, demand):
    options = f"--customers sales.csv --customers-as-sites --sum-repeats --decimal {mark}"
    instance, _ = imported(options)
    assert instance.customers.demand.tolist() == [demand, 2]
    assert instance.to_dict()["facilities"] == [
        {"id": "A", "name": "Espoo", "capacity": 9, "host": "A"},
        {"id": "B", "capacity": 8, "host": "B"},
    ]
    assert delivery(instance) == [[0, 5], [5, 0]]


def test_a_square_matrix_serves_customers_that_are_sites():
    Path("km.csv").write_text(",A,B\nA,0,2\nB,3,0\n")
    options = "--customers shops.csv --column customers.id=Code --customers-as-sites"
    assert delivery(imported(f"{options} --distances km.csv")[0]) == [[0, 2], [3, 0]]


@pytest.mark.parametrize(
    "text", [",1,2\n1,3,4\n2,5,6\n", "from,to,dist\n1,1,3\n1,2,4\n2,1,5\n2,2,6"]
)
def test_distances_may_run_between_two_named_tables(text):
    Path("km.csv").write_text(text)
    options = "--customers shops.csv --facilities shops.csv --distances "
    assert "is an id in several tables" in imported(f"{options} km.csv", exit_code=2)
    assert delivery(imported(f"{options} facilities:customers=km.csv")[0]) == [[3, 4], [5, 6]]


def test_a_sheet_is_found_by_its_name_or_given():
    workbook = openpyxl.Workbook()
    for title, id_ in (("Depots", "F"), ("North", "N"), ("South", "S")):
        sheet = workbook.create_sheet(title)
        sheet.append(["id", "x", "y"])
        sheet.append([id_, 0, 0])
    workbook.save("a.xlsx")
    assert "a.xlsx#SHEET" in imported("--facilities a.xlsx --customers a.xlsx", exit_code=2)
    instance, _ = imported("--facilities a.xlsx --customers a.xlsx#South")
    assert (*instance.facilities.id, *instance.customers.id) == ("F", "S")


def test_an_encoding_may_be_given():
    Path("pl.csv").write_bytes("id,x,y\nŁódź,0,0\n".encode("cp1250"))
    instance, _ = imported("--customers pl.csv --customers-as-sites --encoding cp1250")
    assert instance.customers.id[0] == "Łódź"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{BASE} --column customers.demand=Sale", "Did you mean 'Sales'?"),
        (f"{BASE} --column customers.demnd=Sales", "Did you mean 'demand'?"),
        (f"{BASE} --column vehicles.id=A", "unknown imported table 'vehicles'"),
        (f"{BASE} --column customers.demand=Town", "row 2 (A), column demand (Town): 'Espoo'"),
        (f"{BASE} --demand orders.csv", "--column demand.customer=HEADER"),
        (f"{BASE} --demand orders.csv --column demand.customer=day", "'1' is not an id in shops"),
        (f"{BASE} --encoding klingon", "unknown encoding"),
        (f"{BASE} --vehicles none.csv --sources nothing.csv", "none.csv: cannot be read"),
        ("--customers shops.csv", "give either --facilities"),
        ("--customers sales.csv --customers-as-sites", "'A' is there twice"),
        (
            "--customers sales.csv --customers-as-sites --sum-repeats --column customers.x=demand "
            "--decimal comma",
            "cannot be merged",
        ),
    ],
)
def test_a_bad_import_exits_2_and_says_how_to_mend_it(options, message):
    assert message in imported(options, exit_code=2)
    assert not Path("out.json").exists()


def test_an_import_never_overwrites_its_input():
    Path("shops.csv").rename("customers.csv")
    options = "--problem siting --customers customers.csv --customers-as-sites -o ."
    assert "would overwrite" in run("import", *options.split(), exit_code=2)
    assert Path("customers.csv").read_text() == TABLES["shops.csv"]
