"""`search` for the routed problems.

`layouts` proposes sites, `routing` routes, `race` decides, and `regions` cuts up large plans.
"""

from hybrid_lrp.heuristics.search.routed.method import (
    Parameters,
    first_feasible,
    route_fixed_sites,
    solve,
)

__all__ = ["Parameters", "first_feasible", "route_fixed_sites", "solve"]
