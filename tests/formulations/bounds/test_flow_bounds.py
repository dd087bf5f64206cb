"""No bound may ever pass the optimum, alone or stopped early."""

import numpy as np
import pytest
from hypothesis import given

import hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds import improve_bound, instant_bound
from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.bounds.flows.linear import dual_bound, lp_bound
from hybrid_lrp.formulations.cores import facility_location
from hybrid_lrp.formulations.cores.facility_location import location_of
from hybrid_lrp.formulations.cores.schedule import ScheduleCore, lane_limits
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build, instances
from tests.support import cases, each_case, public_file

PROBLEMS = ("two-stage", "siting", "multi-criteria")


def lagrangian_run(instance, steps=300):
    run = Run()
    Lagrangian(location_of(flow_view(instance))).ascend(run, steps)
    return run


def lp_run(instance):
    run = Run()
    lp_bound(flow_view(instance), run)
    return run


def assert_all_below(instance, optimum):
    """A run's bound is the best of all that it reported, so this covers every early stop."""
    bounds = (
        instant_bound(instance),
        lagrangian_run(instance).best.bound,
        lp_run(instance).best.bound,
    )
    assert max(bounds) <= optimum * (1 + 1e-9) + 1e-9
    return bounds


@pytest.mark.parametrize(
    ("problem", "least"),
    [
        ("two-stage", (0.85, 0.97, 0.95)),
        ("siting", (0.85, 0.99, 0.95)),
        ("multi-criteria", (0.7, 0.7, 0.9)),
    ],
)
def test_each_bound_is_valid_and_strong_on_the_cases(problem, least):
    feasible = [case for case in cases(problem) if case.objective]
    shares = [np.divide(assert_all_below(c.instance, c.objective), c.objective) for c in feasible]
    assert (np.mean(shares, axis=0) > least).all()


@given(instances(*PROBLEMS))
def test_no_bound_passes_the_exact_optimum(instance):
    optimum = lrp.solve(instance, "exact", workers=1).objective
    assert_all_below(instance, np.inf if optimum is None else optimum)


@each_case("siting")
def test_the_bounds_end_at_the_optimum_or_at_a_proof_of_infeasibility(case):
    run = Run()
    outcome = improve_bound(case.instance, run)
    assert outcome.infeasible == (case.objective is None)
    assert outcome.infeasible or run.best.bound == pytest.approx(case.objective, rel=1e-6)


def test_bounds_have_their_names_and_the_mip_can_be_left_out():
    instance = lrp.generate("multi-criteria", customers=3, facilities=2, sources=2, days=1)
    for exact, last in ((False, "lp"), (True, "mip")):
        run = Run()
        improve_bound(instance, run, exact)
        names = [event.bound_method for event in run.best.events if event.bound]
        assert (names[0], names[-1]) == ("lagrangian", last)


@given(instances("multi-criteria"))
def test_joining_the_days_keeps_the_relaxation_valid(instance):
    optimum = lrp.solve(instance, "exact", workers=1).objective
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(facility_location, "MOST_QUICK_CLIENTS", 0)
        joined = Lagrangian(location_of(flow_view(instance), quick=True))
    joined.ascend(Run(), 100)
    assert optimum is None or joined.bound <= optimum * (1 + 1e-9) + 1e-9


def test_joined_days_keep_a_source_that_supplies_on_one_day_only(monkeypatch):
    rows = [{"product": "P", "day": day, "amount": 1} for day in (1, 2)]
    tables = {
        "settings": {"problem": "multi-criteria"},
        "sources": [{"id": f"S{day}", "x": day, "y": 0} for day in (1, 2)],
        "facilities": [{"id": "F", "x": 50, "y": 0, "opening_cost": 100}],
        "customers": [{"id": "C", "x": 0, "y": 0}],
        "products": [{"id": "P"}],
        "supply": [{"source": f"S{row['day']}", **row} for row in rows],
        "demand": [{"customer": "C", **row} for row in rows],
    }
    instance = build({"format": 1, **tables})
    optimum, apart = lrp.solve(instance, "exact", workers=1).objective, instant_bound(instance)
    monkeypatch.setattr(facility_location, "MOST_QUICK_CLIENTS", 0)
    assert 0 < instant_bound(instance) < apart <= optimum


def test_a_run_that_has_stopped_gets_no_work():
    run = Run(time_limit=0)
    assert not improve_bound(lrp.example("kyiv"), run).infeasible
    assert run.best.events == []


def test_any_duals_give_a_bound():
    case = next(case for case in cases("multi-criteria") if case.objective)
    view, rng = flow_view(case.instance), np.random.default_rng(0)
    program = ScheduleCore(view, lane_limits(view)).program
    for size in (0, 0.1, 10):
        duals = size * rng.normal(size=len(program.row_lower))
        assert -np.inf < dual_bound(program, duals) <= case.objective


def test_the_lagrangian_bound_comes_close_on_a_benchmark():
    instance = lrp.read(public_file("benchmarks/tscflp/PSC1-C2-50.txt"), format="tscflp")
    best_known = 492_747
    assert 0.995 * best_known < lagrangian_run(instance, 600).best.bound <= best_known
