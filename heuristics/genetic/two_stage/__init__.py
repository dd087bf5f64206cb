"""`ga` for two-stage: the priority-based algorithm of Serhieiev and Us (2023)."""

from hybrid_lrp.heuristics.genetic.two_stage.ga import Parameters, solve

__all__ = ["Parameters", "solve"]
