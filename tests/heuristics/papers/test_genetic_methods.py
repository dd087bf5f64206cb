"""The seven methods from end to end."""

import itertools
import json

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.heuristics.papers.ga_framework import evolution
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.table import find_method
from tests.strategies import build, draw_document
from tests.support import cases, public_file

THESIS = ("gga", "hga1", "hga2")
ALGORITHMS = [
    *((problem, "ga") for problem in ("two-stage", "two-echelon", "multi-criteria")),
    *(("location-routing", method) for method in THESIS),
]
METHODS = [*ALGORITHMS, ("multi-criteria", "random")]
each_algorithm = pytest.mark.parametrize(("problem", "method"), ALGORITHMS)
each_method = pytest.mark.parametrize(("problem", "method"), METHODS)


def solve(instance, method, iterations=3, seed=0, **params):
    options = {"iterations": iterations, "seed": seed, "time_limit": 3600, "workers": 1}
    return lrp.solve(instance, method, params={"population": 30} | params, **options)


def run_alone(instance, method, run, **params):
    """The method without `solve`, which would hide a wrong cost or a broken plan."""
    found = find_method(method, instance.problem)
    outcome = found.solve(instance, run, found.parameters(**{"population": 30} | params))
    assert not outcome.infeasible
    if outcome.plan is not None:
        checked = audit(instance, outcome.plan)
        assert checked.feasible, checked.violations
        assert outcome.details["repaired"] or checked.objective == pytest.approx(run.best.cost)
    return outcome


@pytest.fixture
def without_repair(monkeypatch):
    monkeypatch.setattr(evolution, "repair", lambda *arguments: None)


@each_method
def test_every_feasible_case_gets_a_plan_and_repair_is_rare(problem, method):
    repairs = 0
    for case in cases(problem):
        if case.objective is not None:
            outcome = run_alone(case.instance, method, Run(iterations=3), population=60)
            assert outcome.plan is not None, case.name
            assert audit(case.instance, outcome.plan).objective >= case.objective * (1 - 1e-6)
            repairs += outcome.details["repaired"]
    assert repairs <= 2


@each_method
def test_an_infeasible_case_gets_no_plan_and_no_claim(problem, method, without_repair):
    infeasible = [case.instance for case in cases(problem) if case.objective is None]
    assert {run_alone(one, method, Run(iterations=2)).plan for one in infeasible} == {None}


@each_method
def test_any_plan_checks_at_the_cost_claimed(problem, method, without_repair):
    params = {"population": 12} | ({} if method == "random" else {"mutation": 0.5})
    drawn = [build(draw_document(problem, seed)) for seed in range(40)]
    plans = [run_alone(one, method, Run(iterations=3), **params).plan for one in drawn]
    assert sum(plan is not None for plan in plans) >= 18  # up to half have none


@each_method
def test_an_optimal_start_seeds_the_population(problem, method):
    """Priorities cannot express every transport, but the other chromosomes hold a whole plan."""
    feasible, kept = [case for case in cases(problem) if case.plan], 0
    for case in feasible:
        run = Run(iterations=0, start=case.plan)
        run_alone(case.instance, method, run, population=2)
        kept += run.best.cost == pytest.approx(case.objective)
    assert kept >= (0.8 if problem == "two-stage" else 0.95) * len(feasible)


@each_method
def test_seed_and_iterations_fix_the_plan(problem, method):
    instance = lrp.generate(problem, customers=20)
    first, again, other = (solve(instance, method, seed=seed).plan for seed in (1, 1, 2))
    assert first == again != other
    assert None not in (first, other)


@each_algorithm
@pytest.mark.parametrize("selection", ["roulette", "tournament"])
def test_generations_improve_on_the_start_and_are_reported(problem, method, selection):
    instance = lrp.generate(problem, customers=25, facilities=6)
    params = {"selection": selection, "population": 16, "mutation": 0.3}
    if method in THESIS:
        params["selected"] = 1
    result = solve(instance, method, None, generations=40, **params)
    details = json.loads(json.dumps(result.details))
    assert result.stopped == "generations"
    assert (details["generations"], details["repaired"]) == (40, False)
    assert set(details["phase_seconds"]) - {"local_search"} == set(evolution.PHASES)
    assert ("local_search" in details["phase_seconds"]) == (method == "hga2")
    last = details["last_improving_generation"]
    before, after = (
        solve(instance, method, None, generations=n, **params) for n in (last - 1, last)
    )
    assert before.objective > after.objective == result.objective


@each_method
def test_iterations_are_generations(problem, method):
    result = solve(lrp.generate(problem, customers=10), method, iterations=2, generations=9)
    assert result.details["generations"] == 2


@each_method
def test_a_stopped_run_returns_its_best_plan_so_far(problem, method, monkeypatch):
    polls = itertools.count()
    monkeypatch.setattr(Run, "should_stop", lambda run: next(polls) > 20)
    outcome = run_alone(lrp.generate(problem, customers=10), method, Run())
    assert outcome.plan is not None
    assert outcome.details["evaluations"] <= 21
    assert "stopped" not in outcome.details


@each_method
def test_with_no_time_there_is_no_plan(problem, method):
    assert run_alone(lrp.generate(problem, customers=10), method, Run(time_limit=0)).plan is None


@each_method
def test_without_customers_nothing_opens(problem, method):
    document = lrp.generate(problem, customers=3).to_dict() | {"customers": [], "demand": []}
    outcome = run_alone(build(document), method, Run(iterations=5), population=100)
    assert outcome.plan == lrp.Plan()


def test_repair_is_reported():
    case = cases("multi-criteria")[34]  # feasible only with a transfer, and no unit to spare
    result = solve(case.instance, "ga")
    assert result.plan is not None
    assert result.details["repaired"] is True
    assert result.details["last_improving_generation"] is None


@pytest.mark.parametrize(
    ("problem", "method", "defaults"),
    [
        ("two-stage", "ga", (50, 100, 1.0, 0.15, "roulette")),
        ("two-echelon", "ga", (30, 35, 0.9, 0.025, "tournament")),
        ("multi-criteria", "ga", (200, 200, 0.8, 0.05, "roulette")),
        *(("location-routing", method, (500, 1000, 0.8, 0.01, "roulette")) for method in THESIS),
    ],
)
def test_the_defaults_are_the_papers(problem, method, defaults):
    parameters = find_method(method, problem).parameters()
    names = "population", "generations", "crossover", "mutation", "selection"
    assert tuple(getattr(parameters, name) for name in names) == defaults


@pytest.mark.parametrize("params", [{"population": 1}, {"crossover": 1.5}, {"selection": "rank"}])
def test_a_bad_parameter_is_named(params):
    with pytest.raises(lrp.InputError, match=next(iter(params))):
        solve(lrp.example("relief"), "ga", **params)


def test_the_papers_rules_for_two_echelon_need_no_repair(without_repair):
    instance = lrp.generate("two-echelon", preset="angarita-240")
    assert run_alone(instance, "ga", Run(iterations=2)).plan is not None


@pytest.mark.parametrize(
    ("problem", "method"), [("two-echelon", "ga"), ("location-routing", "gga")]
)
def test_tight_route_limits_need_no_repair(problem, method, without_repair):
    features = ["route-limits", "mixed-fleet", "hosts"]
    instance = lrp.generate(problem, customers=100, facilities=10, features=features)
    assert run_alone(instance, method, Run(iterations=1)).plan is not None


def one_facility(customers, vehicle, distances=()):
    lanes = [{"from": a, "to": b, "distance": distance} for a, b, distance in distances]
    place = {} if lanes else {"x": 0, "y": 0}
    tables = {"facilities": [{"id": "F", **place}], "customers": customers, "distances": lanes}
    return build(
        {
            "settings": {"problem": "location-routing"},
            "vehicles": [{"id": "V", **vehicle}],
            **tables,
        }
    )


RING = [{"id": name} for name in "ABC"]
CLOCKWISE = [(a, b, 1) for a, b in itertools.pairwise("FABCF")]
HARD_INPUTS = {
    "0.1 + 0.2 fits in 0.3": (
        one_facility(
            [{"id": f"C{n}", "x": 0.3, "y": 0.4, "demand": n / 10} for n in (1, 2)],
            {"capacity": 0.3},
        ),
        1.0,
    ),
    "zero demands are visited": (
        one_facility([{"id": f"C{n}", "x": 50, "y": 0} for n in range(3)], {"capacity": 0}),
        100.0,
    ),
    "a one-way ring": (
        one_facility(RING, {}, CLOCKWISE + [(b, a, 9) for a, b, _ in CLOCKWISE]),
        4.0,
    ),
    "far only by the direct lane": (
        one_facility(RING, {"max_distance": 4}, [*CLOCKWISE, ("F", "B", 50)]),
        4.0,
    ),
}


@pytest.mark.parametrize("method", THESIS)
@pytest.mark.parametrize("name", HARD_INPUTS)
def test_hard_inputs(method, name, without_repair):
    instance, optimum = HARD_INPUTS[name]
    outcome = run_alone(instance, method, Run(iterations=3))
    assert audit(instance, outcome.plan).objective == pytest.approx(optimum)


def test_the_thesis_ranking_on_a_benchmark_file():
    instance = lrp.read(public_file("benchmarks/barreto/coordChrist50.dat"))
    general, greedy, searching = (solve(instance, m, 40, population=100).objective for m in THESIS)
    assert general > greedy > searching
    assert searching < 1.1 * 565.6
