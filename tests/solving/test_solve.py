"""What `solve`, `bound` and `check` promise, whatever the method."""

import json
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver.run import FalseProofWarning, Outcome
from hybrid_lrp.methods import auto
from hybrid_lrp.methods.table import Method
from hybrid_lrp.results.wording import gap_phrase
from hybrid_lrp.solving import solve as solving
from tests.checker.networks import NETWORKS, network
from tests.support import cases, quick_solve

TINY = {
    "format": 1,
    "settings": {"problem": "location-routing", "name": "Tiny", "max_facilities": 2},
    "facilities": [{"id": "F1", "x": 0, "y": 0, "capacity": 50, "opening_cost": 100}],
    "customers": [{"id": "C1", "x": 3, "y": 4, "demand": 10, "emergencies": 2}],
    "vehicles": [{"id": "van", "capacity": 30, "fixed_cost": 5}],
}
TINY_PLAN = lrp.Plan(facilities=["F1"], routes=[lrp.Route("delivery", "van", "F1", ["C1"])])


# The flow problems' `search` has every one of their cases in a test of its own.
AUTO_CASES = [*cases(*ROUTED), *cases("two-stage", "siting", "multi-criteria")[::4]]


@pytest.mark.parametrize("case", AUTO_CASES, ids=lambda case: case.name)
def test_auto_settles_each_case(case, monkeypatch):
    """The exact model would settle them all first, so on most it is held back."""
    is_held_back = not case.name.endswith(("0", "5"))
    if is_held_back:
        monkeypatch.setattr(auto, "is_tiny", lambda instance: False)
        monkeypatch.setattr(auto, "MODEL_SIZE_PER_SECOND", 0)
    result = lrp.solve(case.instance, time_limit=300, workers=2)
    if is_held_back and case.instance.is_routed:
        assert result.bound_method != "mip"
    if case.objective is None:
        assert result.status == "infeasible" and result.reason
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(case.objective, rel=1e-6, abs=1e-6)
        assert sum(result.costs.values()) == pytest.approx(result.objective)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("problem", ["location-routing", "siting"])
def test_auto_stops_at_the_gap_asked_for(problem, workers):
    instance = lrp.generate(problem, customers=60, facilities=14, seed=5)
    result = lrp.solve(instance, time_limit=120, gap=0.4, workers=workers)
    assert result.gap <= 0.4 and result.stopped in ("gap", "optimal")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_seed_iterations_and_workers_fix_the_plan(problem):
    customers = 12 if problem == "multi-criteria" else 30  # each has several products and days
    instance = lrp.generate(problem, customers=customers, facilities=6, seed=1)
    iterations = 3_000 if instance.is_routed else 20
    first, second = (lrp.solve(instance, iterations=iterations, workers=2, seed=7) for _ in "ab")
    assert first.plan is not None and first.plan == second.plan


def test_result_format_1(tmp_path):
    result = lrp.solve(lrp.from_tables(TINY))
    result.write(tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    costs = {"opening": 100, "handling": 0, "vehicles": 5, "delivery": 10, "emergency": 10}
    expected = {"format": 1, "problem": "location-routing", "method": "auto", "status": "optimal"}
    expected |= {"objective": 125, "lower_bound": 125, "gap": 0, "costs": costs, "reason": None}
    assert {key: saved[key] for key in expected} == expected
    figures = {"load": 10, "length": 10, "duration": 10, "cost": 15}
    assert saved["plan"]["routes"] == [TINY_PLAN.routes[0].to_dict() | figures]
    assert saved["history"][-1]["objective"] == 125
    assert lrp.read_result(tmp_path / "result.json").to_dict() == saved


def test_check_takes_a_plan_a_result_or_a_file(tmp_path):
    instance = lrp.from_tables(TINY)
    result = lrp.solve(instance, lambda *_: TINY_PLAN)
    for name in ("plan.json", "plan.xlsx"):
        result.write(tmp_path / name)
    for given in (TINY_PLAN, result, result.to_dict(), *tmp_path.iterdir()):
        checked = lrp.check(instance, given)
        assert (checked.objective, checked.violations) == (125, type(checked.violations)())
        assert 0 <= checked.gap < 1 and checked.lower_bound <= 125


def test_more_time_buys_check_and_bound_a_better_bound():
    instance = lrp.generate("location-routing", customers=8, facilities=3, seed=2)
    best = quick_solve(instance, "exact")
    assert lrp.bound(instance, 0).bound_method == "instant"
    assert lrp.check(instance, best).gap > 1e-3
    assert lrp.check(instance, best, time_limit=120).gap <= 1e-6
    assert lrp.bound(instance, 120).lower_bound == pytest.approx(best.objective)


def solving_with(monkeypatch, method):
    check_options = solving.check_options

    def with_method(*arguments, **options):
        return replace(
            check_options(*arguments, **options), method=Method("fake", method, FORMAT_1)
        )

    monkeypatch.setattr(solving, "check_options", with_method)
    return lrp.solve(lrp.generate("location-routing", customers=5, seed=1), time_limit=600)


def test_claims_that_a_checked_plan_refutes_are_dropped_with_a_warning(monkeypatch):
    def boaster(instance, run, parameters):
        run.proved(quick.objective, "boast")  # which its next claim shows to be no proof
        run.proved(1e12, "boast")
        return Outcome(quick.plan, infeasible=True)

    quick = quick_solve(lrp.generate("location-routing", customers=5, seed=1), "search")
    with pytest.warns(FalseProofWarning) as warned:
        result = solving_with(monkeypatch, boaster)
    assert sorted(str(one.message).split(": ")[1].split(", but")[0] for one in warned) == [
        "boast claimed that no plan costs less than 1,000,000,000,000",
        "fake claimed that no plan exists",
    ]
    assert (result.bound_method, result.lower_bound) == ("instant", quick.lower_bound)
    assert result.objective == quick.objective


def test_a_faulty_plan_of_ours_is_dropped_with_a_warning(monkeypatch):
    def careless(instance, run, parameters):
        run.found(quick.objective, quick.plan)
        return Outcome(replace(quick.plan, routes=[]))

    quick = quick_solve(lrp.generate("location-routing", customers=5, seed=1), "search")
    with pytest.warns(RuntimeWarning, match="faulty plan was dropped.*C1"):
        assert solving_with(monkeypatch, careless).plan == quick.plan


def test_ctrl_c_returns_the_best_plan_so_far(monkeypatch):
    def patient(instance, run, parameters):
        os.kill(os.getpid(), signal.SIGINT)
        while not run.should_stop():
            threading.Event().wait(0.01)
        return Outcome(quick.plan)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach the main thread only")
    quick = quick_solve(lrp.generate("location-routing", customers=5, seed=1), "search")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solving_with(monkeypatch, patient)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.stopped, result.plan) == ("interrupted", quick.plan)


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="no signals")
def test_ctrl_c_while_the_plan_is_checked_keeps_it_and_sigterm_is_left_alone(monkeypatch):
    def interrupted_conclusion(*arguments, conclude=solving.conclude):
        os.kill(os.getpid(), signal.SIGINT)
        return conclude(*arguments)

    def method(*_):
        handlers.append(signal.getsignal(signal.SIGTERM))
        return TINY_PLAN

    monkeypatch.setattr(solving, "conclude", interrupted_conclusion)
    handlers, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert lrp.solve(lrp.from_tables(TINY), method).plan == TINY_PLAN
    except KeyboardInterrupt:
        pytest.fail("the plan was lost")
    finally:
        signal.signal(signal.SIGINT, before)
    assert handlers == [signal.SIG_DFL]


def test_ctrl_c_during_the_tours_keeps_the_plan(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("hybrid_lrp.heuristics.papers.siting.tours.delivery_tours", interrupted)
    plan = NETWORKS["siting"][1]
    result = lrp.solve(network("siting"), lambda *_: plan)
    assert (result.stopped, result.plan, result.tours) == ("interrupted", plan, None)


@pytest.mark.parametrize("left_out", [{"product": None}, {"day": 1.0}])
def test_any_plan_that_checks_can_be_a_start(left_out):
    instance, plan = network("multi-criteria"), NETWORKS["multi-criteria"][1]
    start = replace(plan, flows=[replace(plan.flows[0], **left_out), *plan.flows[1:]])
    assert quick_solve(instance, "search", effort=0, start=start).objective <= 422
    assert lrp.solve(instance, lambda *_: None, start=start).plan == plan


def test_solving_from_threads():
    instance = lrp.generate("location-routing", customers=6, seed=1)
    with ThreadPoolExecutor(2) as threads:
        results = list(
            threads.map(lambda m: quick_solve(instance, m), ["exact", "exact", "search"])
        )
    assert [r.objective for r in results] == pytest.approx([results[0].objective] * 3)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda *_: lrp.Plan(facilities=["F1"]), "C1"),
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: "plan", "not a Plan"),
    ],
)
def test_a_users_method_that_fails_gives_a_reason(method, words):
    result = lrp.solve(lrp.from_tables(TINY), method)
    assert (result.status, result.plan) == ("unknown", None)
    assert words in result.reason


def test_a_start_that_breaks_a_rule_is_named_and_left_out():
    with pytest.warns(lrp.InputWarning, match="start is not used.*C1"):
        result = lrp.solve(lrp.from_tables(TINY), start=lrp.Plan(facilities=["F1"]))
    assert result.objective == 125


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "serch"}, "Did you mean 'search'"),
        ({"method": "ga"}, "hga2.* ga solves two-stage, two-echelon, multi-criteria"),
        ({"method": "ortools"}, "method hybrid with router ortools"),
        ({"method": "mine.py"}, "mine.py:FUNCTION"),
        ({"method": "exact,search"}, "compare"),
        ({"params": "rounds=2"}, "params must be a dict"),
        ({"seed": 10**400}, "the seed"),
        ({"method": "nowhere.py:mine"}, "no Python file"),
        ({"method": "hybrid", "router": "or-tools"}, "ortools"),
        ({"method": "search", "router": "ortools"}, "takes no router"),
        ({"method": "gga", "params": {"populaton": 3}}, "population"),
        ({"method": "gga", "params": {"mutation": 3}}, "from 0 to 1"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"gap": 5}, "0.02 for 2%"),
        ({"workers": 0}, "workers"),
        ({"seed": 1.5}, "whole"),
    ],
)
def test_bad_options_lead_to_the_cure(options, words):
    with pytest.raises(lrp.InputError, match=words):
        lrp.solve(lrp.from_tables(TINY), **options)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda _: lrp.solve("net.xlsx"), r"read\('net.xlsx'\)"),
        (lambda tiny: tiny.distance_matrix("facility", "customers"), "Did you mean 'customer'"),
        (lambda tiny: tiny.fleet("deliveries"), "delivery, trunk"),
        (lambda tiny: lrp.check(tiny, "plan.html"), "only .json and .xlsx"),
        (lambda tiny: lrp.compare(tiny, params="rounds=2"), "params must be a dict"),
        (lambda tiny: lrp.bench(tiny, changes="max_facilities=2"), "changes must be a dict"),
        (lambda _: lrp.bench(None), "expected an instance"),
    ],
)
def test_slips_in_python_lead_to_the_cure(slip, words):
    with pytest.raises(lrp.InputError, match=words):
        slip(lrp.from_tables(TINY))


def test_at_most_is_rounded_up_and_measured_from_the_bound():
    assert gap_phrase(102.01, 100) == "at most 2.1% above the optimum"
    assert gap_phrase(100, 100) == "proven optimal"
