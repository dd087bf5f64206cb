"""The rungs for the routed problems, from the quickest to the strongest."""

from hybrid_lrp.formulations.bounds.routed.instant import instant_bound
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.runtime.run import Outcome, Run


def climb(instance: Instance, run: Run, exact: bool = True) -> Outcome:
    run.proved(instant_bound(instance), "instant")
    return Outcome()
