import pytest

from hybrid_lrp.checker import audit
from hybrid_lrp.instances.columns import PROBLEMS
from tests.support import cases

COST_KEYS = {
    "two-stage": "opening handling trunk delivery",
    "siting": "opening handling trunk delivery lost_sales",
    "location-routing": "opening handling vehicles delivery emergency",
    "two-echelon": "opening handling vehicles delivery emergency trunk",
    "multi-criteria": "transport handling fuel opening rail road",
}
SOLVED = [case for case in cases(*PROBLEMS) if case.plan]


@pytest.mark.parametrize("case", SOLVED, ids=lambda case: case.name)
def test_an_enumerated_optimum_is_accepted_at_its_cost(case):
    found = audit(case.instance, case.plan)
    assert found.violations == ()
    assert found.objective == pytest.approx(case.objective, rel=1e-8)
    assert list(found.costs) == COST_KEYS[case.instance.problem].split()
    assert len(found.routes) == len(case.plan.routes)
