"""`auto`: search and bound side by side, and the exact model where that is quick."""

from typing import Any

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run
from hybrid_lrp.methods import find_method


def solve(instance: Instance, run: Run, parameters: Any) -> Outcome:
    return _run("search", instance, run)


def prove(instance: Instance, run: Run) -> Outcome:
    from hybrid_lrp.formulations.bounds import climb

    return climb(instance, run)


def _run(name: str, instance: Instance, run: Run) -> Outcome:
    method = find_method(name, instance.problem)
    return method.solve(instance, run, method.parameters())
