"""The node that the tree grows from."""

import numpy as np

from hybrid_lrp.formulations.columns.features import Features
from hybrid_lrp.formulations.columns.masters.base import Saved, SiteRange
from hybrid_lrp.formulations.columns.network import Network
from hybrid_lrp.formulations.columns.node import Node
from hybrid_lrp.formulations.columns.rules import standing_rows
from hybrid_lrp.instances.arrays import Floats

FEW_CUSTOMERS = 30  # for which the simplex method is quick


def root_node(network: Network, features: Features, prices: Floats, scale: float) -> Node:
    """`prices` guess what each customer adds to the cost, and `scale` guesses the whole."""
    tiers = network.instance.facilities, network.instance.sources
    lower = np.concatenate([tier.forced_open for tier in tiers]).astype(float)
    upper = np.concatenate([~tier.forced_closed for tier in tiers]).astype(float)
    rows = standing_rows(network, features)

    # Low penalties keep the first duals near the guess. They rise if they have to.
    cost = np.full(features.fixed_count, scale)
    cost[: features.site_count] = network.site_cost
    cost[features.unserved] = 2 * prices + 2 * scale / len(prices)
    own = np.arange(features.fixed_count)[:, None]
    columns = features.columns(cost, own, np.ones(own.shape))
    saved = Saved(tuple(rows), columns, prices, amounts=np.zeros(0))
    return Node(0.0, SiteRange(lower, upper), saved, precise=len(prices) <= FEW_CUSTOMERS)
