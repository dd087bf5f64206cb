"""What all the models share: the choice of sites, the objective, and the way to and from plans."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hybrid_lrp.formulations.models.terms import assign, total, weighted
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Floats, with_tolerance
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import Sites

# A share of a constraint's largest term, and the least value that this term counts for.
SUMS_TOLERANCE = (SUM_TOLERANCE, 1e-9)
FLOWS_TOLERANCE = (1e-7, 1.0)


class PlanModel(pyo.ConcreteModel):
    """A Pyomo model of an instance, whose variables stand for a plan."""

    tolerance = SUMS_TOLERANCE  # how well a plan must keep the constraints to pass the checker
    has_many_columns = False  # whether most variables can be ruled out by the LP alone

    def __init__(self, instance: Instance) -> None:
        super().__init__(name=instance.problem)
        self.instance = instance
        self.implied = pyo.Block(doc="Inequalities that every plan keeps; they tighten the LP")

    def to_plan(self) -> Plan:
        """The plan that the variables' values stand for."""
        if len(self.facility_open) and all(v.value is None for v in self._variables()):
            raise InputError("the model holds no solution yet: solve it first")
        return self._read_plan()

    def set_plan(self, plan: Plan) -> None:
        """Give the variables the values of a feasible plan. Fixed variables keep theirs."""
        assign(self.facility_open, dict.fromkeys(plan.facilities, 1))
        if hasattr(self, "source_open"):
            assign(self.source_open, dict.fromkeys(plan.sources, 1))
        self._write_plan(plan)

    def _read_plan(self) -> Plan:
        raise NotImplementedError

    def _write_plan(self, plan: Plan) -> None:
        raise NotImplementedError

    def _variables(self) -> Iterable[Any]:
        return self.component_data_objects(pyo.Var)

    def _choose_facilities(self, equation: str = "") -> None:
        settings = self.instance.settings
        self.facility_open = _site_variables(self.instance.facilities)
        count = total(self.facility_open.values())
        if settings.min_facilities > 0:
            self.min_facilities = pyo.Constraint(expr=count >= settings.min_facilities)
        if settings.max_facilities < len(self.facility_open):
            most = settings.max_facilities
            self.max_facilities = pyo.Constraint(expr=count <= most, doc=equation)

    def _choose_sources(self, equation: str = "") -> None:
        self.source_open = _site_variables(self.instance.sources)
        if (most := self.instance.settings.max_sources) < len(self.source_open):
            count = total(self.source_open.values())
            self.max_sources = pyo.Constraint(expr=count <= most, doc=equation)

    def _opening_cost(self) -> Any:
        cost = weighted(self.instance.facilities.opening_cost, self.facility_open)
        if hasattr(self, "source_open"):
            cost += weighted(self.instance.sources.opening_cost, self.source_open)
        return cost

    def _minimise(
        self, criteria: Mapping[str, Any], equation: str, weights: Mapping[str, float] | None = None
    ) -> None:
        """The last step of building. What is added after it is the user's."""
        self.criterion = pyo.Expression(list(criteria), initialize=dict(criteria))
        terms = ((weights or {}).get(name, 1) * self.criterion[name] for name in criteria)
        self.objective = pyo.Objective(expr=sum(terms), doc=equation)
        self.own_rules = {rule.name for rule in self.component_objects(pyo.Constraint)}
        self.own_row_count = sum(map(len, self.component_objects(pyo.Constraint)))


def _site_variables(sites: Sites) -> Any:
    bounds = [(int(status == "open"), int(status != "closed")) for status in sites.status]
    return pyo.Var(list(sites.id), domain=pyo.Binary, bounds=lambda _, s: bounds[sites.index[s]])


def require_enough_sites(
    block: Any, name: str, is_open: Any, sites: Sites, room: Floats, demand: float
) -> None:
    """The open sites have room for the demand, so they are at least as many as the largest need."""
    if demand <= 0:
        return
    room = np.where(sites.forced_closed, 0.0, np.minimum(room, demand))
    fewest = 1 + int(np.sum(with_tolerance(np.cumsum(np.sort(room)[::-1])) < demand))
    block.add_component(f"{name}_room", pyo.Constraint(expr=weighted(room, is_open) >= demand))
    block.add_component(f"{name}_count", pyo.Constraint(expr=total(is_open.values()) >= fewest))
