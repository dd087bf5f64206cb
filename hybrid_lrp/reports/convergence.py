"""Charts of how cost and bound drew together."""

from collections.abc import Sequence
from typing import Any

from hybrid_lrp.reports.charts import Chart, Series, xy_chart
from hybrid_lrp.results.result import Result


def history_series(result: Result, key: str, name: str, **look: Any) -> Series:
    """The `objective` or the `lower_bound` over time, from when it was first known."""
    entries = [entry for entry in result.history if entry.get(key) is not None]
    seconds, values = [entry["seconds"] for entry in entries], [entry[key] for entry in entries]
    return Series(name, seconds, values, **look)


def convergence_chart(series: Sequence[Series]) -> Chart | None:
    """Scaled to the final values: a first plan can cost many times the last."""
    series = [one for one in series if one.y]
    if not series:
        return None
    values = [value for one in series for value in one.y if value is not None]
    finals = [one.y[-1] or 0.0 for one in series]
    reach = max(max(finals) - min(finals), 0.15 * max(finals))
    low, high = max(min(values), min(finals) - reach), min(max(values), max(finals) + reach)
    margin = 0.06 * (high - low) or 0.01 * high or 1.0
    chart = xy_chart(series, "seconds", "cost", [low - margin, high + margin])
    chart.layout["xaxis"]["rangemode"] = "tozero"
    return chart
