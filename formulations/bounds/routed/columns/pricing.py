"""The Lagrangian bound: what any duals prove once every route has been priced.

For duals π of the right signs, a plan costs at least π·b, plus the reduced costs of its sites and
routes. So no bound depends on HiGHS having found the optimum, or on the columns that it was given.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.bounds.routed.columns.delivery import DeliveryPricer
from hybrid_lrp.formulations.bounds.routed.columns.features import Columns, Features
from hybrid_lrp.formulations.bounds.routed.columns.master import Master
from hybrid_lrp.formulations.bounds.routed.columns.network import Network
from hybrid_lrp.formulations.bounds.routed.columns.trunk import TrunkPricer
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.runtime.run import Run


class SiteRange(NamedTuple):
    """For each facility and then each source: 1 if it must open, and 1 if it may."""

    lower: Floats
    upper: Floats


class Evaluation(NamedTuple):
    value: float  # a bound if the pricing was exact, and else a guess at one
    loss: float  # what routes of negative reduced cost have taken off the value
    columns: Columns
    site_costs: Floats  # reduced
    complete: bool


class Pricing:
    def __init__(self, network: Network, features: Features) -> None:
        self.network = network
        self.delivery = DeliveryPricer(network, features)
        self.trunk = network.trunk and TrunkPricer(network, features, network.trunk)

    def evaluate(
        self, master: Master, duals: Floats, sites: SiteRange, exact: bool, run: Run
    ) -> Evaluation | None:
        """None if the run stopped first."""
        prices, usable = master.prices(duals), sites.upper > 0
        priced = self.delivery.price(prices, usable[: len(self.network.host_demand)], exact, run)
        if priced is None:
            return None
        loss, columns = priced.loss, priced.columns
        if self.trunk is not None:
            trunk = self.trunk.price(prices, usable)
            loss, columns = loss + trunk.loss, Columns.joined([columns, trunk.columns])
        site_costs = self.network.site_cost - prices[: len(usable)]
        for_sites = site_costs * np.where(site_costs < 0, sites.upper, sites.lower)
        rounding_error = 1e-13 * (np.abs(duals) @ (np.abs(master.least) + 1.0))
        value = duals @ master.least + for_sites.sum() - loss - rounding_error
        return Evaluation(float(value), loss, columns, site_costs, priced.complete)
