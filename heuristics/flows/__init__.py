"""The search over open sites for the flow problems, as far as it needs no HiGHS.

`walk` moves between open sets, `moves` and `estimates` say which are worth pricing, and each
problem has a `Pricer` on the network simplex. `methods.flow_search` adds bounds and cores.
"""
