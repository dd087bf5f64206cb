"""`pareto`: the trade-off between criteria, by ε-constraints on the exact model."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hybrid_lrp.check import audit
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.reports.charts import Series, xy_chart
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, money
from hybrid_lrp.solving.bounding import bound
from hybrid_lrp.solving.options import check_options
from hybrid_lrp.solving.solve import require_instance
from hybrid_lrp.studies.fronts.ranking import fitness, is_supported
from hybrid_lrp.studies.fronts.search import FrontSearch, Point, criteria_of
from hybrid_lrp.studies.restating import on_bound, priced
from hybrid_lrp.studies.running.runner import Runner, checked_count, progress_bar
from hybrid_lrp.studies.study import Outputs, Plot, Study, output_paths, written
from hybrid_lrp.studies.tables import Row, Table, open_sites

CAPTION = (
    "Ranked by fitness: the sum, over these criteria, of the front's least value divided by the "
    "point's. A point that is not supported is one that no choice of weights would find. Proven "
    "means that no plan dominates it."
)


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
    """The plans that no other beats on all the criteria, ranked by the paper's fitness.

    Args:
        criteria: two or more of the six in `multi-criteria`; elsewhere, keys of `Result.costs`.
        points: the most to find. A front that has more is sampled evenly.
        time_limit: seconds for each ε-constraint problem; 10 by default.

    The other arguments are those of `bench`.
    """
    from hybrid_lrp.formulations.models import require_model

    require_instance(instance)
    names = _checked_criteria(instance, criteria)
    if checked_count("points", points) < len(names):
        raise InputError(f"points: {len(names)} criteria need {len(names)} or more, not {points}")
    paths, runner = output_paths(output), Runner(jobs, scheduler)
    options = check_options(instance.problem, time_limit=time_limit, workers=workers)
    require_model(instance)
    search = FrontSearch(instance, names, options.time_limit, options.workers, runner)
    instant = bound(instance, 0)
    if instant.lower_bound is None:
        return written(_study(search, [], [], f"Infeasible: {instant.reason}"), paths)
    with progress_bar(points, progress, "points") as advance:
        front = search.run(points, advance)
    results = [
        on_bound(priced(instance, point.plan, "pareto"), instant.lower_bound, instant.bound_method)
        for point in front
    ]
    rows = _rows(names, front, results)
    order = sorted(range(len(rows)), key=lambda row: (-rows[row]["fitness"], *front[row].values))
    rows = [{"rank": rank} | rows[row] for rank, row in enumerate(order, 1)]
    ranked = [results[row] for row in order]
    return written(_study(search, rows, ranked, _finding(search, rows)), paths)


def _checked_criteria(instance: Instance, criteria: Iterable[str] | str) -> list[str]:
    given = criteria.split(",") if isinstance(criteria, str) else criteria
    names = list(dict.fromkeys(str(name).strip() for name in given))
    known = list(criteria_of(audit(instance, Plan())))
    for name in names:
        if name not in known:
            raise InputError(unknown_name(f"{instance.problem} criterion", name, known))
    if len(names) < 2:
        raise InputError(f"a front needs two or more different criteria, of: {listed(known)}")
    return names


def _rows(names: Sequence[str], front: Sequence[Point], results: Sequence[Result]) -> list[Row]:
    if not front:
        return []
    values = np.array([point.values for point in front])
    return [
        dict(zip(names, point.values.tolist(), strict=True))
        | {"fitness": score, "objective": result.objective}
        | {"supported": is_supported(values, row), "proven": point.proven}
        | open_sites(result)
        for row, (point, result, score) in enumerate(
            zip(front, results, fitness(values).tolist(), strict=True)
        )
    ]


def _finding(search: FrontSearch, rows: Sequence[Row]) -> str:
    if not rows:
        proof = "Infeasible: no plan keeps all the limits at once."
        return proof if search.is_complete else "No plan was found."
    extent = "The whole front has" if search.is_complete else "A part of the front:"
    fittest = ", ".join(f"{name} {money(rows[0][name])}" for name in search.criteria)
    return f"{extent} {counted(len(rows), 'point')}. The fittest has {fittest}."


def _study(search: FrontSearch, rows: list[Row], results: list[Result], finding: str) -> Study:
    notes = [
        f"{counted(count, 'problem')} ended without a proof: {reason}."
        for reason, count in Counter(search.doubts).items()
    ]
    if search.runner.interrupted:
        notes.append("Interrupted.")
    elif rows and not (search.is_complete or notes):
        notes.append("The front may have more points; ask for more to see them.")
    pairs = itertools.combinations(search.criteria, 2) if rows else ()
    return Study(
        title=f"{search.instance.name or 'An instance'}: {' against '.join(search.criteria)}",
        finding=finding,
        rows=rows,
        tables={"front": Table("The front", rows, CAPTION)},
        notes=notes,
        results=results,
        interrupted=search.runner.interrupted,
        plots=[_plot(rows, *pair) for pair in pairs],
    )


def _plot(rows: Sequence[Row], across: str, up: str) -> Plot:
    groups = {
        "supported": [row for row in rows[1:] if row["supported"]],
        "not supported": [row for row in rows[1:] if not row["supported"]],
        "fittest": rows[:1],
    }
    clouds = [
        Series(
            name,
            [row[across] for row in group],
            [row[up] for row in group],
            "points",
            [f"rank {row['rank']}: {row['open_facilities'] or 'no facility'}" for row in group],
        )
        for name, group in groups.items()
        if group
    ]
    title = f"{up} against {across}".replace("_", " ").capitalize()
    return Plot(title, "Lower and further left is better.", xy_chart(clouds, across, up))
