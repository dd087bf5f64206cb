"""`search` for the routed problems.

`layouts` proposes sites, `routing` routes, `race` decides, and `regions` cuts up large plans.
"""

from hybrid_lrp.heuristics.lrp.method import Parameters, first_feasible, route_fixed_sites, solve
from hybrid_lrp.heuristics.routing.rules import KEEPS

__all__ = ["KEEPS", "Parameters", "first_feasible", "route_fixed_sites", "solve"]
