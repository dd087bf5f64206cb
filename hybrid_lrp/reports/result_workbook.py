"""A result as a workbook that a planner can edit. `edited_workbook` reads it back."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hybrid_lrp.reports.report import TRIP_FIGURES, Record, Report
from hybrid_lrp.reports.result_tables import (
    cost_table,
    fact_table,
    flow_records,
    run_facts,
    table_of,
    unserved_table,
    vehicle_table,
    violation_table,
)
from hybrid_lrp.reports.tables import ReportTable
from hybrid_lrp.reports.verdict import verdict_on
from hybrid_lrp.reports.workbook import write_tables
from hybrid_lrp.results.edited_workbook import PLAN_COLUMNS

_HOW_TO_EDIT = {
    "to edit the plan": "Change the columns with blue headers. The others are not read back.",
    "to check it": "hybrid-lrp check INSTANCE THIS_FILE gives its violations and its new cost.",
}
_HOW_TO_EDIT_ROUTES = {
    "to move a stop": "In the sheet stops, change its route or its order: 2.5 comes after 2.",
}


def write(report: Report, path: Path) -> None:
    write_tables(_tables(report), path)


def _tables(report: Report) -> Iterator[ReportTable]:
    yield _summary(report)
    if report.violations:
        yield violation_table(report)
    if report.has_plan:
        yield cost_table(report)
        yield from _plan_tables(report)
        route = "route" if report.routes else ""
        yield table_of("customers", report.customers, f"id name demand served_by {route} distance")
    if report.routes:
        yield vehicle_table(report)
    if report.tours:
        yield table_of("tours", report.tours, "tour start load length trip_cost trunk_trip_cost")
        yield table_of("tour_stops", _stops(report, report.tours), "tour order stop name load")
    if report.result.history:
        history = [dict(entry) for entry in report.result.history]
        yield table_of("history", history, "seconds objective lower_bound")


def _summary(report: Report) -> ReportTable:
    result, verdict = report.result, verdict_on(report)
    facts = {
        "instance": report.title,
        "verdict": verdict.headline,
        "explanation": verdict.explanation,
        "problem": result.problem,
        "status": result.status,
        "objective": result.objective,
        "lower bound": result.lower_bound,
        "gap": result.gap,
        "version": result.version,
    }
    facts |= {name: value for name, value in run_facts(result) if name not in facts}
    if report.has_plan:
        facts |= _HOW_TO_EDIT
    if report.routes:
        facts |= _HOW_TO_EDIT_ROUTES
    return fact_table("summary", facts.items(), "name")


def _editable(sheet: str, records: Sequence[Record], columns: str) -> ReportTable:
    return table_of(sheet, records, columns, editable=PLAN_COLUMNS[sheet])


def _plan_tables(report: Report) -> Iterator[ReportTable]:
    problem, plan = report.instance.problem, report.plan
    if report.chooses_sources:
        sources = _with_unknown(report.sources, plan.sources)
        yield _editable("sources", sources, "id open name load capacity used opening_cost")
    elif report.sources:
        yield table_of("source_loads", report.sources, "id name load")
    facilities = _with_unknown(report.facilities, plan.facilities)
    columns = "id open name customers load capacity used opening_cost"
    yield _editable("facilities", facilities, columns)
    if report.instance.is_routed:
        columns = f"route leg vehicle start load capacity used {' '.join(TRIP_FIGURES)}"
        yield _editable("routes", report.routes, columns)
        yield _editable("stops", _stops(report, report.routes), "route order stop name load")
    else:
        when = "product day" if problem == "multi-criteria" else ""
        yield _editable("flows", flow_records(report), f"leg from to {when} amount distance")
    if problem == "siting":
        yield unserved_table(report, editable=PLAN_COLUMNS["unserved"])


def _with_unknown(sites: list[Record], open_ids: Sequence[str]) -> list[Record]:
    """An id that the instance lacks stays in the plan, for `check` to report."""
    known = {site["id"] for site in sites}
    return sites + [{"id": id_, "open": True} for id_ in open_ids if id_ not in known]


def _stops(report: Report, trips: Sequence[Record]) -> list[Record]:
    """A record for each stop of some routes or tours."""
    customers = {c["id"]: {"name": c["name"], "load": c["demand"]} for c in report.customers}
    facilities = {f["id"]: {"name": f["name"], "load": f["load"]} for f in report.facilities}
    return [
        trip
        | {"order": order, "stop": stop}
        | (facilities if trip.get("leg") == "trunk" else customers).get(stop, {"load": None})
        for trip in trips
        for order, stop in enumerate(trip["stops"], 1)
    ]
