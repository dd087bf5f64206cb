"""A front as a study: its ranked points, what is proven of it, and its plots."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.reports.charts import Series, xy_chart
from hybrid_lrp.reports.tables import ReportTable, Row
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, money
from hybrid_lrp.solving.conclusion import UNEXPLAINED
from hybrid_lrp.studies.fronts.search import FrontPoint, FrontSearch
from hybrid_lrp.studies.rows import open_sites
from hybrid_lrp.studies.study import Plot, Study

CAPTION = (
    "Ranked by fitness: the sum, over these criteria, of the front's least value divided by the "
    "point's. A point that is not supported is one that no choice of weights would find. Proven "
    "means that no plan dominates it."
)


def front_study(
    search: FrontSearch, front: Sequence[FrontPoint], results: Sequence[Result], reason: str | None
) -> Study:
    """`results` are those of the points. `reason` is a known proof that no plan exists."""
    rows = _rows(search.criteria, front, results)
    order = sorted(range(len(rows)), key=lambda row: (-rows[row]["fitness"], *front[row].values))
    rows = [{"rank": rank} | rows[row] for rank, row in enumerate(order, 1)]
    pairs = itertools.combinations(search.criteria, 2) if rows else ()
    return Study(
        title=f"{search.instance.name or 'An instance'}: {' against '.join(search.criteria)}",
        finding=_finding(search, rows, reason),
        rows=rows,
        tables={"front": ReportTable("The front", rows, CAPTION)},
        notes=_notes(search, rows),
        results=[results[row] for row in order],
        plots=[_plot(rows, *pair) for pair in pairs],
    )


def _rows(
    names: Sequence[str], front: Sequence[FrontPoint], results: Sequence[Result]
) -> list[Row]:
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


def _finding(search: FrontSearch, rows: Sequence[Row], reason: str | None) -> str:
    if not rows:
        is_proven = reason or search.is_complete
        return f"Infeasible: {reason or UNEXPLAINED}." if is_proven else "No plan was found."
    extent = "The whole front has" if search.is_complete else "A part of the front:"
    fittest = ", ".join(f"{name} {money(rows[0][name])}" for name in search.criteria)
    return f"{extent} {counted(len(rows), 'point')}. The fittest has {fittest}."


def _notes(search: FrontSearch, rows: Sequence[Row]) -> list[str]:
    notes = [
        f"{counted(count, 'problem')} ended without a proof: {reason}."
        for reason, count in Counter(search.doubts).items()
    ]
    if search.is_interrupted:
        notes.append("Interrupted.")
    elif rows and not (search.is_complete or notes):
        notes.append("The front may have more points; ask for more to see them.")
    return notes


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


def fitness(values: Floats) -> Floats:
    """Izdebski et al. 2018, (14): the sum of least / value. A criterion at its least scores 1.

    `values` has a row for each point, and a column for each criterion.
    """
    least = values.min(axis=0)
    return np.divide(least, values, out=np.ones_like(values), where=values > least).sum(axis=1)


def is_supported(values: Floats, row: int) -> bool:
    """Whether some weighted sum is least at this point: no blend of the others beats it."""
    from scipy.optimize import linprog

    scaled = (values - values.min(axis=0)) / np.ptp(values, axis=0).clip(min=1e-12)
    # The share of each point in the blend, at which it gains most without losing anywhere.
    blend = linprog(scaled.sum(axis=1), scaled.T, scaled[row], np.ones((1, len(values))), [1.0])
    return bool(not blend.success or blend.fun > scaled[row].sum() - 1e-6)
