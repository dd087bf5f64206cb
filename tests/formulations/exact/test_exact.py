"""The method `exact`, against enumeration, published optima, the search and the checker."""

import copy
import functools
import math

import pytest
from hypothesis import given, settings

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.formulations import exact
from hybrid_lrp.formulations.exact import claims, cuts, widening
from hybrid_lrp.formulations.exact.claims import SolverEvent, SolveStatus
from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.infeasibility import simple_reason
from hybrid_lrp.formulations.models import size
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver.run import FalseProofWarning, Run
from tests.features import made_up_feature  # noqa: F401
from tests.strategies import build, documents, draw_document, instances
from tests.support import cases, each_case, public_file


def optimum(instance, formulation="auto", **options):
    """The proven and checked optimum, with no help from other bounds; None if infeasible."""
    run = Run(**options)
    outcome = exact.solve(instance, run, exact.Parameters(formulation))
    if outcome.infeasible:
        assert outcome.plan is None
        return None
    checked = audit(instance, outcome.plan)
    assert not checked.violations
    assert run.best.cost == pytest.approx(checked.objective, rel=1e-9)
    assert run.best.bound == pytest.approx(checked.objective, rel=1e-6, abs=1e-9)
    return checked.objective


def close_to(value):
    return None if value is None else pytest.approx(value, rel=2e-6, abs=1e-9)


BY_ARCS = {case.name for case in cases(*ROUTED)[2::3]}  # `auto` lists the routes of the others
STARTED = {case.name for case in cases(*PROBLEMS)[1::2]}  # from their optimum, which is quicker


@each_case(*PROBLEMS)
def test_cases(case):
    formulation = "flow" if case.name in BY_ARCS else "auto"
    start = case.plan if case.name in STARTED else None
    assert optimum(case.instance, formulation, start=start) == close_to(case.objective)


@settings(max_examples=40)
@given(instances())
def test_exact_search_and_checker_agree(instance):
    best = optimum(instance)
    found = lrp.solve(instance, "search", iterations=20_000, workers=1)
    assert found.objective == close_to(best)
    assert best is None or simple_reason(instance) is None


@given(instances(*ROUTED, customers=4))
def test_arcs_and_listed_routes_agree(instance):
    assert optimum(instance, "flow") == close_to(optimum(instance, "routes"))


def under_the_papers_rules(document):
    document["settings"]["reserve_capacity"] = True
    for site in document["sources"] + document["facilities"]:
        site["max_routes"] = 1
    for facility in document["facilities"]:
        facility.setdefault("capacity", 15)
        if facility.pop("host", None) and "distances" not in document:
            place = document["sources"][0]
            facility |= {key: place[key] for key in ("x", "y", "lat", "lon") if key in place}
    for vehicle in document["vehicles"]:
        vehicle |= {"max_distance": None, "max_duration": None}
    return build(document)


@given(documents("two-echelon", customers=3).map(under_the_papers_rules))
def test_the_papers_formulation_agrees(instance):
    assert optimum(instance, "paper") == close_to(optimum(instance, "flow"))


@pytest.mark.parametrize(
    ("problem", "formulation", "words"),
    [
        ("siting", "paper", "a two-echelon instance, not siting"),
        ("two-echelon", "paper", "max_routes 1 at every facility.*reserve_capacity on"),
        ("location-routing", "routes", "at most 62 customers"),
    ],
)
def test_a_formulation_says_what_it_does_not_cover(problem, formulation, words):
    with pytest.raises(lrp.InputError, match=words):
        lrp.solve(lrp.generate(problem, customers=60), "exact", params={"formulation": formulation})


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"facilities.F1.host": "C1", "facilities.F1.x": None, "facilities.F1.y": None}, "host"),
        ({"vehicles.max_distance": 900}, "vehicles.max_distance"),
        ({"vehicles.max_duration": 900, "reserve_capacity": False}, "duration.*needs reserve"),
    ],
)
def test_the_papers_formulation_names_the_columns_that_it_cannot_keep(change, named):
    instance = lrp.generate("two-echelon", customers=4, features=["paper-rules"])
    with pytest.raises(lrp.InputError, match=f"paper cannot keep .*{named}.*default formulation"):
        lrp.model(instance.with_changes(change), "paper")


@pytest.mark.parametrize(
    ("file", "formulation", "published"),
    [
        ("contardo/I1-8x3x2", "flow", 575.70),
        ("contardo/I1-8x3x2", "routes", 575.70),
        ("prodhon/coord20-5-2.dat", "routes", 48908),
        ("prodhon/coord20-5-1b.dat", "auto", 39104),
        ("orlib/cap41.txt", "auto", 1040444.375),
        ("orlib/cap134.txt", "auto", 928941.75),
        ("holmberg/p1", "auto", 8848),
        ("holmberg/p23", "auto", 8746),
    ],
)
def test_published_optima(file, formulation, published):
    instance = lrp.read(public_file(f"benchmarks/{file}"), file.split("/")[0])
    assert optimum(instance, formulation) == pytest.approx(published, abs=0.005)


@pytest.mark.parametrize("problem", ["siting", *ROUTED])
def test_solving_in_parts_still_bounds_the_whole(problem, monkeypatch):
    monkeypatch.setattr(widening, "FIRST_COLUMNS", 2)
    monkeypatch.setattr(size, "TINY_SIZE", 10**6)
    rests, restriction = [], widening.Restriction

    def noted(program, rest_costs=math.inf, *others):
        rests.append(rest_costs)
        return restriction(program, rest_costs, *others)

    monkeypatch.setattr(widening, "Restriction", noted)
    for case in cases(problem)[2:6]:
        assert optimum(case.instance) == close_to(case.objective)
    assert min(rests) < math.inf  # some columns were shut


@pytest.mark.parametrize("only_tightens", [True, False])
def test_cuts_are_added_only_past_a_feature_that_tightens(only_tightens, made_up_feature):  # noqa: F811
    model = lrp.model(lrp.generate("location-routing", customers=8, facilities=2))
    compiled, bounds = compile_model(model), []
    model.instance = made_up_feature(model.instance, only_tightens)  # as if the model had learnt it
    program = cuts.tightened(model, compiled, Run(), bounds.append)
    has_cuts = len(program.row_lower) > len(compiled.program.row_lower)
    assert has_cuts == bool(bounds) == only_tightens


AMOUNTS = ("demand", "capacity", "amount", "stock", "min_inflow", "throughput")


def rescaled(document, columns, factor):
    document = copy.deepcopy(document)
    for table in (rows for rows in document.values() if isinstance(rows, list)):
        for row in table:
            row |= {name: row[name] * factor for name in columns if row.get(name) is not None}
    return document


@functools.cache
def costly_documents(problem):
    """Two whose optima are above 0, with those: in any units, no plan agrees with no plan."""
    drawn = (draw_document(problem, seed) for seed in range(20))
    solved = ((document, best) for document in drawn if (best := optimum(build(document))))
    return next(solved), next(solved)


@pytest.mark.parametrize("factor", [1e-4, 1e6])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_other_units_of_goods_give_the_same_optimum(problem, factor):
    for document, expected in costly_documents(problem):
        other = rescaled(rescaled(document, AMOUNTS, factor), ["handling_cost"], 1 / factor)
        other = rescaled(other, ["unit_cost"], 1 / factor)
        if problem in ("two-stage", "siting"):
            for name in ("trunk_unit_cost", "delivery_unit_cost"):
                other["settings"][name] = other["settings"].get(name, 1) / factor
        assert optimum(build(other)) == close_to(expected)


def two_customers(problem, demands, capacity):
    """One near facility of this capacity, and a dear one without a limit."""
    return lrp.from_tables(
        {
            "settings": {"problem": problem},
            "facilities": [
                {"id": "near", "x": 0, "y": 0, "capacity": capacity},
                {"id": "dear", "x": 0, "y": 0, "opening_cost": 100},
            ],
            "customers": [
                {"id": f"C{n}", "x": 0, "y": 0, "demand": demand}
                for n, demand in enumerate(demands)
            ],
        }
    )


@pytest.mark.parametrize(
    ("problem", "formulation"),
    [("siting", "auto"), ("location-routing", "flow"), ("location-routing", "routes")],
)
def test_limits_are_kept_to_the_checkers_tolerance(problem, formulation):
    assert optimum(two_customers(problem, [0.1, 0.2], 0.3), formulation) == 0
    assert optimum(two_customers(problem, [5, 5.0000004], 10), formulation) == 100


@pytest.mark.parametrize(
    ("seed", "demands"), [(1051, (1e-5, 1e-3, 3e6)), (2108, (4, 0.1, 1e-5, 3e6, 3e6))]
)
def test_demands_eleven_orders_of_magnitude_apart(seed, demands):
    """On arcs, HiGHS gets the first wrong with presolve, and the second without."""
    document = draw_document("location-routing", seed)
    for customer, demand in zip(document["customers"], demands, strict=True):
        customer["demand"] = demand
    by_routes = optimum(build(document), "routes")
    assert by_routes and optimum(build(document), "flow") == close_to(by_routes)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_node_limit_gives_the_same_plan_again(problem):
    instance = lrp.generate(problem, customers=3 if problem == "multi-criteria" else 7, seed=1)
    first, again = (lrp.solve(instance, "exact", iterations=1, workers=1) for _ in range(2))
    assert first.plan is not None
    assert (first.plan, first.lower_bound) == (again.plan, again.lower_bound)


def test_a_model_too_large_is_refused():
    instance = lrp.generate("location-routing", customers=5000, facilities=100)
    with pytest.raises(lrp.InputError, match=r"would not fit in memory.*auto"):
        exact.solve(instance, Run(), exact.Parameters())


def test_no_time_to_build_gives_no_claim():
    instance = lrp.generate("location-routing", customers=150)
    outcome = exact.solve(instance, Run(time_limit=0.05), exact.Parameters())
    assert (outcome.plan, outcome.infeasible) == (None, False)


@pytest.mark.parametrize("false_claim", ["bound", "infeasible"])
def test_a_refuted_claim_is_withdrawn_and_the_model_solved_without_presolve(false_claim):
    run, options_seen = Run(), []
    run.proved(5, "instant")

    def attempt(options, report):
        options_seen.append(dict(options))
        if options:
            report(SolverEvent(9))
            return SolveStatus("stopped")
        report(SolverEvent(12 if false_claim == "bound" else 9.5))
        run.found(10, lrp.Plan())  # by another method
        return SolveStatus("optimal" if false_claim == "bound" else "infeasible")

    with pytest.warns(FalseProofWarning):  # as the second attempt did not clear the model
        outcome = claims.until_trusted(attempt, run)
    assert options_seen == [{}, {"presolve": "off"}]
    assert (outcome.infeasible, run.best.bound) == (False, 9)


@pytest.mark.parametrize(
    ("status", "words"),
    [("optimal", "no plan costs less than 12"), ("infeasible", "no plan exists")],
)
def test_a_claim_that_is_false_without_presolve_too_is_dropped_with_a_warning(status, words):
    run = Run()
    run.proved(5, "instant")

    def attempt(options, report):
        run.found(10, lrp.Plan())
        report(SolverEvent(12 if status == "optimal" else 9))
        return SolveStatus(status)

    with pytest.warns(FalseProofWarning, match=f"mip claimed that {words}, but one costs 10"):
        outcome = claims.until_trusted(attempt, run)
    assert (outcome.infeasible, run.best.bound) == (False, 5)
    assert outcome.details["stopped"] == "solver failure"
