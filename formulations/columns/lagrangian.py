"""The Lagrangian bound: what any duals prove once every route has been priced.

For duals π of the right signs, a plan costs at least π·b, plus the reduced costs of its sites and
routes. So no bound depends on HiGHS having found the optimum, or on the columns that it was given.
"""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.columns.master import Master, SiteRange
from hybrid_lrp.formulations.pricing.delivery import DeliveryPricer
from hybrid_lrp.formulations.pricing.network import PricingNetwork
from hybrid_lrp.formulations.pricing.trunk import TrunkPricer
from hybrid_lrp.formulations.pricing.variables import Columns, OriginalVariables
from hybrid_lrp.instances.arrays import Bools, Floats
from hybrid_lrp.instances.solver.run import Run


class DualBound(NamedTuple):
    value: float  # a bound if the pricing was exact, and else a guess at one
    without_loss: float  # what the value would be if no route had a negative reduced cost
    columns: Columns
    site_costs: Floats  # reduced
    complete: bool

    @property
    def loss(self) -> float:
        return self.without_loss - self.value


class Pricing:
    def __init__(self, network: PricingNetwork, variables: OriginalVariables) -> None:
        self.network = network
        self.delivery = DeliveryPricer(network, variables)
        self.trunk = TrunkPricer(network, variables, network.trunk) if network.trunk else None

    def evaluate(
        self,
        master: Master,
        duals: Floats,
        sites: SiteRange,
        exact: bool,
        run: Run,
        resting: Bools | None = None,
    ) -> DualBound | None:
        """None if the run stopped first. Quick pricing leaves out the `resting` facilities."""
        prices, usable = master.prices(duals), sites.upper > 0
        wanted = usable[: len(self.network.host_demand)]
        wanted = wanted if exact or resting is None else wanted & ~resting
        priced = self.delivery.price(prices, wanted, exact, run)
        if priced is None:
            return None
        legs = [priced] if self.trunk is None else [priced, self.trunk.price(prices, usable)]
        site_costs = self.network.site_cost - prices[: len(usable)]
        rounding_error = 1e-13 * (np.abs(duals) @ (np.abs(master.least) + 1.0))
        for_rows = duals @ master.least - rounding_error
        without_loss = for_rows + _cheapest(site_costs, sites)
        value = without_loss - sum(leg.loss for leg in legs)
        # Or each site bears the loss of its own routes, which it does not if it stays closed.
        burdened = site_costs - np.concatenate([leg.depot_losses for leg in legs])
        if value > -np.inf and (other := for_rows + _cheapest(burdened, sites)) > value:
            value, site_costs = other, burdened
        columns = Columns.joined([leg.columns for leg in legs]) if self.trunk else priced.columns
        return DualBound(float(value), float(without_loss), columns, site_costs, priced.complete)


def _cheapest(site_costs: Floats, sites: SiteRange) -> float:
    return float(site_costs @ np.where(site_costs < 0, sites.upper, sites.lower))
