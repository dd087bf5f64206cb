"""`sweep`: what-if scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted
from hybrid_lrp.solving.solve import require_instance
from hybrid_lrp.studies.designs import Levels, checked_levels, combinations, described
from hybrid_lrp.studies.entrants import Entrant, MethodLike, enter
from hybrid_lrp.studies.restating import with_cheapest_plan
from hybrid_lrp.studies.running import solves
from hybrid_lrp.studies.running.checkpoint import Checkpoint
from hybrid_lrp.studies.running.identity import digest, own_source
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.scenarios import scenario_study
from hybrid_lrp.studies.study import Outputs, Study, output_paths

# Not a setting: it stands for `min_facilities` and `max_facilities` together.
EXACT_COUNT = "facilities"


def sweep(
    instance: Instance,
    vary: Levels,
    method: MethodLike = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    workers: int = 1,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    output: Outputs = None,
    jobs: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    progress: bool = False,
) -> Study:
    """Solve the instance once for each value, or for each combination of values.

    Each scenario's plan is offered to the others, so loosening a limit never costs more. The
    `Study` has a row and a result for each, and the tables `scenarios`, `sites` and `failures`.

    Args:
        instance: the one that each scenario changes.
        vary: the values of anything that `--set` takes, as in `{"facilities.capacity": [80, 100]}`,
            or of `"facilities"`, the exact number to open. None lifts a limit.
        method, time_limit, iterations, gap, seed, workers, router, params: as in `solve`.
        output: `.csv`, `.xlsx` or `.html` files. With any, an interrupted sweep resumes.
        jobs, scheduler, timeout, progress: as in `bench`.
    """
    require_instance(instance)
    runner = Runner(jobs, scheduler, progress)
    checkpoint = Checkpoint(runner, output_paths(output), Result.from_dict)
    levels = checked_levels("value to vary", vary, 1)
    scenarios = combinations(levels)
    instances = [instance.with_changes(_changes(scenario)) for scenario in scenarios]
    limits: Any = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
    problems = [changed.problem for changed in instances]
    (entrant,) = enter([method], problems, router=router, params=params, gap=gap, **limits)
    solved = _solve_each(instances, entrant, seed, timeout, checkpoint)
    finished = [scenarios[position] for position in solved]
    results = _pooled(list(solved.values()))
    notes = [
        f"{described(scenario)}: has another scenario's plan, which beat its own run."
        for scenario, own, result in zip(finished, solved.values(), results, strict=True)
        if result is not own
    ]
    if runner.interrupted:
        planned = counted(len(scenarios), "scenario")
        notes.append(f"Interrupted after {len(results):,} of {planned}.")
    return checkpoint.finish(replace(scenario_study(instance, finished, results), notes=notes))


def _solve_each(
    instances: Sequence[Instance],
    entrant: Entrant,
    seed: int,
    timeout: float | None,
    checkpoint: Checkpoint,
) -> dict[int, Result]:
    """The result of each finished scenario, by its position."""
    solves.require_portable(entrant)
    options = entrant.options(instances[0].problem, seed)
    steering = entrant.label, options.to_dict(), own_source(entrant.method)
    outcomes = checkpoint.run(
        [solves.solve_job(instance, entrant, options, seed, timeout) for instance in instances],
        [digest((digest(instance), steering)) for instance in instances],
        options.workers,
    )
    return {row: solves.as_result(one, instances[row], entrant) for row, one in outcomes.items()}


def _changes(scenario: Mapping[str, Any]) -> dict[str, Any]:
    """The what-if changes that make a scenario."""
    changes = dict(scenario)
    if EXACT_COUNT in changes:
        if clash := changes.keys() & {"min_facilities", "max_facilities"}:
            raise InputError(f"{EXACT_COUNT} fixes the number open, so {min(clash)} cannot vary")
        changes["min_facilities"] = changes["max_facilities"] = changes.pop(EXACT_COUNT)
    return changes


def _pooled(results: Sequence[Result]) -> list[Result]:
    """Each result, with another scenario's plan where that keeps its rules and costs less."""
    plans = list(dict.fromkeys(result.plan for result in results if result.plan))
    return [with_cheapest_plan(result, plans) for result in results]
