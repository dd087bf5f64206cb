"""Every method that takes a router, with every router, against the checker and known optima."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.routers import ROUTERS
from hybrid_lrp.instances.generators import generate
from tests.support import each_case

each_router = pytest.mark.parametrize("router", ROUTERS)
METHODS = ("hybrid", "radiation", "ant-colony")
FEATURES = ("hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric")


def solve(instance, method, router, iterations=40, **options):
    return lrp.solve(instance, method, router=router, iterations=iterations, workers=1, **options)


def assert_sound(case, method, router, **options):
    # Where no plan exists, repair would look for one at length.
    limit = 0.2 if case.objective is None else None
    result = solve(case.instance, method, router, time_limit=limit, **options)
    if case.objective is None:
        assert result.plan is None
        assert result.status == "infeasible" or not result.reason  # no plan that failed its check
    else:
        assert lrp.check(case.instance, result.plan).feasible
        assert result.objective >= case.objective * (1 - 1e-6)


@each_router
@each_case("location-routing", "two-echelon")
def test_hybrid_finds_a_checked_plan_wherever_one_exists(case, router):
    assert_sound(case, "hybrid", router, params={"rounds": 2})


@each_router
@pytest.mark.parametrize("method", ["radiation", "ant-colony"])
@each_case("siting", "location-routing")
def test_the_siting_heuristics_find_a_checked_plan_wherever_one_exists(case, method, router):
    assert_sound(case, method, router)


@each_router
@settings(max_examples=3)
@given(seed=st.integers(0, 999), features=st.sets(st.sampled_from(FEATURES), min_size=2))
def test_routers_keep_every_rule_without_repair(router, seed, features):
    instance = generate(
        "two-echelon", customers=40, facilities=4, sources=2, seed=seed, features=sorted(features)
    )
    result = solve(instance, "hybrid", router, iterations=150, params={"rounds": 2})
    assert lrp.check(instance, result.plan).feasible
    assert result.details["repaired"] is False


@each_router
@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_and_iterations_give_the_same_plan(method, router):
    instance = generate("location-routing", customers=30, facilities=3, features=["mixed-fleet"])
    first, second = (solve(instance, method, router, iterations=20, seed=3) for _ in range(2))
    assert first.plan == second.plan is not None


@each_router
@pytest.mark.parametrize(
    ("problem", "method"),
    [
        ("two-echelon", "hybrid"),
        ("location-routing", "hybrid"),
        ("location-routing", "radiation"),
        ("location-routing", "ant-colony"),
        ("siting", "radiation"),
        ("siting", "ant-colony"),
    ],
)
@pytest.mark.filterwarnings("ignore::hybrid_lrp.InputWarning")
def test_no_customers(problem, method, router):
    tables = generate(problem, customers=5, facilities=3).to_dict() | {"customers": []}
    result = solve(lrp.from_tables(tables), method, router)
    assert (result.status, result.objective, result.plan) == ("optimal", 0, lrp.Plan())


@pytest.mark.parametrize(("method", "router"), [*zip(METHODS, ROUTERS, strict=True)])
def test_too_few_vehicles_is_no_proof(method, router):
    instance = lrp.from_tables(
        {
            "settings": {"problem": "location-routing"},
            "facilities": [{"id": "F", "x": 0, "y": 0}],
            "customers": [{"id": f"C{i}", "x": i, "y": 1, "demand": 6} for i in range(3)],
            "vehicles": [{"id": "van", "capacity": 10, "count": 2}],
        }
    )
    assert solve(instance, method, router).status == "unknown"
