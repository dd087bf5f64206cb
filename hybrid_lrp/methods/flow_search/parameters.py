"""The parameters of `search` on the flow problems."""

from dataclasses import dataclass

from hybrid_lrp.instances.solver.parameters import parameter


@dataclass(frozen=True)
class Parameters:
    patience: int = parameter(8, "Steps without a better open set that end a walk.", least=1)
    core_lanes: int = parameter(
        1500, "Lanes in the first core that HiGHS solves. With 0 there are no cores."
    )
