"""Without a plan a relaxation grows for ever. None of that may pass for a bound."""

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds import flows, instant_bound, routed
from hybrid_lrp.formulations.bounds.flows.lagrangian import Lagrangian
from hybrid_lrp.formulations.cores.facility_location import location_of
from hybrid_lrp.instances.solver.flows import flow_view
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build

DEAREST = 100  # more than any choice of sites and lanes costs here


def towns(problem, capacity=None, **settings):
    """Three towns of demand 1, each of which only its own facility reaches."""
    places = [{"x": 10 * k, "y": 0} for k in range(3)]
    tables = {
        "settings": {"problem": problem, "max_service_distance": 2, **settings},
        "facilities": [
            {"id": f"F{k}", **place, "opening_cost": 1, "capacity": capacity}
            for k, place in enumerate(places)
        ],
        "customers": [{"id": f"C{k}", **at, "y": 1, "demand": 1} for k, at in enumerate(places)],
    }
    if problem in ("multi-criteria", "two-echelon"):
        tables["sources"] = [{"id": "S", "x": 10, "y": 0}]
    if problem == "multi-criteria":
        row = {"product": "P", "day": 1}
        tables["settings"]["direct_delivery"] = False
        tables["products"] = [{"id": "P"}]
        tables["supply"] = [{"source": "S", **row, "amount": 3}]
        tables["demand"] = [{"customer": f"C{k}", **row, "amount": 1} for k in range(3)]
    return build({"format": 1, **tables})


@pytest.mark.parametrize("problem", ["two-stage", "siting", "multi-criteria"])
def test_search_reports_a_proof_or_a_modest_bound(problem):
    instance = towns(problem, max_facilities=2)
    result = lrp.solve(instance, "search", iterations=600, workers=2, params={"core_lanes": 0})
    assert result.status == ("unknown" if problem == "multi-criteria" else "infeasible")
    bounds = [result.lower_bound, *(entry["lower_bound"] for entry in result.history or ())]
    assert max(bound or 0 for bound in bounds) < DEAREST

    run = Run()
    assert flows.improve_bound(instance, run).infeasible == (result.status == "infeasible")
    assert run.best.bound < DEAREST


@pytest.mark.parametrize("problem", ["location-routing", "two-echelon"])
def test_the_routed_relaxation_stops_at_the_dearest_plan(problem):
    instance, run = towns(problem, max_facilities=2), Run()
    routed.lagrangian_bound(instance, run)
    assert 0 < run.best.bound < DEAREST
    assert instant_bound(instance) < DEAREST


def test_the_instant_bound_charges_nobody_for_a_sliver_of_capacity():
    assert instant_bound(towns("multi-criteria", capacity=1e-9)) < DEAREST


def test_a_lack_that_the_checker_forgives_proves_nothing():
    instance = towns("two-stage", capacity=1 - 5e-7)
    sent = [lrp.Flow("delivery", f"F{k}", f"C{k}", 1.0) for k in range(3)]
    assert lrp.check(instance, lrp.Plan(facilities=["F0", "F1", "F2"], flows=sent)).feasible
    lagrangian = Lagrangian(location_of(flow_view(instance)))
    lagrangian.ascend(Run(), 3_000)
    assert not lagrangian.proves_infeasible
