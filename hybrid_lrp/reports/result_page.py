"""A result as a page: the verdict, the map, then the tables behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from hybrid_lrp.reports.charts import convergence_chart, history_series
from hybrid_lrp.reports.colors import MUTED
from hybrid_lrp.reports.maps.interactive import map_chart
from hybrid_lrp.reports.maps.layers import feature_key
from hybrid_lrp.reports.maps.painting import network_map
from hybrid_lrp.reports.page import Page, PageSection, Stat, write_page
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
from hybrid_lrp.reports.verdict import describe, verdict_on
from hybrid_lrp.results.wording import counted, money, percent

SITE_COLUMNS = "id name customers load capacity used opening_cost"


def write(report: Report, path: Path) -> None:
    page = Page(
        title=report.title,
        subtitle=describe(report.instance),
        stats=list(_stats(report)),
        sections=list(_sections(report)),
        **verdict_on(report)._asdict(),
    )
    write_page(page, path)


def _stats(report: Report) -> Iterator[Stat]:
    result, plan, instance = report.result, report.plan, report.instance
    if result.objective is not None:
        yield Stat("Cost", money(result.objective), "recomputed by the checker")
    if result.gap is not None and result.lower_bound:
        gap = "0%" if result.status == "optimal" else percent(result.gap)
        yield Stat("Proven gap", gap, "(cost − lower bound) / cost")
    elif result.lower_bound:
        yield Stat("Lower bound", money(result.lower_bound), "no plan can cost less")
    if report.has_plan:
        if report.chooses_sources:
            yield Stat("Open sources", f"{len(plan.sources):,}", f"of {len(instance.sources):,}")
        candidates = f"of {len(instance.facilities):,}"
        yield Stat("Open facilities", f"{len(plan.facilities):,}", candidates)
    if report.has_plan and not report.violations:
        served = len(instance.customers) - len(plan.unserved)
        yield Stat("Customers served", f"{served:,}", f"of {len(instance.customers):,}")
    if plan.routes:
        length = sum(route["length"] or 0.0 for route in report.routes)
        yield Stat("Routes", f"{len(plan.routes):,}", f"total length {money(length)}")
    yield Stat(
        "Run time",
        f"{result.seconds:,.{2 if result.seconds < 1 else 1}f} s",
        f"method {result.method}",
    )


def map_section(report: Report, title: str = "Map", hint: str = "") -> PageSection:
    drawn = network_map(report)
    note = f"{drawn.positions.note} Drag to move; click, then scroll to zoom. {hint}"
    if not drawn.layers:
        return PageSection(title, ["There are no places to draw."])
    return PageSection(title, [map_chart(drawn), note.strip()])


def _sections(report: Report) -> Iterator[PageSection]:
    if report.violations:
        yield PageSection("Violations", [violation_table(report)])
    yield map_section(report, hint="Click a row of a table to find it here.")
    if report.has_plan:
        costs = cost_table(report)
        paid = [row for row in costs.rows if row.get("value", row["cost"])] or costs.rows
        yield PageSection("Costs", [replace(costs, rows=paid)], half=True)
    yield from _convergence(report)
    yield from _site_sections(report)
    yield from _transport_sections(report)
    if report.plan.unserved:
        keys = [feature_key("customer", id_) for id_ in report.plan.unserved]
        yield PageSection("Unserved customers", [unserved_table(report, map_keys=keys)], half=True)
    if report.customers:
        columns = "id name demand served_by route distance"
        yield PageSection("Customers", [_linked("customer", report.customers, columns)], half=True)
    facts = run_facts(report.result)
    yield PageSection("Run", [fact_table("run", facts, "setting or figure")], half=True)


def _convergence(report: Report) -> Iterator[PageSection]:
    result = report.result
    costs = history_series(result, "objective", "best plan", style="steps")
    bounds = history_series(result, "lower_bound", "lower bound", style="dashed", color=MUTED)
    if report.has_plan and (chart := convergence_chart([costs, bounds])):
        yield PageSection("Convergence", [chart], half=True)


def _linked(kind: str, records: Sequence[Record], columns: str) -> ReportTable:
    """A table whose rows lead to the map. Its first column tells them apart."""
    keys = [feature_key(kind, record[columns.split()[0]]) for record in records]
    return table_of(kind, records, columns, map_keys=keys)


def _site_sections(report: Report) -> Iterator[PageSection]:
    for tier, plural, records in (
        ("source", "sources", report.sources),
        ("facility", "facilities", report.facilities),
    ):
        if not report.has_plan and records:
            yield PageSection(
                plural.capitalize(), [_linked(tier, records, "id name capacity opening_cost")]
            )
        elif used := [site for site in records if site["open"] or site["load"]]:
            blocks: list[ReportTable | str] = [_linked(tier, used, SITE_COLUMNS)]
            if tier == "facility" and report.instance.problem == "multi-criteria":
                blocks.append("The load is the stock and inflow of the fullest day.")
            is_chosen = tier == "facility" or report.chooses_sources
            yield PageSection(f"Open {plural}" if is_chosen else "Sources", blocks)


def _transport_sections(report: Report) -> Iterator[PageSection]:
    if report.routes:
        yield PageSection("Vehicles", [vehicle_table(report)])
    for leg in ("trunk", "delivery"):
        if routes := [route for route in report.routes if route["leg"] == leg]:
            columns = f"route start vehicle load used {' '.join(TRIP_FIGURES)} stops"
            yield PageSection(f"{leg.capitalize()} routes", [_linked("route", routes, columns)])
    if report.tours:
        table = _linked(
            "tour", report.tours, "tour start load length trip_cost trunk_trip_cost stops"
        )
        yield PageSection("Delivery tours", [table, _tour_note(report)])
    # In siting the customers' table says all that the flows do.
    if report.plan.flows and report.instance.problem != "siting":
        columns = "leg from to product day amount distance"
        yield PageSection("Flows", [table_of("flows", flow_records(report), columns)])


def _tour_note(report: Report) -> str:
    note = (
        "Tours are not part of the plan's cost. Trip costs are at the default rates of "
        "trip_cost, with demand as kilograms and distance as kilometres."
    )
    toured = {tour["start"] for tour in report.tours}
    lacking = sum(
        bool(site["customers"]) and site["id"] not in toured for site in report.facilities
    )
    if lacking:
        note += f" No tour was found for {counted(lacking, 'facility', 'facilities')}."
    return note
