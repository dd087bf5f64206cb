"""The search over open sites for the flow problems, as far as it needs no HiGHS.

`construction` builds a first solution. `walk` moves between open sets, `moves` and `estimates` say
which are worth pricing, and each problem has a `Pricer` on the network simplex.
`methods.flow_search` adds bounds and cores.
"""

from hybrid_lrp.heuristics.flows.start import KEEPS, first_feasible

__all__ = ["KEEPS", "first_feasible"]
