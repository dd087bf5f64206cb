import pytest

from hybrid_lrp.instances.solver.flows import siting, two_stage
from hybrid_lrp.instances.solver.stock import stock_network
from tests.support import each_case

VIEWS = {
    "two-stage": (two_stage, "shipments"),
    "siting": (siting, "assignment"),
    "multi-criteria": (stock_network, "schedule"),
}


@each_case(*VIEWS)
def test_an_optimal_plan_keeps_its_cost_through_the_arrays(case):
    make_view, reader = VIEWS[case.instance.problem]
    view = make_view(case.instance)
    assert len(view.facilities) == len(case.instance.facilities)
    if case.plan is not None:
        arrays = getattr(view, reader)(case.plan)
        again = getattr(view, reader)(view.plan(arrays))
        assert view.cost(again) == pytest.approx(case.objective, rel=1e-7)
        assert view.facilities.allows(again.open_facilities)
