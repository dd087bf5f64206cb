"""The location model of `hybrid`: single-source capacitated location on estimated route costs.

    min  Σ opening_f·y_f + Σ cost_fg·x_fg
    s.t. Σ_f x_fg = 1                 each group g of customers is served
         x_fg ≤ y_f                   by an open facility,
         x_fg = y_f                   which is its own if it hosts an open one,
         Σ_g demand_g·x_fg ≤ room_f·y_f

With a limited fleet, each facility's load needs whole routes and a share of the vehicles. With a
trunk leg, each open facility is fed by one open source. Its costs are estimates and its lanes a
selection, so its value bounds nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.site_choice import SiteChoice


class VehicleSizes(NamedTuple):
    """Delivery vehicles by size."""

    capacity: Floats
    available: Floats
    max_routes: Floats  # per facility


class TrunkOptions(NamedTuple):
    sources: SiteChoice
    carried: Floats  # per source: the most that its vehicles can carry
    visit_cost: Floats  # [source, facility]; infinity where it may not feed the facility
    unit_cost: Floats  # [source, facility], per unit of load
    reserved: Floats | None  # per facility: what it takes of its source, if not its load


@dataclass(frozen=True, eq=False)
class EstimatedLocation:
    """The data of the model. Every capacity is finite."""

    facilities: SiteChoice
    demand: Floats  # per group of customers
    hosts: Ints  # per facility: the group that is its host, or -1
    cost: Floats  # [facility, group]; infinity where there is no lane
    single_source: bool  # False lets deliveries and feeds split: far quicker for choosing sites
    fleet: VehicleSizes | None = None  # None where vehicles cannot run out
    trunk: TrunkOptions | None = None
    cut_off: Sequence[tuple[Bools, Bools]] = ()  # open facilities and sources not to choose again

    @property
    def lane_domain(self) -> Any:
        return pyo.Binary if self.single_source else pyo.UnitInterval


def location_model(data: EstimatedLocation) -> Any:
    model = pyo.ConcreteModel("location")
    model.open = pyo.Var(range(len(data.facilities)), domain=pyo.Binary)
    lanes = list(map(tuple, np.argwhere(np.isfinite(data.cost)).tolist()))
    model.serve = pyo.Var(lanes, domain=data.lane_domain)
    model.rules = pyo.ConstraintList()
    cost = _choose(model, model.open, data.facilities)
    cost += pyo.quicksum(float(data.cost[lane]) * model.serve[lane] for lane in lanes)
    loads = _serve(model, data)
    if data.fleet is not None:
        _share_fleet(model, data, data.fleet, loads)
    if data.trunk is not None:
        cost += _feed(model, data, data.trunk, loads)
    switches = [*model.open.values(), *(model.source.values() if data.trunk else ())]
    for choice in data.cut_off:
        were_open = zip(switches, np.concatenate(choice), strict=True)
        _require(model, sum(1 - switch if was else switch for switch, was in were_open) >= 1)
    model.cost = pyo.Objective(expr=cost)
    return model


def _require(model: Any, condition: Any) -> None:
    """Add a constraint, which an empty sum may have made a plain truth value."""
    if isinstance(condition, bool | np.bool_):
        condition = pyo.Constraint.Feasible if condition else pyo.Constraint.Infeasible
    model.rules.add(condition)


def _choose(model: Any, is_open: Any, sites: SiteChoice) -> Any:
    """The rules on which sites of a tier open. Returns their opening cost."""
    for site, switch in is_open.items():
        switch.bounds = int(sites.forced_open[site]), int(not sites.forced_closed[site])
    count = pyo.quicksum(is_open.values())
    _require(model, count >= sites.min_open)
    _require(model, count <= sites.max_open)
    return pyo.quicksum(float(sites.opening_cost[site]) * is_open[site] for site in is_open)


def _serve(model: Any, data: EstimatedLocation) -> list[Any]:
    """Returns each facility's load."""
    serve, has_lane, demand = model.serve, np.isfinite(data.cost), data.demand.tolist()
    for group, column in enumerate(has_lane.T):
        _require(model, pyo.quicksum(serve[f, group] for f in np.flatnonzero(column).tolist()) == 1)
    loads, rooms = [], data.facilities.capacity.tolist()
    for facility, is_open in model.open.items():
        groups, host = np.flatnonzero(has_lane[facility]).tolist(), int(data.hosts[facility])
        if host >= 0:
            _require(model, is_open <= (serve[facility, host] if host in groups else 0))
        if not data.facilities.forced_open[facility]:
            for group in groups:
                _require(model, serve[facility, group] <= is_open)
        loads.append(pyo.quicksum(demand[group] * serve[facility, group] for group in groups))
        _require(model, loads[-1] <= rooms[facility] * is_open)
    # Implied, but it gives HiGHS a knapsack to cut on.
    _require(model, pyo.quicksum(r * model.open[f] for f, r in enumerate(rooms)) >= sum(demand))
    return loads


def _share_fleet(
    model: Any, data: EstimatedLocation, fleet: VehicleSizes, loads: list[Any]
) -> None:
    facilities = np.flatnonzero(~data.facilities.forced_closed).tolist()
    sizes = range(len(fleet.capacity))
    model.routes = pyo.Var(facilities, domain=pyo.NonNegativeIntegers)
    model.vehicles = pyo.Var(facilities, sizes, domain=pyo.NonNegativeReals)
    for f in facilities:
        hosted = float(data.demand[data.hosts[f]]) if data.hosts[f] >= 0 else 0.0
        carried = pyo.quicksum(float(fleet.capacity[s]) * model.vehicles[f, s] for s in sizes)
        _require(model, loads[f] <= carried + hosted * model.open[f])
        _require(model, pyo.quicksum(model.vehicles[f, s] for s in sizes) == model.routes[f])
        model.routes[f].setub(float(min(fleet.max_routes[f], fleet.available.sum())))
    for size in np.flatnonzero(np.isfinite(fleet.available)).tolist():
        used = pyo.quicksum(model.vehicles[f, size] for f in facilities)
        _require(model, used <= float(fleet.available[size]))


def _feed(model: Any, data: EstimatedLocation, trunk: TrunkOptions, loads: list[Any]) -> Any:
    """Returns the cost of the sources and of the trunk leg."""
    has_lane = np.isfinite(trunk.visit_cost) & ~data.facilities.forced_closed
    lanes = list(map(tuple, np.argwhere(has_lane).tolist()))
    model.source = pyo.Var(range(len(trunk.sources)), domain=pyo.Binary)
    model.feed = pyo.Var(lanes, domain=data.lane_domain)
    model.shipped = pyo.Var(lanes, domain=pyo.NonNegativeReals)
    feed, shipped = model.feed, model.shipped
    for lane in lanes:
        _require(model, feed[lane] <= model.source[lane[0]])
        _require(model, shipped[lane] <= float(data.facilities.capacity[lane[1]]) * feed[lane])
    for f, is_open in model.open.items():
        sources = np.flatnonzero(has_lane[:, f]).tolist()
        _require(model, pyo.quicksum(feed[s, f] for s in sources) == is_open)
        _require(model, pyo.quicksum(shipped[s, f] for s in sources) == loads[f])
    for s, is_open in model.source.items():
        fed = np.flatnonzero(has_lane[s]).tolist()
        taken = sent = pyo.quicksum(shipped[s, f] for f in fed)
        if trunk.reserved is not None:
            taken = pyo.quicksum(float(trunk.reserved[f]) * feed[s, f] for f in fed)
        _require(model, taken <= float(trunk.sources.capacity[s]) * is_open)
        _require(model, sent <= float(trunk.carried[s]) * is_open)
    return _choose(model, model.source, trunk.sources) + pyo.quicksum(
        float(trunk.visit_cost[lane]) * feed[lane] + float(trunk.unit_cost[lane]) * shipped[lane]
        for lane in lanes
    )
