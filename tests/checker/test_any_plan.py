"""The checker takes whatever a hand or a faulty method has made."""

import json
import math
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_lrp import Flow, Plan, Route
from hybrid_lrp.checker import RULES, audit
from hybrid_lrp.instances.columns import PROBLEMS
from tests.checker.networks import DELIVERIES, ROUTES, checked, lanes_without, network, route
from tests.support import cases

IDS = st.sampled_from(["S1", "S2", "F1", "F2", "F3", "C1", "C2", "C3", "", "{x}", 7, None])
LEGS = st.sampled_from(["delivery", "trunk", "direct", "transfer", "air"])
AMOUNTS = st.floats() | st.sampled_from([0, 3, -1, 1e308, 10**400, None, "4"])
DAYS = st.sampled_from([None, 0, 1, 2, 1.5, 10**30, math.nan, "1"])
VEHICLES = st.sampled_from(["delivery1", "trunk1", "vehicle", None])
LISTS = st.lists(IDS, max_size=4)
FLOWS = st.builds(Flow, LEGS, IDS, IDS, AMOUNTS, st.sampled_from([None, "P1", "Q"]), DAYS)
PLANS = st.builds(
    Plan,
    sources=LISTS,
    facilities=LISTS,
    unserved=LISTS,
    flows=st.lists(FLOWS, max_size=8),
    routes=st.lists(st.builds(Route, LEGS, VEHICLES, IDS, LISTS), max_size=4),
)


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=60)
@given(plan=PLANS, data=st.data())
def test_any_plan_gets_an_answer_in_strict_json(problem, plan, data):
    instance = cases(problem)[data.draw(st.integers(0, len(cases(problem)) - 1))].instance
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = audit(instance, plan)
    json.dumps(result.to_dict(), allow_nan=False)
    assert {violation.rule for violation in result.violations} <= set(RULES)
    assert len(result.routes) == len(plan.routes)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_optimum_survives_the_loss_of_a_delivery(problem):
    survivals = [
        audit(case.instance, replace(case.plan, **{name: entries[:i] + entries[i + 1 :]})).feasible
        for case in cases(problem)
        if case.plan
        for name, entries in (("routes", case.plan.routes), ("flows", case.plan.flows))
        for i, entry in enumerate(entries)
        if entry.leg == "delivery"
    ]
    assert set(survivals) == {False}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_without_customers_the_empty_plan_costs_nothing(problem):
    tables = {"customers": [], **({"demand": []} if problem == "multi-criteria" else {})}
    result = audit(network(problem, **tables), Plan())
    assert (result.feasible, result.objective) == (True, 0)


def test_a_missing_lane_is_never_free():
    cells = {"distances": lanes_without(("C2", "F1"), sources=False)}
    result = checked("location-routing", cells | {"van": {"cost_per_distance": 0}})
    assert result.objective == math.inf
    assert result.to_dict()["objective"] is None


def test_what_cannot_be_priced_is_null_and_the_rest_is_kept():
    costs = checked("location-routing", routes=[*ROUTES, route("F1", "C9")]).to_dict()["costs"]
    assert (costs["delivery"], costs["opening"], costs["vehicles"]) == (None, 150, 15)
    unknown = [*DELIVERIES, Flow("trunk", "S1", "F1", math.nan)]
    costs = checked("two-stage", flows=unknown).to_dict()["costs"]
    assert (costs["trunk"], costs["delivery"]) == (None, 64)


def test_the_checker_loads_no_solver_and_no_heavy_library():
    script = "import sys, hybrid_lrp.checker, hybrid_lrp.reports; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    loaded = run.stdout.split()
    assert "hybrid_lrp.checker.routes" in loaded
    heavy = {"numba", "scipy", "pyomo", "highspy", "plotly", "matplotlib", "openpyxl", "jinja2"}
    assert not heavy & set(loaded)
