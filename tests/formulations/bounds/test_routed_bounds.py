"""Each bound of the routed problems against optima found by enumeration or by the exact model."""

import functools
import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import pytest
from hypothesis import given

import hybrid_lrp as lrp
from hybrid_lrp.formulations import exact
from hybrid_lrp.formulations.bounds import improve_bound, instant_bound, mip_bound, routed
from hybrid_lrp.formulations.columns import root, tree
from hybrid_lrp.formulations.models.size import model_size
from hybrid_lrp.formulations.pricing import areas, delivery, network, problems, trunk
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.schema import ROUTED
from hybrid_lrp.instances.solver.run import FalseProofWarning, Run
from hybrid_lrp.solving.conclusion import best_bound
from tests.strategies import instances
from tests.support import cases, each_case, public_file

FEASIBLE = [case for case in cases(*ROUTED) if case.objective is not None]

# Limits that make a tiny instance take the paths of a large one.
PROXIMAL = [(root, "FEW_CUSTOMERS", 0)]
LOW_LIMITS = {
    "proximal": PROXIMAL,
    "areas": [
        *PROXIMAL,
        (network, "MOST_CUSTOMERS_PAIRED", 0),
        (areas, "MOST_CUSTOMERS_UNDIVIDED", 0),
    ],
    "coarse": [
        (trunk, "MOST_ZONES", 2),
        (problems, "MOST_LEVELS", 5),
        (problems, "MOST_CUSTOMERS_WEIGHED", 0),
        (network, "MOST_CUSTOMERS_ANY_FLEET", 0),
        (network, "MOST_KINDS", 1),
    ],
    "little work": [(delivery, "MOST_WORK", 30), (tree, "MOST_BYTES", 0)],
}


def lower_limits(patch, name):
    for module, limit, value in LOW_LIMITS[name]:
        patch.setattr(module, limit, value)


@functools.cache
def by_location(instance):
    """The Lagrangian bound, and the prices that column generation starts from."""
    run = Run()
    prices = routed.lagrangian_bound(instance, run)
    return run.best.bound, prices


def by_columns(instance, run):
    """Column generation alone, and whether it proves the instance infeasible."""
    return routed.column_bound(instance, run, by_location(instance)[1])


def assert_valid(bound, optimum):
    assert bound <= optimum + 1e-7 * max(1.0, optimum)  # the cases' optima are rounded


@each_case(*ROUTED)
def test_the_location_bounds_are_valid_and_column_generation_alone_settles_each_case(case):
    run = Run()
    assert by_columns(case.instance, run) == (case.objective is None)
    if case.objective is not None:
        assert run.best.bound == pytest.approx(case.objective, rel=1e-7)
        for bound in (instant_bound(case.instance), by_location(case.instance)[0]):
            assert_valid(bound, case.objective)
            assert bound >= 0.25 * case.objective


@pytest.mark.parametrize("name", LOW_LIMITS)
def test_the_ways_of_large_instances_are_valid(name, monkeypatch):
    lower_limits(monkeypatch, name)
    reached = []
    for case in FEASIBLE[list(LOW_LIMITS).index(name) :: 4]:
        run = Run(iterations=300)
        assert not by_columns(case.instance, run)
        assert_valid(run.best.bound, case.objective)
        reached.append(run.best.bound / case.objective)
    assert np.median(reached) > 0.8


def test_a_poor_plan_does_not_prune_the_best():
    for case in FEASIBLE[::6]:
        run = Run()
        run.found(case.objective * 1.01)
        by_columns(case.instance, run)
        assert run.best.bound == pytest.approx(case.objective, rel=1e-7)


def test_the_best_plan_is_proven():
    provers = []
    for case in FEASIBLE[1::3]:
        run = Run()
        run.found(case.objective, case.plan)
        assert not improve_bound(case.instance, run, exact=False).infeasible
        assert run.gap_closed
        assert_valid(run.best.bound, case.objective)
        provers.append(run.best.events[-1].bound_method)
    assert provers.count("column-generation") > 0.8 * len(provers)


@dataclass(frozen=True)
class Impatient(Run):
    """Stops once it has been asked `patience` times."""

    patience: int = 0
    asked: itertools.count = field(default_factory=itertools.count)

    def should_stop(self):
        return next(self.asked) >= self.patience


@pytest.mark.parametrize("proximal", [False, True])
def test_the_bound_holds_wherever_the_run_stops(proximal, monkeypatch):
    monkeypatch.setattr(routed, "STEPS", 2)
    if proximal:
        lower_limits(monkeypatch, "proximal")
    for case in FEASIBLE[2::22]:
        bounds = []
        for patience in np.unique(np.geomspace(1, 1500, 12).astype(int)):
            run = Impatient(patience=patience)
            assert not improve_bound(case.instance, run, exact=False).infeasible
            bounds.append(run.best.bound)
        assert bounds == sorted(bounds)
        assert bounds[0] < bounds[-1]
        assert_valid(bounds[-1], case.objective)


@given(instances(*ROUTED))
def test_no_bound_passes_the_optimum_of_the_exact_model(instance):
    reference = Run()
    exact.solve(instance, reference, exact.Parameters())
    optimum = reference.best.cost
    assert_valid(instant_bound(instance), optimum)
    for name in (None, "areas", "coarse"):
        with pytest.MonkeyPatch.context() as patch:
            if name:
                lower_limits(patch, name)
            run = Run(iterations=200)
            assert not improve_bound(instance, run, exact=False).infeasible or math.isinf(optimum)
        assert_valid(run.best.bound, optimum)


def test_the_mip_bound_reaches_the_optimum_of_a_tiny_model():
    case, run = min(FEASIBLE, key=lambda case: model_size(case.instance)), Run()
    mip_bound(case.instance, run)
    assert run.best.bound == pytest.approx(case.objective, rel=1e-6)


def test_iterations_give_the_same_bound_each_time():
    instance = lrp.generate(
        "two-echelon", customers=32, facilities=5, seed=1, features=["mixed-fleet", "hosts"]
    )
    runs = Run(iterations=300), Run(iterations=300)
    for run in runs:
        improve_bound(instance, run)
    assert runs[0].best.bound == runs[1].best.bound
    assert runs[0].best.events[-1].bound_method == "column-generation"


@pytest.mark.parametrize(
    ("file", "optimum"), [("1", 54793), ("1b", 39104), ("2", 48908), ("2b", 37542)]
)
def test_the_published_optima_of_twenty_customers_are_reached(file, optimum):
    run = Run()
    improve_bound(
        lrp.read(public_file(f"benchmarks/prodhon/coord20-5-{file}.dat")), run, exact=False
    )
    assert run.best.bound == optimum


def test_a_hundred_customers_come_near_the_best_known_cost():
    run = Run(iterations=600)
    improve_bound(lrp.read(public_file("benchmarks/prodhon/coord100-5-1.dat")), run)
    assert 0.98 * 274814 < run.best.bound < 274814


def test_a_plan_refutes_a_false_bound_of_the_tree_rather_than_meets_it(monkeypatch):
    case = max(FEASIBLE, key=lambda case: case.objective)
    monkeypatch.setattr(Rounding, "safe", lambda _, bound: 1.5 * bound)
    run = Run()
    run.found(case.objective, case.plan)
    tree.BranchAndPrice(case.instance, run, np.ones(len(case.instance.customers))).search()
    with pytest.warns(FalseProofWarning, match="column-generation claimed"):
        assert best_bound(run, case.objective) == (0, "instant")
