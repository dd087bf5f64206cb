"""One result as records, from which every table, tooltip and GeoJSON feature is made."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_lrp.checker import audit
from hybrid_lrp.checker.findings import ROUTE_FIGURES, finite
from hybrid_lrp.checker.inspection import LEG_ENDS, Inspection, rows_of
from hybrid_lrp.checker.routes import idle_figures
from hybrid_lrp.checker.siting import nearest_sources
from hybrid_lrp.instances.arrays import Ints
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, Sites
from hybrid_lrp.results.result import Result

# Names with their values. None is for what does not apply, is unknown or has no limit.
Record = dict[str, Any]
Amounts = dict[tuple[str, str], float]  # by the two ends of a lane
# A route's figures but its load, which is shown against the vehicle's capacity.
TRIP_FIGURES = [name for name in ROUTE_FIGURES if name != "load"]


class Report:
    """A result with its instance. Every figure of the plan is the checker's."""

    def __init__(self, result: Result) -> None:
        if result.instance is None:
            raise InputError("a report needs the result's instance; pass it to read_result")
        self.instance = result.instance
        self.has_plan = result.plan is not None
        self.plan = result.plan or Plan()
        self.audit = result.audit or audit(self.instance, self.plan)
        self.result = self._as_checked(result) if self.has_plan else result
        self.violations = self.audit.violations if self.has_plan else ()

    def _as_checked(self, result: Result) -> Result:
        """A saved result that its plan no longer bears out keeps neither its cost nor its bound."""
        cost, saved = finite(self.audit.objective), result.objective
        if self.audit.feasible and saved is not None and math.isclose(cost or 0.0, saved):
            return result
        status = "feasible" if self.audit.feasible else "unknown"
        result = replace(result, lower_bound=None, bound_method=None, gap=None, history=())
        return replace(result, status=status, objective=cost, costs=self.audit.costs)

    @property
    def title(self) -> str:
        return self.result.name or self.instance.name or f"A {self.instance.problem} network"

    @property
    def chooses_sources(self) -> bool:
        return self.instance.problem in CHOOSING_SOURCES and len(self.instance.sources) > 0

    @cached_property
    def sources(self) -> list[Record]:
        table = self.instance.sources
        is_open = self.plan.sources if self.chooses_sources else table.id[~table.forced_closed]
        records = self._sites(table, is_open, self.audit.source_loads)
        return records if self.chooses_sources else [r | {"opening_cost": None} for r in records]

    @cached_property
    def facilities(self) -> list[Record]:
        served = Counter(
            site for sites in self._suppliers.values() for leg, site in sites if leg == "delivery"
        )
        table, loads = self.instance.facilities, self.audit.facility_loads
        return [
            record | {"customers": served[record["id"]] if record["open"] else None}
            for record in self._sites(table, self.plan.facilities, loads)
        ]

    def _sites(
        self, table: Sites, open_ids: Iterable[str], loads: Mapping[str, float]
    ) -> list[Record]:
        opened = set(open_ids)
        columns = (table.id, table.name, table.capacity.tolist(), table.opening_cost.tolist())
        return [
            {"id": id_, "name": name or None, "open": id_ in opened}
            | _filling(loads.get(id_) if self.has_plan else None, capacity)
            | {"opening_cost": cost}
            for id_, name, capacity, cost in zip(*columns, strict=True)
        ]

    @cached_property
    def customers(self) -> list[Record]:
        table = self.instance.customers
        route_of = {
            stop: number
            for number, route in enumerate(self.plan.routes, 1)
            if route.leg == "delivery"
            for stop in route.stops
        }
        facility_rows = rows_of(self.instance.facilities, map(self.main_facility, table.id))
        distances = self._lengths("delivery", facility_rows, np.arange(len(table)))
        columns = (table.id, table.name, self._demands(), distances)
        return [
            {
                "id": id_,
                "name": name or None,
                "demand": demand,
                "served_by": ", ".join(str(s) for _, s in self._suppliers.get(id_, ())) or None,
                "route": route_of.get(id_),
                "distance": distance,
            }
            for id_, name, demand, distance in zip(*columns, strict=True)
        ]

    def main_facility(self, customer: str) -> str | None:
        """The facility from which a customer gets most."""
        suppliers = self._suppliers.get(customer, ())
        return next((site for leg, site in suppliers if leg == "delivery"), None)

    def _demands(self) -> list[float]:
        instance = self.instance
        if instance.problem != "multi-criteria":
            return instance.customers.demand.tolist()
        rows = rows_of(instance.customers, instance.demand.customer)
        return np.bincount(rows, instance.demand.amount, len(instance.customers)).tolist()

    @cached_property
    def _suppliers(self) -> dict[str, list[tuple[str, str]]]:
        """For each customer served: the leg and the site of each supplier, largest first."""
        suppliers = defaultdict(list)
        for lane in sorted(self.lanes, key=lambda lane: -(lane["amount"] or 0)):
            if LEG_ENDS[lane["leg"]][1] == "customer":
                suppliers[lane["to"]].append((lane["leg"], lane["from"]))
        for route in self.plan.routes:
            for stop in route.stops if route.leg == "delivery" else ():
                suppliers[stop].append((route.leg, route.start))
        table, opened = self.instance.facilities, set(self.plan.facilities)
        for id_, host in zip(table.id, table.host, strict=True):
            if host and id_ in opened and self.instance.is_routed:
                suppliers[host].append(("delivery", id_))
        return dict(suppliers)

    @cached_property
    def routes(self) -> list[Record]:
        vehicles = self.instance.vehicles
        capacities = dict(zip(vehicles.id, vehicles.capacity.tolist(), strict=True))
        idle = idle_figures(self.instance, self.audit.routes)
        pairs = zip(self.plan.routes, self.audit.routes, strict=True)
        return [
            {"route": number, "leg": route.leg, "vehicle": route.vehicle, "start": route.start}
            | _filling(figures.load, capacities.get(route.vehicle, math.inf))
            | {n: None if n in idle else finite(getattr(figures, n)) for n in TRIP_FIGURES}
            | {"stops": list(route.stops)}
            for number, (route, figures) in enumerate(pairs, 1)
        ]

    @cached_property
    def tours(self) -> list[Record]:
        details = self.result.details.get("tours") or {}
        by_start = {tour["facility"]: tour for tour in details.get("each", ())}
        shown = ("load", "length", "trip_cost", "trunk_trip_cost")
        return [
            {"tour": number, "start": tour.start}
            | {name: by_start.get(tour.start, {}).get(name) for name in shown}
            | {"stops": list(tour.stops)}
            for number, tour in enumerate(self.result.tours or (), 1)
        ]

    @cached_property
    def lanes(self) -> list[Record]:
        """The flows summed over products and days, and the trunk flows that `siting` implies."""
        amounts: dict[str, Amounts] = {leg: defaultdict(float) for leg in LEG_ENDS}
        for flow in self.plan.flows:
            if flow.leg in amounts:
                amounts[flow.leg][flow.from_, flow.to] += flow.amount
        if self.instance.problem == "siting" and self.has_plan:
            amounts["trunk"] = self._implied_trunk_flows()
        return [lane for leg in amounts for lane in self._lanes_of(leg, amounts[leg])]

    def _implied_trunk_flows(self) -> Amounts:
        instance, loads = self.instance, self.audit.facility_loads
        feeders = zip(nearest_sources(instance)[0].tolist(), instance.facilities.id, strict=True)
        return {
            (instance.sources.id[source], facility): loads[facility]
            for source, facility in feeders
            if source >= 0 and loads.get(facility)
        }

    def _lanes_of(self, leg: str, amounts: Amounts) -> list[Record]:
        origins, destinations = (
            rows_of(self.instance.tier(tier), [ends[side] for ends in amounts])
            for side, tier in enumerate(LEG_ENDS[leg])
        )
        lengths = self._lengths(leg, origins, destinations)
        return [
            {
                "leg": leg,
                "from": ends[0],
                "to": ends[1],
                "amount": finite(amount),
                "distance": length,
            }
            for (ends, amount), length in zip(amounts.items(), lengths, strict=True)
        ]

    def _lengths(self, leg: str, origins: Ints, destinations: Ints) -> Sequence[float | None]:
        lengths = Inspection(self.instance, self.plan).lane_lengths(leg, origins, destinations)
        return [finite(length) for length in lengths.tolist()]


def _filling(load: float | None, capacity: float) -> Record:
    load, limit = finite(load), finite(capacity)
    used = load / limit if load is not None and limit else None
    return {"load": load, "capacity": limit, "used": used}
