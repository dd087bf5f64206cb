"""The methods that take a router, with each in turn, against the checker and known optima."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.papers.siting import planning
from hybrid_lrp.heuristics.routers import ROUTERS
from hybrid_lrp.instances.generators import generate
from tests.support import cases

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


def in_turn(*problems, first=0):
    """Each case with one router, the next case with the next."""
    routers = itertools.islice(itertools.cycle(ROUTERS), first, None)
    return list(zip(cases(*problems), routers, strict=False))


def name_of(value):
    return getattr(value, "name", None)


HYBRID_RUNS = in_turn("location-routing", "two-echelon")
SITING_RUNS = [
    (case, method, router)
    for first, method in enumerate(METHODS[1:], 1)
    for case, router in in_turn("location-routing", "siting", first=first)
]


@each_router
def test_the_rotation_shows_each_router_every_kind_of_rule(router):
    feasible = [(case, own) for case, own in HYBRID_RUNS if case.objective is not None]
    met = {name for case, own in feasible if own == router for name in case.instance.features}
    assert met == {name for case, _ in feasible for name in case.instance.features}
    assert met >= {"distance-table", "hosts", "max-duration", "max-routes", "vehicle-counts"}


@pytest.mark.parametrize(("case", "router"), HYBRID_RUNS, ids=name_of)
def test_hybrid_finds_a_checked_plan_wherever_one_exists(case, router):
    assert_sound(case, "hybrid", router, params={"rounds": 2})


@pytest.mark.parametrize(("case", "method", "router"), SITING_RUNS, ids=name_of)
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
def test_too_few_vehicles_is_no_proof(method, router, monkeypatch):
    if method != "hybrid":  # repair takes seconds to give up, and need show that only once
        monkeypatch.setattr(planning, "repair", lambda *arguments: None)
    instance = lrp.from_tables(
        {
            "settings": {"problem": "location-routing"},
            "facilities": [{"id": "F", "x": 0, "y": 0}],
            "customers": [{"id": f"C{i}", "x": i, "y": 1, "demand": 6} for i in range(3)],
            "vehicles": [{"id": "van", "capacity": 10, "count": 2}],
        }
    )
    result = solve(instance, method, router)
    assert (result.status, result.details["repaired"]) == ("unknown", False)
