"""The validated, immutable description of one problem."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.distances import ComputedDistances, Distances
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.schema import (
    ROUTED,
    TIERS,
    Customers,
    Demand,
    Facilities,
    FacilityProducts,
    Places,
    Products,
    Settings,
    Sources,
    Supply,
    Switch,
    Vehicles,
    switches,
)

DEFAULT_VEHICLE = "vehicle"
ROUTED_LEGS = ("delivery", "trunk")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A network and its rules. Make one with `read`, `example`, `generate` or `from_tables`.

    Each table has one read-only array per column, as in `instance.customers.demand`, and
    `columns()` gives them all, for a DataFrame. A blank limit is infinity there, and a blank
    coordinate NaN. A table that was not given has no rows.
    """

    settings: Settings  # each by its name, as in `instance.settings.max_facilities`
    sources: Sources  # where goods come from
    facilities: Facilities  # the candidate sites
    customers: Customers  # who is supplied
    vehicles: Vehicles  # the types as given; `fleet` adds the default one
    products: Products  # the kinds of goods, in `multi-criteria`
    supply: Supply  # by source, product and day, in `multi-criteria`
    demand: Demand  # by customer, product and day, in `multi-criteria`
    facility_products: FacilityProducts  # stock, costs and limits, in `multi-criteria`
    distances: Distances  # computed or listed; `distance_matrix` reads them
    # The what-if changes made since it was read, as `--set` names them.
    changes: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        sources = f"{len(self.sources)} sources, " if len(self.sources) else ""
        return (
            f"<Instance {self.name!r}: {self.problem}, {sources}"
            f"{len(self.facilities)} facilities, {len(self.customers)} customers>"
        )

    @property
    def problem(self) -> str:
        """Which of the five problems it is, such as `siting`."""
        return self.settings.problem

    @property
    def name(self) -> str:
        """Its title in summaries and reports."""
        return self.settings.name

    @property
    def is_routed(self) -> bool:
        """Whether its plans have routes, as in `location-routing` and `two-echelon`."""
        return self.problem in ROUTED

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of the optional rules and costs that it uses, such as `max-duration`."""
        return frozenset(switch.feature.name for switch in switches_on(self))

    @cached_property
    def hosts(self) -> Ints:
        """For each facility the position of its host among the customers, or -1."""
        index = self.customers.index
        return np.array([index.get(host, -1) for host in self.facilities.host], dtype=np.int64)

    def tier(self, tier: str) -> Places:
        """The table of a tier: `source`, `facility` or `customer`."""
        if tier not in TIERS:
            raise InputError(unknown_name("tier", str(tier), TIERS))
        table: Places = getattr(self, TIERS[tier])
        return table

    def places(self, tier: str) -> Ints:
        """Where the rows of a tier stand in `distances`. A hosted facility stands at its host."""
        rows = np.arange(len(self.tier(tier)))
        first_customer = len(self.sources) + len(self.facilities)
        if tier == "facility":
            return np.where(self.hosts >= 0, first_customer + self.hosts, len(self.sources) + rows)
        return rows if tier == "source" else first_customer + rows

    def distance_matrix(self, from_tier: str, to_tier: str, leg: str = "delivery") -> Floats:
        """Distances from each row of one tier to each of another; infinity where no lane is.

        A tier is `source`, `facility` or `customer`. `leg="trunk"` applies `trunk_distance_factor`
        in place of `distance_factor`.
        """
        return self.distances.between(self.places(from_tier)[:, None], self.places(to_tier), leg)

    def fleet(self, leg: str) -> Vehicles:
        """The vehicle types that drive routes on the `delivery` or the `trunk` leg.

        A leg with no row in `vehicles` has one type without limits, `vehicle`.
        """
        if leg not in ROUTED_LEGS:
            raise InputError(unknown_name("leg", str(leg), ROUTED_LEGS))
        fleet = self.vehicles.take(self.vehicles.leg == leg)
        return fleet if len(fleet) else Vehicles.filled(1, {"id": DEFAULT_VEHICLE, "leg": leg})

    def with_changes(self, changes: Mapping[str, Any]) -> "Instance":
        """A copy with what-if changes, such as `{"facilities.F2.status": "open"}`.

        A key names a setting, a column (`facilities.capacity`) or one cell, and None is a blank.
        The changes are made in order, and the copy is validated as a new instance is.
        """
        from hybrid_lrp.instances.building.what_if import changed_instance

        return changed_instance(self, changes)

    def to_dict(self) -> dict[str, Any]:
        """The instance in format 1, ready for JSON or `from_tables`."""
        from hybrid_lrp.instances.building.unbuild import instance_document

        return instance_document(self)


def switches_on(instance: Instance) -> Iterator[Switch]:
    """The settings, columns and tables that give an instance its features."""
    for switch in switches():
        table = getattr(instance, switch.table)
        if instance.problem not in switch.problems or isinstance(table, ComputedDistances):
            continue
        if switch.column.is_filled(getattr(table, switch.name)) if switch.column else len(table):
            yield switch
