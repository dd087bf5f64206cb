"""`pareto`: the trade-off between criteria, by ε-constraints on the exact model."""

import math
from collections.abc import Iterable
from typing import Any

from hybrid_lrp.checker import audit
from hybrid_lrp.formulations.models import require_model
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import unrefuted
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.conclusion import on_bound
from hybrid_lrp.solving.options import check_options, checked_count
from hybrid_lrp.solving.solve import require_instance
from hybrid_lrp.studies.false_proofs import each_false_proof_once
from hybrid_lrp.studies.fronts.presentation import front_study
from hybrid_lrp.studies.fronts.probes import Answer
from hybrid_lrp.studies.fronts.search import FrontSearch, criteria_of
from hybrid_lrp.studies.restating import result_of_plan
from hybrid_lrp.studies.running.runner import Runner, progress_bar
from hybrid_lrp.studies.running.stores import JsonRunStore
from hybrid_lrp.studies.study import Outputs, Study, output_paths


@each_false_proof_once()
def pareto(
    instance: Instance,
    criteria: Iterable[str] | str,
    points: int = 20,
    *,
    time_limit: float | None = None,
    workers: int = 1,
    output: Outputs = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> Study:
    """The plans that no other beats on all the criteria, ranked by Izdebski et al.'s fitness.

    The `Study` has a row and a result for each point, and the table `front`.

    Args:
        instance: one small enough for the method `exact`.
        criteria: two or more of the six in `multi-criteria`; elsewhere, keys of `Result.costs`.
        points: the most to find. A front that has more is sampled evenly.
        time_limit: seconds for each ε-constraint problem; 10 by default.
        output: `.csv`, `.xlsx` or `.html` files. With any, an interrupted search resumes.
        workers, jobs, scheduler, progress: as in `bench`.
    """
    require_instance(instance)
    names = _checked_criteria(instance, criteria)
    points = checked_count("points", points)
    if points < len(names):
        raise InputError(f"points: {len(names)} criteria need {len(names)} or more, not {points}")
    store = JsonRunStore(Runner(jobs, scheduler), output_paths(output), Answer.from_dict)
    options = check_options(instance.problem, time_limit=time_limit, workers=workers)
    require_model(instance)
    search = FrontSearch(instance, names, options.time_limit, options.workers, store)
    instant = bound(instance, 0)
    if instant.lower_bound is None:
        return store.finish(front_study(search, [], [], instant.reason))
    with progress_bar(points, progress, "points") as advance:
        front = search.run(points, advance)
    results = [result_of_plan(instance, point.plan, "pareto") for point in front]
    cheapest = min((one.objective or 0.0 for one in results), default=math.inf)
    believed = unrefuted([(instant.lower_bound, instant.bound_method)], cheapest)
    results = [on_bound(one, *believed) for one in results]
    return store.finish(front_study(search, front, results, None))


def _checked_criteria(instance: Instance, criteria: Iterable[str] | str) -> list[str]:
    given = criteria.split(",") if isinstance(criteria, str) else criteria or ()
    names = list(dict.fromkeys(str(name).strip() for name in given))
    known = list(criteria_of(audit(instance, Plan())))
    for name in names:
        if name not in known:
            raise InputError(unknown_name(f"{instance.problem} criterion", name, known))
    if len(names) < 2:
        raise InputError(f"a front needs two or more different criteria, of: {listed(known)}")
    return names
