"""The flows of one leg, as rows."""

from numbers import Real
from typing import Any

import numpy as np

from hybrid_lrp.checker.inspection import (
    FLOW_TOLERANCE,
    LEG_ENDS,
    UNKNOWN,
    Inspection,
    priced,
    totals,
)
from hybrid_lrp.instances.arrays import Bools, Floats


def _as_number(amount: Any) -> float:
    try:
        return float(amount) if isinstance(amount, Real) else np.nan
    except OverflowError:
        return np.inf


class LegFlows:
    """The plan's flows on one leg. An invalid amount is reported, and then counts as 0."""

    def __init__(self, inspection: Inspection, leg: str) -> None:
        self._inspection = inspection
        self.leg = leg
        self._positions = [i for i, flow in enumerate(inspection.plan.flows) if flow.leg == leg]
        self.flows = [inspection.plan.flows[i] for i in self._positions]
        from_tier, to_tier = LEG_ENDS[leg]
        self.origins = inspection.rows(from_tier, [flow.from_ for flow in self.flows], self.name)
        self.destinations = inspection.rows(to_tier, [flow.to for flow in self.flows], self.name)
        self.lengths = inspection.lane_lengths(leg, self.origins, self.destinations)
        given = [flow.amount for flow in self.flows]
        amounts = np.array([a if type(a) is float else _as_number(a) for a in given])
        self.valid = np.isfinite(amounts) & (amounts >= -FLOW_TOLERANCE)
        self.amounts = np.where(self.valid, amounts, 0.0)
        for i in np.flatnonzero(~self.valid).tolist():
            message = f"{self.name(i)} has the amount {given[i]}, not a number of 0 or more."
            inspection.report("invalid_amount", self.ends(i), message, amounts[i], 0)

    def name(self, flow: int) -> str:
        origin, destination = self.ends(flow)
        return f"Flow {self._positions[flow] + 1} from {origin} to {destination}"

    def ends(self, flow: int) -> tuple[str, str]:
        return self.flows[flow].from_, self.flows[flow].to

    @property
    def known(self) -> Bools:
        return (self.origins != UNKNOWN) & (self.destinations != UNKNOWN)

    def sent(self) -> Floats:
        size = len(self._inspection.instance.tier(LEG_ENDS[self.leg][0]))
        return totals(self.origins, size, self.amounts)

    def received(self) -> Floats:
        size = len(self._inspection.instance.tier(LEG_ENDS[self.leg][1]))
        return totals(self.destinations, size, self.amounts)

    def check_lanes(self) -> None:
        """Check the lanes that carry something: a flow of 0 needs none."""
        used = self.amounts > 0
        self._inspection.check_lanes(
            self.leg, self.origins[used], self.destinations[used], self.lengths[used]
        )

    def transport_cost(self, unit_costs: Any) -> float:
        costs = priced(unit_costs * self.amounts, self.lengths)[self.amounts > 0]
        return float(costs.sum()) if self.valid.all() else np.nan
