"""The tables that a result's page and its workbook share."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hybrid_lrp.reports.report import Record, Report
from hybrid_lrp.reports.tables import ReportTable, heading
from hybrid_lrp.results.result import Result


def table_of(name: str, records: Sequence[Record], columns: str, **options: Any) -> ReportTable:
    """The named columns of some records. `used` is a share of capacity, `share` one of cost."""
    labels = {key: heading(key) for key in columns.split()}
    return ReportTable(name, records, labels=labels, bars=["used", "share"], **options)


def cost_table(report: Report) -> ReportTable:
    checked, total = report.audit, report.audit.objective
    first, rows = "criterion" if checked.criteria else "item", []
    for name, cost in checked.costs.items():
        row: Record = {first: heading(name), "cost": cost, "share": cost / total if total else None}
        if checked.criteria:
            row["value"] = checked.criteria[name]
            row["weight"] = getattr(report.instance.settings, f"weight_{name}")
        rows.append(row)
    columns = "criterion value weight cost share" if checked.criteria else "item cost share"
    return table_of("costs", rows, columns, total={first: "total", "cost": total})


def vehicle_table(report: Report) -> ReportTable:
    """Each vehicle type that drives, with the totals of its routes."""
    vehicles, driven = report.instance.vehicles, defaultdict(list)
    counts = dict(zip(vehicles.id, vehicles.count.tolist(), strict=True))
    for route in report.routes:
        driven[route["vehicle"], route["leg"]].append(route)
    records = []
    for (vehicle, leg), routes in driven.items():
        totals = {f"total_{key}": _total(routes, key) for key in ("load", "length", "cost")}
        mean_use = (use := _total(routes, "used")) and use / len(routes)
        record = {"vehicle": vehicle, "leg": leg, "routes": len(routes), "used": mean_use}
        record |= {"available": counts.get(vehicle), "capacity": routes[0]["capacity"]}
        records.append(totals | record)
    columns = "vehicle leg routes available capacity used total_load total_length total_cost"
    return table_of("vehicles", records, columns)


def _total(records: Sequence[Record], key: str) -> float | None:
    values = [record[key] for record in records]
    return None if None in values else sum(values)


def flow_records(report: Report) -> list[Record]:
    distances = {(lane["leg"], lane["from"], lane["to"]): lane["distance"] for lane in report.lanes}
    return [
        flow.to_dict() | {"distance": distances.get((flow.leg, flow.from_, flow.to))}
        for flow in report.plan.flows
    ]


def unserved_table(report: Report, **options: Any) -> ReportTable:
    index, prices = report.instance.customers.index, report.instance.customers.lost_sale_cost
    records = [
        report.customers[index[id_]] | {"lost_sale_cost": float(prices[index[id_]])}
        if id_ in index
        else {"id": id_}
        for id_ in report.plan.unserved
    ]
    return table_of("unserved", records, "id name demand lost_sale_cost", **options)


def violation_table(report: Report) -> ReportTable:
    rows = [violation.to_dict() for violation in report.violations]
    return ReportTable("violations", rows, labels={"rule": "rule", "message": "what is wrong"})


def fact_table(name: str, facts: Iterable[tuple[str, Any]], header: str) -> ReportTable:
    return ReportTable(name, [{header: fact, "value": value} for fact, value in facts])


def run_facts(result: Result) -> list[tuple[str, Any]]:
    """How the result came about, with the method's own figures that are single values."""
    options = _flattened(result.options)
    options["target_gap"] = options.pop("gap", None) or None  # not to be taken for the result's
    facts = {"method": result.method, **options, "seconds": result.seconds}
    facts |= {"stopped": result.stopped, "bound_method": result.bound_method}
    facts = {heading(name): value for name, value in (facts | _flattened(result.details)).items()}
    facts |= {f"what if {name}": value for name, value in result.changes.items()}
    return [(name, value) for name, value in facts.items() if value is not None]


def _flattened(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Mapping) and not prefix:
            flat |= _flattened(value, f"{name}: ")
        elif isinstance(value, str | int | float):
            flat[f"{prefix}{name}"] = value
    return flat
