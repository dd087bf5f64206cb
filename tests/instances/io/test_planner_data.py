"""Public tables as their owners saved them: imported by commands alone, and then solved."""

import shlex

import pytest

import hybrid_lrp as lrp
from tests.instances.io.helpers import run
from tests.support import public_file


@pytest.fixture
def imported(tmp_path, monkeypatch):
    def imported(folder, options):
        monkeypatch.chdir(public_file(f"planner-data/{folder}"))
        run("import", *shlex.split(options), "-o", tmp_path / "out.json")
        return lrp.read(tmp_path / "out.json")

    return imported


def assert_solves(instance, method, **options):
    result = lrp.solve(instance, method, workers=1, **options)
    assert lrp.check(instance, result.plan).feasible


STORES = """
    --problem siting --set max_facilities=4 --facilities SF_store_site_16_longlat.csv
    --customers SF_demand_205_centroid_uniform_weight.csv
    --distances SF_network_distance_candidateStore_16_censusTract_205_new.csv
    --column customers.id=NAME --column customers.demand=POP2000
    --column distances.from=name --column distances.to=DestinationName
"""


def test_the_four_median_of_san_francisco(imported):
    result = lrp.solve(imported("sf-stores", STORES), "exact", time_limit=600, workers=1)
    assert result.objective == pytest.approx(2_848_268_129.71, abs=0.01)
    assert set(result.plan.facilities) == {f"Store_{n}" for n in (2, 11, 12, 15)}


def test_the_most_people_within_5_km_in_san_francisco(imported):
    covering = "--column customers.lost_sale_cost=POP2000 --set delivery_unit_cost=0"
    instance = imported("sf-stores", f"{STORES} {covering} --set max_service_distance=5000")
    result = lrp.solve(instance, "exact", time_limit=600, workers=1)
    assert result.objective == pytest.approx(955_113 - 875_247)


def test_the_depots_of_bogota(imported):
    instance = imported(
        "bogota-depots",
        """--problem location-routing --customers clients.csv --facilities depots.csv
        --vehicles vehicles.csv --set vehicles.count=1 --set vehicles.fixed_cost=50000
        --set vehicles.cost_per_distance=2500""",
    )
    assert (len(instance.vehicles), instance.vehicles.max_distance[0]) == (45, 146)
    assert instance.customers.lat[0] == 4.679769454542633
    assert_solves(instance, "search", iterations=2000)


def test_the_warehouses_of_scotland(imported):
    instance = imported(
        "scotland-warehouses",
        """--problem two-stage --sources Suppliers.csv --facilities Candidates.csv
        --customers PostcodeDistricts.csv --column 'customers.id=District ID' --demand Demand.csv
        --column facilities.opening_cost_operating=Operating
        --distances 'sources:facilities=Distance Supplier-District.csv'
        --distances 'facilities:customers=Distance District-District.csv'""",
    )
    assert instance.facilities.opening_cost[0] == 5_424_000 + 542_400
    assert instance.distance_matrix("facility", "customer")[:2, :2].tolist() == [
        [0, 1.25],
        [1.53, 0],
    ]
    assert_solves(instance, "ga", iterations=1, params={"population": 4})


def test_the_blood_centres_of_malaysia(imported):
    instance = imported(
        "malaysia-blood",
        """--problem siting --facilities 'Blood Center Locations.csv' --set max_facilities=5
        --customers 'Hospital Locations.csv' --column customers.id=Hospital
        --demand 'Requests - Large.csv' --column demand.customer=hospital
        --column demand.amount=requests --distances 'Travel Times.csv'""",
    )
    assert instance.distance_matrix("facility", "customer")[1, :2].tolist() == [51, 117]
    assert_solves(instance, "radiation", iterations=1)
