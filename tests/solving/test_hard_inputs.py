"""Feasible inputs that are easy to get wrong, on every method that they apply to."""

import itertools
import math

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.methods.table import method_names
from tests.support import quick_solve

PROVING = ("auto", "exact", "search")  # these must reach the optimum; the others, a plan
ROUTED_METHODS = method_names("location-routing")
DEPOT = {"id": "F", "x": 0, "y": 0}


def routing(customers, facilities=(DEPOT,), **more):
    return lrp.from_tables(
        problem="location-routing", facilities=list(facilities), customers=customers, **more
    )


def on_a_line(*demands):
    return [{"id": f"C{k}", "x": k, "y": 0, "demand": d} for k, d in enumerate(demands, 1)]


def lanes(lengths):
    return [{"from": a, "to": b, "distance": length} for (a, b), length in lengths.items()]


def named(*ids, **columns):
    return [{"id": id_, **columns} for id_ in ids]


def ring(other):
    """F, A, B and C in a one-way ring of lanes of 1."""
    lengths = dict.fromkeys(itertools.permutations("FABC", 2), other)
    return lanes(lengths | dict.fromkeys(map(tuple, ("FA", "AB", "BC", "CF")), 1))


ROUTED = {
    "fractions fill a vehicle exactly": (
        lambda: routing(
            [
                {"id": "A", "x": 0.1, "y": 0, "demand": 0.1},
                {"id": "B", "x": 0.2, "y": 0, "demand": 0.2},
            ],
            [DEPOT | {"capacity": 0.3}],
            vehicles=[{"id": "van", "capacity": 0.3, "count": 1, "fixed_cost": 5}],
        ),
        5.4,
    ),
    "remote customers of no demand": (
        lambda: routing([{"id": f"C{k}", "x": 100 + k, "y": 0} for k in range(3)]),
        204,
    ),
    "customers at one point and on the facility": (
        lambda: routing(named("A", "B", "C", x=3, y=4, demand=1) + named("D", x=0, y=0, demand=1)),
        10,
    ),
    "everything at one point": (lambda: routing(named("A", "B", x=0, y=0, demand=1)), 0),
    "a distance of 0 is a lane": (
        lambda: routing(named("A", "B"), named("F"), distances=lanes({"FA": 0, "AB": 0, "BF": 2})),
        2,
    ),
    "a one-way ring": (lambda: routing(named(*"ABC"), named("F"), distances=ring(9)), 4),
    "a short ring among long lanes": (
        lambda: routing(
            named(*"ABC"), named("F"), distances=ring(50), vehicles=named("van", max_distance=4)
        ),
        4,
    ),
    "a short ring and no other lanes": (
        lambda: routing(
            named(*"ABC"), named("F"), distances=ring(None), vehicles=named("van", max_distance=4)
        ),
        4,
    ),
    "a closed facility on the shortest path": (
        lambda: routing(
            named("A"),
            named("F") + named("G", status="closed"),
            distances=lanes({"FA": 10, "FG": 1, "GA": 1}),
        ),
        20,
    ),
    "one of everything": (
        lambda: routing(on_a_line(2), vehicles=named("van", capacity=2, count=1, max_distance=2)),
        2,
    ),
    "a capacity that means unlimited": (
        lambda: routing(
            on_a_line(1, 1),
            [
                DEPOT | {"capacity": 999999999, "opening_cost": 10},
                {"id": "G", "x": 1, "y": 0, "capacity": 999999999, "opening_cost": 1000},
            ],
            vehicles=named("van", capacity=999999999),
        ),
        14,
    ),
    "a vehicle of count 0 and a facility of capacity 0": (
        lambda: routing(
            on_a_line(1, 1),
            [DEPOT, {"id": "G", "x": 1, "y": 0, "capacity": 0}],
            vehicles=named("free", count=0, cost_per_distance=0) + named("van", fixed_cost=3),
        ),
        7,
    ),
    "a huge opening cost beside tiny distances": (
        lambda: routing(
            [{"id": "A", "x": 0.4, "y": 0, "demand": 1}, {"id": "B", "x": 0.8, "y": 0}],
            [DEPOT | {"opening_cost": 5e11}],
        ),
        5e11 + 1.6,
    ),
    "99999 on the diagonal": (
        lambda: routing(
            named("A"), named("F"), distances=lanes({"FF": 99999, "AA": 99999, "FA": 3})
        ),
        6,
    ),
}


def assert_solved(result, optimum):
    assert result.plan is not None, result.reason
    assert result.lower_bound <= optimum + 1e-9 * optimum + 1e-12
    assert result.objective >= optimum * (1 - 1e-9)
    if result.method in PROVING:
        assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("method", ROUTED_METHODS)
@pytest.mark.parametrize("name", ROUTED)
def test_routed_input(name, method):
    make, optimum = ROUTED[name]
    assert_solved(quick_solve(make(), method), optimum)


def every_method(*problems):
    pairs = [(problem, method) for problem in problems for method in method_names(problem)]
    return pytest.mark.parametrize(("problem", "method"), pairs)


ALL_PROBLEMS = ("two-stage", "multi-criteria", "siting", "location-routing", "two-echelon")


@every_method(*ALL_PROBLEMS)
def test_no_customers_give_an_empty_optimal_plan(problem, method):
    sources = [] if problem == "location-routing" else named("S", x=1, y=1)
    facilities = [DEPOT | {"opening_cost": 5}]
    instance = lrp.from_tables(
        problem=problem, sources=sources, facilities=facilities, customers=[]
    )
    result = quick_solve(instance, method)
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)
    assert not result.plan.facilities


@pytest.mark.parametrize("method", PROVING)
def test_no_customers_still_open_the_fewest_sites(method):
    facilities = [DEPOT | {"opening_cost": 5}, {"id": "G", "x": 3, "y": 0, "opening_cost": 1}]
    instance = lrp.from_tables(
        problem="two-echelon",
        min_facilities=1,
        sources=named("S", x=1, y=0),
        facilities=facilities,
        customers=[],
    )
    assert quick_solve(instance, method).objective == pytest.approx(1 + 4)


@pytest.mark.parametrize("method", PROVING)
def test_a_perfect_packing_beats_lost_sales(method):
    instance = lrp.from_tables(
        problem="siting",
        facilities=[DEPOT | {"id": f"F{size}", "capacity": size} for size in (50, 40, 30)],
        customers=[row | {"lost_sale_cost": 1e6} for row in on_a_line(30, 40, 50)],
    )
    assert not quick_solve(instance, method).plan.unserved


@pytest.mark.parametrize("method", method_names("siting"))
def test_two_forced_sites_and_one_to_choose(method):
    sites = {"A": 0, "B": 10, "C": 23, "D": 37, "E": 50}
    places = [3, 12, 20, 33, 36, 41, 55]
    instance = lrp.from_tables(
        problem="siting",
        max_facilities=3,
        facilities=[
            {"id": id_, "x": x, "y": 0, "status": "open" if id_ in "AB" else None}
            for id_, x in sites.items()
        ],
        customers=[{"id": f"C{x}", "x": x, "y": 0, "demand": 1} for x in places],
    )
    optimum = min(
        sum(min(abs(x - sites[id_]) for id_ in ("A", "B", third)) for x in places)
        for third in "CDE"
    )
    assert_solved(quick_solve(instance, method), optimum)


@pytest.mark.parametrize("method", PROVING)
@pytest.mark.parametrize("scale", [1e-3, 1e3, 1e6])
def test_the_unit_of_cost_does_not_change_the_plan(method, scale):
    document = lrp.generate("location-routing", customers=7, facilities=3, seed=1).to_dict()
    optimum = quick_solve(lrp.from_tables(document), "exact").objective
    document["settings"]["distance_factor"] = scale
    for table, column in (("facilities", "opening_cost"), ("vehicles", "fixed_cost")):
        for row in document[table]:
            row[column] = row.get(column, 0) * scale
    assert_solved(quick_solve(lrp.from_tables(document), method), optimum * scale)


@pytest.mark.parametrize("method", ROUTED_METHODS)
def test_a_packing_that_no_sum_rules_out(method):
    instance = routing(on_a_line(6, 6, 6), vehicles=named("van", capacity=10, count=2))
    result = quick_solve(instance, method)
    assert result.status == ("infeasible" if method in ("auto", "exact") else "unknown")
    assert result.plan is None and result.objective is None


@pytest.mark.parametrize("method", ROUTED_METHODS)
def test_a_simple_reason_comes_before_any_method(method):
    result = quick_solve(routing(on_a_line(106), vehicles=named("van", capacity=30)), method)
    assert result.status == "infeasible"
    assert all(word in result.reason for word in ("C1", "106", "30"))


@every_method(*ALL_PROBLEMS)
def test_no_time_gives_no_false_claim(problem, method):
    instance = lrp.generate(problem, customers=40, seed=2)
    result = lrp.solve(instance, method, time_limit=0, workers=1)
    assert result.status in ("unknown", "feasible")
    assert result.plan is None or lrp.check(instance, result.plan).feasible


@every_method(*ALL_PROBLEMS)
def test_a_start_is_never_made_worse(problem, method):
    instance = lrp.generate(problem, customers=6, facilities=3, seed=3)
    best = quick_solve(instance, "search")
    assert quick_solve(instance, method, start=best, effort=0).objective <= best.objective


def test_many_vehicle_types_and_customers():
    document = lrp.generate("location-routing", customers=2000, facilities=10, seed=0).to_dict()
    total = sum(row["demand"] for row in document["customers"])
    document["vehicles"] = [
        {"id": f"V{k}", "count": 1, "capacity": math.ceil(total / 50) + 5 * k, "fixed_cost": k}
        for k in range(50)
    ]
    result = lrp.solve(lrp.from_tables(document), "search", iterations=20_000, workers=1)
    assert result.status == "feasible"


@pytest.mark.parametrize("method", PROVING)
def test_the_number_of_workers_may_change_within_a_process(method):
    instance = lrp.generate("location-routing", customers=6, facilities=3, seed=4)
    one, two = (quick_solve(instance, method, workers=workers) for workers in (1, 2))
    assert one.objective == pytest.approx(two.objective)
