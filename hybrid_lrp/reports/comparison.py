"""Several results for one instance, side by side and on one bound, as `compare` returns them."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.io.writers.cells import write_csv
from hybrid_lrp.reports.charts import Chart, Series, bar_chart
from hybrid_lrp.reports.colors import MUTED, nth_color
from hybrid_lrp.reports.convergence import convergence_chart, history_series
from hybrid_lrp.reports.page import Page, Section, Stat, write_page
from hybrid_lrp.reports.report import Report
from hybrid_lrp.reports.result_page import map_section
from hybrid_lrp.reports.result_tables import heading
from hybrid_lrp.reports.tables import Table
from hybrid_lrp.reports.verdict import Verdict, describe, what_is_proven
from hybrid_lrp.reports.workbook import write_tables
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.strict_json import write_json
from hybrid_lrp.results.wording import counted, money, percent

Results = Sequence[Result]
MOST_NAMES_IN_HEADLINE = 3
_PAIRWISE_NOTE = "Each entry is (row − column) / row: above 0, the column's plan is the cheaper."


def _solved(results: Results) -> list[Result]:
    return [result for result in results if result.objective is not None]


def _best(results: Results) -> Result | None:
    return min(_solved(results), key=lambda result: result.objective or 0.0, default=None)


def _figure(result: Result, name: str) -> Any:
    return result.details.get("comparison", {}).get(name)


def _cost_items(results: Results) -> list[str]:
    return list(dict.fromkeys(item for result in results for item in result.costs or ()))


def _record(result: Result, cost_items: Sequence[str]) -> dict[str, Any]:
    plan = result.plan
    return {
        **{name: getattr(result, name) for name in ("method", "status", "objective")},
        "above_best": _figure(result, "above_best"),
        **{name: getattr(result, name) for name in ("lower_bound", "gap", "seconds")},
        "facilities": plan and len(plan.facilities),
        "routes": len(plan.routes) if plan and plan.routes else None,
        **{f"cost_{item}": (result.costs or {}).get(item) for item in cost_items},
        "stopped": result.stopped,
        "reason": result.reason,
    }


def _overview(results: Results, cost_items: Sequence[str] = ()) -> Table:
    records = [_record(result, cost_items) for result in results]
    headers, rows = list(map(heading, records[0])), [list(record.values()) for record in records]
    return Table("results", headers, rows, percent=["above best", "gap"])


def _pairwise(results: Results) -> Table:
    compared = [result for result in results if _figure(result, "pairwise_gaps")]
    methods = [result.method for result in compared]
    rows = [[one.method, *map(_figure(one, "pairwise_gaps").get, methods)] for one in compared]
    return Table("pairwise_gaps", ["method", *methods], rows, percent=methods)


def _open_sites(results: Results) -> Table:
    """Where the plans agree and differ, with the sites that most of them open first."""
    plans = [(result.method, result.plan) for result in results if result.plan]
    choices = [
        dict.fromkeys(
            [*(("source", s) for s in plan.sources), *(("facility", f) for f in plan.facilities)]
        )
        for _, plan in plans
    ]
    sites = dict.fromkeys(site for choice in choices for site in choice)
    rows = [[*site, *("open" if site in choice else None for choice in choices)] for site in sites]
    rows.sort(key=lambda row: (row[0] != "source", row.count(None)))
    return Table("open_sites", ["kind", "id", *(method for method, _ in plans)], rows)


def _verdict(results: Results) -> Verdict:
    best = _best(results)
    if best is None:
        proofs = [result for result in results if result.status == "infeasible"]
        if proofs:
            return Verdict("No plan can keep every rule", f"The reason: {proofs[0].reason}", "bad")
        return Verdict("No method found a plan", "One may still exist: allow more time.", "warning")
    names = [one.method for one in results if one is best or _figure(one, "above_best") == 0]
    who = ", ".join(names) if len(names) <= MOST_NAMES_IN_HEADLINE else f"{len(names)} methods"
    headline = f"The cheapest plan costs {money(best.objective or 0.0)}, from {who}"
    proof = "It is proven optimal." if best.status == "optimal" else what_is_proven(best)
    return Verdict(headline, f"{proof} Every plan is priced by the same checker.", "good")


def _write_page(results: Results, path: Path) -> None:
    first, best = results[0], _best(results)
    stats = [Stat("Plans found", f"{len(_solved(results))}", f"in {counted(len(results), 'run')}")]
    if best is not None and best.objective is not None:
        stats.append(Stat("Best cost", money(best.objective), best.method))
        worst = max(_solved(results), key=lambda result: result.objective or 0.0)
        if spread := _figure(worst, "above_best"):
            stats.append(Stat("Dearest plan", f"+{percent(spread)}", worst.method))
        if best.lower_bound:
            stats.append(Stat("Lower bound", money(best.lower_bound), "no plan can cost less"))
    page = Page(
        title=f"{first.name}: methods compared" if first.name else "Methods compared",
        subtitle=describe(first.instance) if first.instance else first.problem,
        stats=stats,
        sections=list(_sections(results)),
        **_verdict(results)._asdict(),
    )
    write_page(page, path)


def _sections(results: Results) -> Iterator[Section]:
    solved = sorted(_solved(results), key=lambda result: result.objective or 0.0)
    unsolved = [result for result in results if result.objective is None]
    yield Section("Results", [_overview([*solved, *unsolved])])
    if not solved:
        return
    costs = {heading(i): [(r.costs or {}).get(i) for r in solved] for i in _cost_items(solved)}
    paid = {item: values for item, values in costs.items() if any(values)}
    yield Section("Costs", [bar_chart([r.method for r in solved], paid, "cost")], half=True)
    if chart := _convergence(solved):
        yield Section("Convergence", [chart], half=True)
    if (pairwise := _pairwise(solved)).rows:
        yield Section("Pairwise gaps", [pairwise, _PAIRWISE_NOTE])
    if (sites := _open_sites(solved)).rows:
        yield Section("Open sites", [sites])
    if solved[0].instance is not None:
        yield map_section(Report(solved[0]), "Map of the cheapest plan")


def _convergence(solved: Results) -> Chart | None:
    series = [
        history_series(result, "objective", result.method, style="steps", color=nth_color(i))
        for i, result in enumerate(solved)
    ]
    if (seconds := [x for one in series for x in one.x]) and (bound := solved[0].lower_bound):
        series.append(Series("lower bound", [0, max(seconds)], [bound] * 2, "dashed", color=MUTED))
    return convergence_chart(series)


def _write_workbook(results: Results, path: Path) -> None:
    tables = [_overview(results, _cost_items(results)), _pairwise(results), _open_sites(results)]
    write_tables([table for table in tables if table.rows], path)


def _write_json(results: Results, path: Path) -> None:
    write_json([result.to_dict() for result in results], path)


def _write_csv(results: Results, path: Path) -> None:
    records = [_record(result, _cost_items(results)) for result in results]
    write_csv(path, [records[0], *(record.values() for record in records)])


WRITERS: dict[str, Callable[[Results, Path], None]] = {
    ".html": _write_page,
    ".xlsx": _write_workbook,
    ".json": _write_json,
    ".csv": _write_csv,
}
