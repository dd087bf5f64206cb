"""The original variables of the Dantzig-Wolfe decomposition: openings, visits, lanes and loads.

A row is a weighted sum of them, and a column is a vector of their values. So any row, a cut or a
branch too, reaches the pricing in one and the same way: as a price for each original variable.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.instances.arrays import Floats, Ints

Term = tuple[Any, Any]  # weights and variables, which broadcast against each other


class MasterRow(NamedTuple):
    """Σ weights · variables ≥ `least`, or = `least`."""

    variables: Ints
    weights: Floats
    least: float
    equal: bool = False
    lazy: bool = False  # added when violated, and dropped when slack

    @property
    def identity(self) -> int:
        """The same for equal rows."""
        return hash((self.least, self.variables.tobytes(), self.weights.tobytes()))


@dataclass(frozen=True, eq=False)
class Columns:
    """Routes: the cost of each, and its variables as a row of a sparse matrix."""

    cost: Floats
    variables: Any

    def __len__(self) -> int:
        return len(self.cost)

    def take(self, chosen: Any) -> "Columns":
        return Columns(self.cost[chosen], self.variables[chosen])

    @staticmethod
    def joined(parts: Sequence["Columns"]) -> "Columns":
        variables = sparse.vstack([part.variables for part in parts], format="csr")
        return Columns(np.concatenate([part.cost for part in parts]), variables)


class PricedRoutes(NamedTuple):
    """What pricing finds on one leg."""

    loss: float  # the reduced costs of a plan's routes sum to no less than minus this
    depot_losses: Floats  # the same for the routes of each depot
    columns: Columns
    complete: bool = True  # if there is a route of negative reduced cost, one is among `columns`


class LegVariables(NamedTuple):
    open: Ints  # [depot]
    routes: Ints  # [depot, vehicle]: how many
    visits: Ints  # [depot, stop]
    # [stop, stop]: lanes driven on the delivery leg; pairs that share a route on the trunk leg.
    # A large instance has none on the delivery leg.
    links: Ints


class OriginalVariables:
    """The position of each variable. Sites come first, then the artificial ones, then routes'."""

    def __init__(self, network: PricingNetwork) -> None:
        customers, facilities = len(network.delivery.demand), len(network.delivery.depots)
        sources, trunk = len(network.instance.sources), network.trunk
        supplied, trunk_vehicles = (facilities, len(trunk.fleet)) if trunk else (0, 0)
        paired = 0 if network.is_large else customers
        self.count = 0
        facility_open, source_open = self._block(facilities), self._block(sources)
        self.site_count = self.count
        # These keep the LP feasible, at a penalty. In a plan they are 0.
        self.unserved = self._block(customers)
        self.unsupplied = self._block(supplied)
        self.row_slack = self._block(1)
        self.fixed_count = self.count
        self.delivery = LegVariables(
            facility_open,
            self._block(facilities, len(network.delivery.fleet)),
            self._block(facilities, customers),
            self._block(paired, paired).T,  # pricing reads the lanes into each customer
        )
        self.trunk = LegVariables(
            source_open,
            self._block(sources, trunk_vehicles),
            self._block(sources, supplied),
            self._block(supplied, supplied),
        )
        self.trunk_loads = self._block(sources, supplied)  # as parts of each facility's room

    def _block(self, *shape: int) -> Ints:
        first, self.count = self.count, self.count + int(np.prod(shape))
        return np.arange(first, self.count).reshape(shape)

    def at_least(self, least: float, *terms: Term, lazy: bool = False) -> MasterRow:
        """A row that `row_slack` alone can satisfy, whichever sites are open."""
        variables, weights = _flattened(terms)
        shortfall = least - np.minimum(weights[variables < self.site_count], 0.0).sum()
        if shortfall > 0:
            variables, weights = np.append(variables, self.row_slack), np.append(weights, shortfall)
        return MasterRow(variables, weights, least, lazy=lazy)

    def at_most(self, most: float, *terms: Term, lazy: bool = False) -> MasterRow:
        negated = [(np.negative(weights), variables) for weights, variables in terms]
        return self.at_least(-most, *negated, lazy=lazy)

    def exactly(self, value: float, *terms: Term) -> MasterRow:
        """A row that needs an artificial variable of its own among the terms."""
        return MasterRow(*_flattened(terms), value, equal=True)

    def matrix(self, rows: Sequence[MasterRow]) -> Any:
        starts = np.cumsum([0, *(len(row.variables) for row in rows)], dtype=np.int32)
        variables = np.concatenate([row.variables for row in rows], dtype=np.int32)
        weights = np.concatenate([row.weights for row in rows])
        return sparse.csr_array((weights, variables, starts), shape=(len(rows), self.count))

    def columns(self, cost: Floats, variables: Ints, amounts: Floats) -> Columns:
        """Columns from [column, entry] arrays, padded with amounts of 0."""
        used = amounts != 0
        starts = np.append(0, np.cumsum(used.sum(axis=1))).astype(np.int32)
        arrays = amounts[used].astype(float), variables[used].astype(np.int32), starts
        return Columns(cost, sparse.csr_array(arrays, shape=(len(cost), self.count)))


def _flattened(terms: Sequence[Term]) -> tuple[Ints, Floats]:
    variables = np.concatenate([np.ravel(variables) for _, variables in terms])
    weights = np.concatenate([np.full(np.shape(at), weight, float).ravel() for weight, at in terms])
    return variables[weights != 0], weights[weights != 0]
