"""`ga` for multi-criteria: the flow-matrix algorithm of Izdebski et al. (2018)."""

from hybrid_lrp.heuristics.genetic.multi_criteria.ga import Parameters, solve

__all__ = ["Parameters", "solve"]
