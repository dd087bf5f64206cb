"""The array view of whichever flow problem an instance is."""

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.flows import Siting, TwoStage, siting, two_stage
from hybrid_lrp.instances.solver.stock import StockNetwork, stock_network

FlowView = TwoStage | Siting | StockNetwork


def flow_view(instance: Instance) -> FlowView:
    if instance.problem == "multi-criteria":
        return stock_network(instance)
    return siting(instance) if instance.problem == "siting" else two_stage(instance)
