"""From a Pyomo model to a `Program`, and values back.

Pyomo's own link to HiGHS captures the output streams, which hangs when two threads solve at once,
and it loses the incumbent on Ctrl-C. Its standard-form compiler drops unused variables and raises
on a constraint that can never hold, both of which occur here.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.pyomo_core import generate_standard_repn, pyo
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.errors import InputError

# Rounding noise in a constraint that has no variable left.
CONSTANT_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class CompiledModel:
    """A program with a column for each of a model's `variables`, and a row for each constraint."""

    program: Program
    variables: list[Any]
    constraints: list[Any]
    column_by_id: dict[int, int]

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self.column_by_id[id(variable)] for variable in variables], np.int64)

    def values(self) -> Floats:
        """The variables' present values, with 0 for none: a start for `solve_program`."""
        return np.array([variable.value or 0.0 for variable in self.variables], np.float64)

    def load(self, values: Floats) -> None:
        """Give the model's variables these values."""
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(model: Any) -> CompiledModel:
    """The active constraints and objective of a linear model. A maximum becomes a minimum."""
    variables = list(model.component_data_objects(pyo.Var))
    column_by_id = {id(variable): column for column, variable in enumerate(variables)}
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model must have one active objective, not {len(objectives)}")
    goal, sense = _linear(objectives[0].expr, objectives[0]), int(objectives[0].sense)
    cost = np.zeros(len(variables))
    cost[[column_by_id[id(variable)] for variable in goal.linear_vars]] = goal.linear_coefs
    ranges = [(v.value, v.value) if v.fixed else _sides(*v.bounds) for v in variables]
    lower, upper = np.array(ranges, np.float64).reshape(-1, 2).T
    integer = [variable.is_integer() for variable in variables]
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    rows = _rows(constraints, column_by_id)
    program = Program(sense * cost, *rows, lower, upper, integer, sense * float(goal.constant))
    return CompiledModel(program, variables, constraints, column_by_id)


def _rows(constraints: list[Any], column_by_id: dict[int, int]) -> tuple[Any, Floats, Floats]:
    starts, sides = [0], []
    columns: list[int] = []
    coefficients: list[float] = []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        terms = _linear(body, constraint)
        columns += [column_by_id[id(variable)] for variable in terms.linear_vars]
        coefficients += terms.linear_coefs
        starts.append(len(columns))
        lower, upper = _sides(lower, upper)
        slack = 0.0 if terms.linear_vars else CONSTANT_TOLERANCE * abs(terms.constant)
        sides.append((lower - terms.constant - slack, upper - terms.constant + slack))
    arrays = np.array(coefficients, np.float64), np.array(columns, np.int64), starts
    matrix = sparse.csr_array(arrays, shape=(len(sides), len(column_by_id)))
    row_lower, row_upper = np.array(sides, np.float64).reshape(-1, 2).T
    return matrix, row_lower, row_upper


def _linear(expression: Any, component: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"{component.name} is not linear, and HiGHS solves linear models only")
    return terms


def _sides(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
