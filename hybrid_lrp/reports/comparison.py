"""Several results for one instance, side by side and on one bound, as `compare` returns them."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.io.writers.cells import write_csv
from hybrid_lrp.reports.charts import Chart, Series, bar_chart, convergence_chart, history_series
from hybrid_lrp.reports.colors import MUTED, nth_color
from hybrid_lrp.reports.page import Page, PageSection, Stat, write_page
from hybrid_lrp.reports.report import Report
from hybrid_lrp.reports.result_page import map_section
from hybrid_lrp.reports.tables import ReportTable, Row, heading
from hybrid_lrp.reports.verdict import ReportVerdict, describe, what_is_proven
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


def _overview(results: Results, cost_items: Sequence[str] = ()) -> ReportTable:
    records = [_record(result, cost_items) for result in results]
    return ReportTable("results", records, labels={name: heading(name) for name in records[0]})


def _pairwise(results: Results) -> ReportTable:
    compared = [result for result in results if _figure(result, "pairwise_gaps")]
    methods = _method_columns(compared)
    rows = [
        {"method": one.method}
        | {key: _figure(one, "pairwise_gaps").get(method) for key, method in methods.items()}
        for one in compared
    ]
    labels = {"method": "method"} | methods
    return ReportTable("pairwise_gaps", rows, labels=labels, percent=methods)


def _method_columns(results: Results) -> dict[str, str]:
    """Numbered, since a method may be called anything."""
    return {str(number): result.method for number, result in enumerate(results)}


def _open_sites(results: Results) -> ReportTable:
    """Where the plans agree and differ, with the sites that most of them open first."""
    planned = [result for result in results if result.plan]
    methods = _method_columns(planned)
    sites: dict[tuple[str, str], Row] = {}
    for key, plan in zip(methods, filter(None, (one.plan for one in planned)), strict=True):
        for kind, ids in (("source", plan.sources), ("facility", plan.facilities)):
            for id_ in ids:
                sites.setdefault((kind, id_), {"kind": kind, "id": id_})[key] = "open"
    rows = sorted(sites.values(), key=lambda row: (row["kind"] != "source", -len(row)))
    return ReportTable("open_sites", rows, labels={"kind": "kind", "id": "id"} | methods)


def _verdict(results: Results) -> ReportVerdict:
    best = _best(results)
    if best is None:
        proofs = [result for result in results if result.status == "infeasible"]
        if proofs:
            return ReportVerdict(
                "No plan can keep every rule", f"The reason: {proofs[0].reason}", "bad"
            )
        return ReportVerdict(
            "No method found a plan", "One may still exist: allow more time.", "warning"
        )
    names = [one.method for one in results if one is best or _figure(one, "above_best") == 0]
    who = ", ".join(names) if len(names) <= MOST_NAMES_IN_HEADLINE else f"{len(names)} methods"
    headline = f"The cheapest plan costs {money(best.objective or 0.0)}, from {who}"
    proof = "It is proven optimal." if best.status == "optimal" else what_is_proven(best)
    return ReportVerdict(headline, f"{proof} Every plan is priced by the same checker.", "good")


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


def _sections(results: Results) -> Iterator[PageSection]:
    solved = sorted(_solved(results), key=lambda result: result.objective or 0.0)
    unsolved = [result for result in results if result.objective is None]
    yield PageSection("Results", [_overview([*solved, *unsolved])])
    if not solved:
        return
    costs = {heading(i): [(r.costs or {}).get(i) for r in solved] for i in _cost_items(solved)}
    paid = {item: values for item, values in costs.items() if any(values)}
    yield PageSection("Costs", [bar_chart([r.method for r in solved], paid, "cost")], half=True)
    if chart := _convergence(solved):
        yield PageSection("Convergence", [chart], half=True)
    if (pairwise := _pairwise(solved)).rows:
        yield PageSection("Pairwise gaps", [pairwise, _PAIRWISE_NOTE])
    if (sites := _open_sites(solved)).rows:
        yield PageSection("Open sites", [sites])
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
