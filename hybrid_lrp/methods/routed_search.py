"""`search` for the routed problems: the heuristic, with help from HiGHS while it has no plan."""

from hybrid_lrp.heuristics import lrp
from hybrid_lrp.heuristics.lrp import Parameters, RoutedSearch
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run
from hybrid_lrp.methods.any_plan import seek_any_plan

KEEPS = lrp.KEEPS  # the models step aside where they must


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return resume(RoutedSearch(instance, run), run, parameters)


def resume(search: RoutedSearch, run: Run, parameters: Parameters) -> Outcome:
    """`run` is the one that the search began with, or a stage of it."""
    sought = seek_any_plan(search, run)
    return sought if sought.infeasible else search.solve(run, parameters)
