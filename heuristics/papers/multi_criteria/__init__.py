"""`ga` for multi-criteria: the flow-matrix algorithm of Izdebski et al. (2018)."""

from hybrid_lrp.heuristics.papers.multi_criteria.ga import Parameters, solve
from hybrid_lrp.instances.features import FORMAT_1

KEEPS = FORMAT_1

__all__ = ["KEEPS", "Parameters", "solve"]
