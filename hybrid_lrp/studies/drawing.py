"""Small changes to the reports' charts."""

from dataclasses import replace
from typing import Any

from hybrid_lrp.reports.charts import Chart


def with_axes(chart: Chart, **axes: dict[str, Any]) -> Chart:
    """The chart with more Plotly options on its `xaxis` or `yaxis`."""
    changed = {name: {**chart.layout[name], **options} for name, options in axes.items()}
    return replace(chart, layout={**chart.layout, **changed})


def scale_for(least: float, most: float) -> dict[str, Any]:
    """A logarithmic axis where the values span more than one order of magnitude."""
    return {"type": "log", "dtick": "D2"} if most > 30 * least > 0 else {}
