"""Every point of a model is a plan, and not only its optimum.

Random rewards in place of the costs tempt HiGHS to use whatever the constraints allow: a detached
loop, another depot's stop, an overlong route. No cuts are added, so none can hide a missing rule.
"""

import itertools
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.exact import solve_model
from hybrid_lrp.formulations.exact.solver import PROOF_OPTIONS
from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.formulations.models.routing import rules
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build
from tests.support import cases

QUICK = PROOF_OPTIONS | {"mip_max_improving_sols": 1}


def assert_every_point_is_a_plan(instance, formulation="flow", draws=2):
    model, random = lrp.model(instance, formulation), np.random.default_rng(0)
    compiled = compile_model(model)
    program = compiled.program
    for _ in range(draws):
        rewards = random.normal(size=len(program.cost)) * np.isfinite(program.upper)
        tempted = replace(program, cost=rewards)
        point = solve_program(tempted, Run(), options=QUICK, isolate=False)
        compiled.load(point.values)
        checked = audit(instance, model.to_plan())
        assert not checked.violations
        if instance.problem == "multi-criteria":  # it may pay for more trips than it needs
            assert pyo.value(model.objective) >= checked.objective * (1 - 1e-6)
        else:
            assert pyo.value(model.objective) == pytest.approx(checked.objective)


@pytest.mark.parametrize("problem", ["two-stage", "siting", "multi-criteria"])
def test_flow_models(problem):
    feasible = [case for case in cases(problem)[::3] if case.plan]
    assert len(feasible) > 5
    for case in feasible:
        assert_every_point_is_a_plan(case.instance)


def places(letter, points, **columns):
    return [{"id": f"{letter}{n}", "x": x, "y": y, **columns} for n, (x, y) in enumerate(points)]


def one_busy_leg(leg, demands, depot, vehicle):
    """Two depots and four stops on this leg. A trunk's stops are facilities with their hosts."""
    stops = places("C", [(0, 3), (4, 3), (4, -3), (0, -3)])
    customers = [stop | {"demand": demand} for stop, demand in zip(stops, demands, strict=True)]
    depots = places("D", [(0, 0), (4, 0)], **depot)
    tables = {"settings": {"problem": "location-routing"}, "facilities": depots}
    if leg == "trunk":
        hosting = [{"id": f"F{c['id']}", "host": c["id"], "status": "open"} for c in customers]
        tables = {"settings": {"problem": "two-echelon"}, "sources": depots, "facilities": hosting}
    vehicles = [
        {"id": name, "leg": leg, "cost_per_distance": rate, **vehicle}
        for name, rate in (("van", 1), ("lorry", 2))
    ]
    return build(tables | {"customers": customers, "vehicles": vehicles})


SOME = (1, 2, 3, 4)
LIMITS = {
    "no demand": ((0, 0, 0, 0), {}, {}),
    "no limit": (SOME, {}, {}),
    "depot capacity": (SOME, {"capacity": 6}, {}),
    "max_routes": (SOME, {"max_routes": 1}, {}),
    "vehicle capacity": (SOME, {}, {"capacity": 5}),
    "count": (SOME, {}, {"count": 1}),
    "max_distance": (SOME, {}, {"max_distance": 13}),
    "max_duration": (SOME, {}, {"max_duration": 6.5, "speed": 2}),
}


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("leg", ["delivery", "trunk"])
def test_legs_by_arcs(leg, limit):
    assert_every_point_is_a_plan(one_busy_leg(leg, *LIMITS[limit]), draws=4)


@pytest.mark.parametrize("limit", LIMITS)
def test_listed_routes(limit):
    assert_every_point_is_a_plan(one_busy_leg("delivery", *LIMITS[limit]), "routes")


def add_max_stops(monkeypatch):
    one_stop = rules.RouteLimit("stops", np.ones(2), lambda leg: np.ones(len(leg.demand)))
    limits = rules.route_limits
    monkeypatch.setattr(rules, "route_limits", lambda fleet: [*limits(fleet), one_stop])
    return lambda route: len(route.stops) == 1


def add_access(monkeypatch):
    """The van, which is the cheaper, may not visit the first stop or start from the last depot."""
    calls = np.ones((2, 6), dtype=bool)
    calls[0, [0, -1]] = False
    monkeypatch.setattr(rules, "may_call", lambda leg: calls)
    return lambda route: route.vehicle == "lorry" or not {"C0", "D1"} & {route.start, *route.stops}


@pytest.mark.parametrize("add_rule", [add_max_stops, add_access])
def test_a_rule_added_in_one_file_binds_arcs_and_listed_routes_alike(add_rule, monkeypatch):
    instance = one_busy_leg("delivery", *LIMITS["no limit"])
    unruled, keeps_rule = solve_model(lrp.model(instance), Run()).plan, add_rule(monkeypatch)
    plans = [solve_model(lrp.model(instance, name), Run()).plan for name in ("flow", "routes")]
    assert not all(map(keeps_rule, unruled.routes))
    assert all(keeps_rule(route) for plan in plans for route in plan.routes)
    by_arcs, by_routes = (audit(instance, plan).objective for plan in plans)
    assert by_arcs == pytest.approx(by_routes)


def allows(model, leg, *walks):
    """Whether the model has a point at which vans go these ways, such as "D0 C1 D0"."""
    block, prefix = getattr(model, leg), "F" if leg == "trunk" else ""
    for walk in walks:
        for a, b in itertools.pairwise(walk.replace("C", f"{prefix}C").split()):
            moves = block.leave if a[0] == "D" else block.back if b[0] == "D" else block.drive
            moves["van", a, b].fix(1)
    program = compile_model(model).program
    return solve_program(program, Run(), options=QUICK, isolate=False).status != "infeasible"


@pytest.mark.parametrize(
    ("walks", "is_allowed"),
    [
        (["D0 C0 C1 C2 D0", "D1 C3 D1"], True),
        (["C0 C1 C2 C0"], False),
        (["D0 C0 D1", "D1 C1 D0"], False),
        (["D0 C0 C1 D1", "D1 C2 C3 D0"], False),
    ],
)
@pytest.mark.parametrize("leg", ["delivery", "trunk"])
def test_an_empty_van_too_comes_from_a_depot_and_returns_to_it(leg, walks, is_allowed):
    model = lrp.model(one_busy_leg(leg, *LIMITS["no demand"]))
    assert allows(model, leg, *walks) == is_allowed


@pytest.mark.parametrize(
    ("demands", "source", "facility", "van", "lorry"),
    [
        ((0, 0, 0), 14, 7, 6, 6),
        ((2, 3, 4), 7, 7, 9, 9),
        ((2, 3, 4), 27, 9, 6, 9),
        ((2, 3, 4), 27, 9, 9, 6),
    ],
)
def test_the_papers_model(demands, source, facility, van, lorry):
    customers = places("C", [(0, 3), (4, 3), (4, -3)])
    tables = {
        "settings": {"problem": "two-echelon", "reserve_capacity": True},
        "sources": places("S", [(-5, 0), (9, 0)], max_routes=1, capacity=source),
        "facilities": places("F", [(0, 0), (4, 0), (2, 1)], max_routes=1, capacity=facility),
        "customers": [c | {"demand": demand} for c, demand in zip(customers, demands, strict=True)],
        "vehicles": [
            {"id": "van", "leg": "delivery", "count": 2, "capacity": van},
            {"id": "lorry", "leg": "trunk", "count": 2, "capacity": lorry},
        ],
    }
    assert_every_point_is_a_plan(build(tables), "paper", draws=8)
