"""The tables and plots of a `sweep`."""

from collections.abc import Sequence
from typing import Any

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.schema import CHOOSING_SOURCES
from hybrid_lrp.reports.charts import Series, bar_chart, xy_chart
from hybrid_lrp.reports.tables import ReportTable, Row, columns_of
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, money
from hybrid_lrp.studies.designs import described
from hybrid_lrp.studies.rows import grouped, open_sites
from hybrid_lrp.studies.study import Plot, Study

Scenario = dict[str, Any]


def scenario_study(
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
