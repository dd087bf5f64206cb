"""The lanes of a multi-criteria network, and the most that is worth sending along each."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.solver.stock import LEGS, StockNetwork


class Lane(NamedTuple):
    leg: str
    from_: str
    to: str


# The positions in a `Lane` at which a facility stands.
FACILITY_ENDS = {"trunk": (2,), "direct": (), "transfer": (1, 2), "delivery": (1,)}


def lanes_of(network: StockNetwork) -> dict[tuple[int, int], Lane]:
    """Each lane, by its [sender, receiver] cell."""
    facilities, sources = network.facilities.ids, len(network.source_ids)
    senders, receivers = [*network.source_ids, *facilities], [*facilities, *network.customer_ids]
    return {
        (s, r): Lane(LEGS[s >= sources][r >= len(facilities)], senders[s], receivers[r])
        for s, r in np.argwhere(np.isfinite(network.distance)).tolist()
    }


def most_flow(network: StockNetwork) -> Floats:
    """[day, product, sender, receiver]: a limit that some optimal plan keeps, under any weights.

    Supply and capacity may be all but unlimited, so this also uses that no criterion gains from
    goods which nobody needs: only `min_inflow` and the first day's stock bring those about.
    """
    sources, facilities = len(network.source_ids), len(network.facilities)
    room = np.where(network.facilities.forced_closed, 0.0, network.facilities.capacity)
    intake = np.minimum(network.throughput, room)
    to_come = network.demand.sum(axis=2)[::-1].cumsum(axis=0)[::-1]
    days = np.arange(1, len(to_come) + 1)[:, None]
    stock = network.stock.sum(axis=1)
    unwanted = stock + days * network.min_inflow.sum(axis=1)
    existing = stock + network.supply.sum(axis=2).cumsum(axis=0)
    most = np.empty(network.shape)
    most[:, :, :, facilities:] = network.demand[:, :, None, :]
    trunk = np.maximum(to_come[:, :, None], network.min_inflow)
    most[:, :, :sources, :facilities] = np.minimum(trunk, intake)[:, :, None, :]
    transfer = np.minimum(to_come + unwanted, existing)[:, :, None]
    most[:, :, sources:, :facilities] = np.minimum(transfer, intake)[:, :, None, :]
    most[:, :, :sources] = np.minimum(most[:, :, :sources], network.supply[:, :, :, None])
    most[:, :, sources:] = np.minimum(most[:, :, sources:], room[:, None])
    return np.where(np.isfinite(network.distance), most, 0.0)
