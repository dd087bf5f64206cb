import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.repair import repair
from hybrid_lrp.instances.solver.run import Run
from tests.features import made_up_feature  # noqa: F401


@pytest.mark.parametrize("problem", ["siting", "location-routing"])
def test_repair_steps_aside_for_an_unknown_feature(problem, made_up_feature):  # noqa: F811
    instance = lrp.generate(problem, customers=8, facilities=3)
    assert lrp.check(instance, repair(instance, Run())).feasible
    assert repair(made_up_feature(instance, only_tightens=True), Run()) is None
