"""`sweep`: what-if scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import CHOOSING_SOURCES
from hybrid_lrp.reports.charts import Series, bar_chart, xy_chart
from hybrid_lrp.reports.tables import ReportTable, Row, columns_of
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, money
from hybrid_lrp.solving.solve import require_instance
from hybrid_lrp.studies.configurations import Configuration, MethodLike, configure
from hybrid_lrp.studies.designs import Levels, checked_levels, combinations, described
from hybrid_lrp.studies.false_proofs import each_false_proof_once
from hybrid_lrp.studies.restating import with_cheapest_plan
from hybrid_lrp.studies.rows import grouped, open_sites
from hybrid_lrp.studies.running import solves
from hybrid_lrp.studies.running.runner import Runner
from hybrid_lrp.studies.running.stores import JsonRunStore, digest, own_source
from hybrid_lrp.studies.study import Outputs, Plot, Study, output_paths

# Not a setting: it stands for `min_facilities` and `max_facilities` together.
EXACT_COUNT = "facilities"

Scenario = dict[str, Any]


@each_false_proof_once()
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
    store = JsonRunStore(runner, output_paths(output), Result.from_dict)
    levels = checked_levels("value to vary", vary, 1)
    scenarios = combinations(levels)
    instances = [instance.with_changes(_changes(scenario)) for scenario in scenarios]
    limits: Any = {"time_limit": time_limit, "iterations": iterations, "workers": workers}
    problems = [changed.problem for changed in instances]
    (config,) = configure([method], problems, router=router, params=params, gap=gap, **limits)
    solved = _solve_each(scenarios, instances, config, seed, timeout, store)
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
    return store.finish(replace(_scenario_study(instance, finished, results), notes=notes))


def _solve_each(
    scenarios: Sequence[Scenario],
    instances: Sequence[Instance],
    config: Configuration,
    seed: int,
    timeout: float | None,
    store: JsonRunStore,
) -> dict[int, Result]:
    """The result of each finished scenario, by its position."""
    solves.require_portable(config)
    options = config.options(instances[0].problem, seed)
    steering = config.label, options.to_dict(), own_source(config.method)
    outcomes = store.run(
        [
            solves.solve_job(instance, config, options, seed, timeout, described(scenario))
            for scenario, instance in zip(scenarios, instances, strict=True)
        ],
        [digest((digest(instance), steering)) for instance in instances],
        options.workers,
    )
    return {row: solves.as_result(one, instances[row], config) for row, one in outcomes.items()}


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


def _scenario_study(
    instance: Instance, scenarios: Sequence[Scenario], results: Sequence[Result]
) -> Study:
    parts = columns_of(dict(result.costs or {}) for result in results)
    rows = [_row(one, result, parts) for one, result in zip(scenarios, results, strict=True)]
    keys = max(map(len, scenarios), default=1)
    unused = [part for part in parts if not any(row[part] for row in rows)]
    if not any(row.get("unserved") for row in rows):
        unused += ["without_lost_sales", "unserved"]
    names = [described(scenario) for scenario in scenarios]
    planned = [(r.objective, row) for row, r in enumerate(results) if r.objective is not None]
    finding = "No scenario has a plan."
    if planned:
        cost, cheapest = min(planned)
        finding = f"Cheapest: {names[cheapest]}, at {money(cost)}."
    reasons = [
        _labels(scenario)
        | {"status": result.status, "reason": result.reason or "none was found in time"}
        for scenario, result in zip(scenarios, results, strict=True)
        if result.plan is None
    ]
    return Study(
        title=f"{instance.name or 'An instance'}: {counted(len(rows), 'scenario')}",
        finding=finding,
        rows=rows,
        tables={
            "scenarios": ReportTable(
                "Scenarios", rows, "Gap is (cost − bound) / cost.", keys, unused
            ),
            "sites": ReportTable("How often each site opens", _site_counts(results), keys=2),
            "failures": ReportTable("Scenarios without a plan", reasons, keys=keys),
        },
        results=results,
        plots=_plots(scenarios, rows, parts) if planned else [],
    )


def _labels(scenario: Scenario) -> Row:
    return {name: "blank" if value in ("", None) else value for name, value in scenario.items()}


def _row(scenario: Scenario, result: Result, parts: Sequence[str]) -> Row:
    costs = result.costs or {}
    row = _labels(scenario) | {"status": result.status, "objective": result.objective}
    row |= {part: costs.get(part) for part in parts}
    if "lost_sales" in parts:
        kept = sum(cost for part, cost in costs.items() if part != "lost_sales")
        row["without_lost_sales"] = kept if costs else None
        row["unserved"] = len(result.plan.unserved) if result.plan else None
    return row | {"gap": result.gap, "seconds": round(result.seconds, 4)} | open_sites(result)


def _site_counts(results: Sequence[Result]) -> list[Row]:
    """The sites that open in the same number of scenarios, from those that open in most."""
    opened = [
        {"kind": kind, "id": id_}
        for result in results
        if result.plan
        for kind in ("sources", "facilities")
        if kind == "facilities" or result.problem in CHOOSING_SOURCES
        for id_ in getattr(result.plan, kind)
    ]
    counts = [
        {"scenarios": len(times), "kind": kind, "id": id_}
        for (kind, id_), times in grouped(opened, "kind", "id").items()
    ]
    return [
        {"scenarios": count, "kind": kind, "sites": ", ".join(site["id"] for site in sites)}
        for (count, kind), sites in sorted(grouped(counts, "scenarios", "kind").items())[::-1]
    ]


def _plots(scenarios: Sequence[Scenario], rows: Sequence[Row], parts: Sequence[str]) -> list[Plot]:
    first, *others = scenarios[0]
    stacks = {
        p.replace("_", " "): [row[p] for row in rows] for p in parts if any(r[p] for r in rows)
    }
    totals = {"objective": "cost"}
    if "lost sales" in stacks:
        totals["without_lost_sales"] = "without lost sales"
    lines = [
        Series(
            ", ".join(filter(None, [label, described({name: same[0][name] for name in others})])),
            [str(row[first]) for row in same],
            [row[column] for row in same],
        )
        for same in grouped(rows, *others).values()
        for column, label in totals.items()
    ]
    bars = bar_chart([described(scenario) for scenario in scenarios], stacks, "cost")
    return [
        Plot(
            "Total cost", "A scenario with no plan leaves a hole.", xy_chart(lines, first, "cost")
        ),
        Plot("Cost by part", "Each scenario's plan.", bars),
    ]
