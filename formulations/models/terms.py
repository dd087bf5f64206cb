"""Sums over Pyomo's indexed variables, and the reading and setting of their values."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hybrid_lrp.formulations.pyomo_core import LinearExpression, pyo
from hybrid_lrp.instances.arrays import Bools, Floats, Texts


def total(terms: Iterable[Any]) -> Any:
    """A sum that is an expression even with no terms, so that it can stand in a constraint."""
    result = pyo.quicksum(terms)
    return LinearExpression([result]) if isinstance(result, int | float) else result


def weighted(weights: Floats, variables: Any) -> Any:
    """The sum of an indexed variable's entries, each times the weight in its position."""
    pairs = zip(weights.tolist(), variables.values(), strict=True)
    return total(weight * variable for weight, variable in pairs if weight)


def by_id(ids: Texts, values: Floats) -> dict[str, float]:
    return dict(zip(ids, values.tolist(), strict=True))


def id_pairs(rows: Texts, columns: Texts, chosen: Bools) -> list[tuple[str, str]]:
    """The ids of the chosen cells of a matrix, in the order of `matrix[chosen]`."""
    row, column = np.nonzero(chosen)
    return list(zip(rows[row], columns[column], strict=True))


def grouped(variables: Any, *positions: int) -> dict[Any, list[Any]]:
    """An indexed variable's entries by some parts of their index; an empty list for any other."""
    groups: dict[Any, list[Any]] = defaultdict(list)
    for index, variable in variables.items():
        key = index[positions[0]] if len(positions) == 1 else tuple(index[p] for p in positions)
        groups[key].append(variable)
    return groups


def entry(variables: Any, index: Any) -> Any:
    """An entry of an indexed variable, or 0 where the model has left it out."""
    return variables[index] if index in variables else 0  # noqa: SIM401 (Pyomo has no `get`)


def assign(variables: Any, values: Mapping[Any, float]) -> None:
    """Set an indexed variable, to 0 where `values` is silent."""
    for index, variable in variables.items():
        if not variable.fixed:
            variable.set_value(values.get(index, 0), skip_validation=True)


def chosen(variables: Any) -> list[Any]:
    """The indices at which a binary variable is 1."""
    return [index for index, variable in variables.items() if (variable.value or 0) > 0.5]


def amounts(variables: Any) -> dict[Any, float]:
    """The values of a flow variable, without the solver's rounding noise."""
    return {
        index: float(f"{variable.value:.13g}")
        for index, variable in variables.items()
        if variable.value and variable.value > 1e-9 * min(1.0, variable.ub or 1.0)
    }
