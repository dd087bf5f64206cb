"""`ga` for two-stage: the priority-based algorithm of Serhieiev and Us (2023)."""

from hybrid_lrp.heuristics.papers.two_stage.ga import Parameters, solve
from hybrid_lrp.instances.features import FORMAT_1

KEEPS = FORMAT_1

__all__ = ["KEEPS", "Parameters", "solve"]
