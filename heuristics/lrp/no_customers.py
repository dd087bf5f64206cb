"""An instance with no customers may still have to open sites, and to send trunk routes to them."""

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.layouts.data import Items
from hybrid_lrp.heuristics.lrp.layouts.items import dearest_site
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout, propose
from hybrid_lrp.heuristics.lrp.plans import plain_rows, plan_of, problem_of
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run

EFFORT = 5_000


def plan_without_customers(instance: Instance, run: Run) -> Plan | None:
    problem, facilities = problem_of(instance), instance.facilities
    layouts = [Layout(plain_rows(np.zeros(0, np.int64)), 0, 0.0)]
    if facilities.forced_open.any() or instance.settings.min_facilities > 0:
        if not len(facilities) or (problem.trunk is not None and not len(instance.sources)):
            return None
        sites, count = problem.sites, len(facilities)
        nothing = Items(
            cost=np.zeros((count, 0)),
            ranked=np.zeros((0, count), np.int32),
            demand=np.zeros(0),
            credit=np.zeros(count),
            total_demand=0.0,
            prohibitive=4 * dearest_site(sites) + 1,
        )
        layouts = propose(sites, nothing, None, {}, 1, EFFORT, [run.seed], run.should_stop)
    return plan_of(problem, Candidate(layouts[0])) if layouts else None
