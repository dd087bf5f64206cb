"""A benchmark's plots: gaps, performance profiles, and time against size."""

from collections.abc import Mapping, Sequence

from hybrid_lrp.instances.schema import TIERS
from hybrid_lrp.reports.charts import Series, scale_for, with_axes, xy_chart
from hybrid_lrp.reports.colors import nth_color
from hybrid_lrp.reports.tables import Row
from hybrid_lrp.studies.benchmarking.analysis import means_by_case
from hybrid_lrp.studies.rows import grouped, known, mean
from hybrid_lrp.studies.statistics import TIE
from hybrid_lrp.studies.study import Plot

SHORTEST_SECONDS = 1e-4

Colors = Mapping[str, str]


def plots(rows: Sequence[Row]) -> list[Plot]:
    if not known(rows, "seconds"):
        return []
    colors = {method: nth_color(row) for row, method in enumerate(grouped(rows, "method"))}
    drawn = [_gaps(rows, colors), _time_against_size(rows, colors)]
    if len(means_by_case(rows, "objective")) > 1:
        drawn += [_profile(rows, "objective", colors), _profile(rows, "seconds", colors)]
    return [plot for plot in drawn if plot.chart.data]


def profile(rows: Sequence[Row], column: str) -> dict[str, dict[float, float]]:
    """Dolan and Moré's profile: each method's share of cases within each factor of the best."""
    values = means_by_case(rows, column)
    cases = {case for own in values.values() for case in own}
    floor = SHORTEST_SECONDS if column == "seconds" else TIE
    best = {case: min(own[case] for own in values.values() if case in own) for case in cases}
    steps = {}
    for method, own in values.items():
        ratios = sorted(round(max(v, floor) / max(best[case], floor), 9) for case, v in own.items())
        shares = {ratio: count / len(cases) for count, ratio in enumerate(ratios, 1)}
        steps[method] = {1.0: 0.0} | shares
    return steps


def _profile(rows: Sequence[Row], column: str, colors: Colors) -> Plot:
    steps, what = profile(rows, column), "time" if column == "seconds" else "cost"
    widest = max(max(shares) for shares in steps.values())
    end = widest + max(0.05 * (widest - 1), 0.001)
    lines = [
        Series(name, [*own, end], [*own.values(), max(own.values())], "steps", color=colors[name])
        for name, own in steps.items()
    ]
    chart = xy_chart(lines, f"factor of the best {what}", "share of cases", (-0.03, 1.03))
    return Plot(
        f"Performance profile of {what}",
        f"How often a method has a plan, with its {what} within a factor of the best method's. "
        "Higher and further left is better.",
        with_axes(chart, xaxis=scale_for(1, widest), yaxis={"tickformat": ".0%"}),
    )


def _gaps(rows: Sequence[Row], colors: Colors) -> Plot:
    choices = ("gap_to_best_known", "bound_below_best_known", "gap_to_best_bound")
    column = next((name for name in choices if known(rows, name)), choices[-1])
    measured = [row for row in rows if row[column] is not None]
    clouds = [
        Series(
            method,
            [run["instance"] for run in runs],
            known(runs, column),
            "points",
            [f"seed {run['seed']}" for run in runs],
            colors[method],
        )
        for method, runs in grouped(measured, "method").items()
    ]
    title = column.replace("_", " ")
    chart = with_axes(xy_chart(clouds, "", title), yaxis={"tickformat": ".2~%"})
    return Plot(title.capitalize(), "One point a run.", chart)


def _time_against_size(rows: Sequence[Row], colors: Colors) -> Plot:
    rows = [row | {"size": sum(row[table] for table in TIERS.values())} for row in rows]
    lines = []
    for method, runs in grouped(rows, "method").items():
        by_size = dict(sorted(grouped(runs, "size").items()))
        seconds = [mean(known(same, "seconds")) for same in by_size.values()]
        lines.append(Series(method, list(by_size), seconds, color=colors[method]))
    sizes = known(rows, "size")
    chart = with_axes(
        xy_chart(lines, "sources + facilities + customers", "seconds"),
        xaxis=scale_for(min(sizes), max(sizes)),
        yaxis={"rangemode": "tozero"},
    )
    return Plot("Time against size", "Mean seconds a run, compiling left out.", chart)
