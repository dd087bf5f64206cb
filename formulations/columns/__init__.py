"""Branch, cut and price over routes.

- The `master` gives duals for the routes met so far. Its rows come from `root` and `cuts`.
- From those duals the package `pricing` finds new routes, and `lagrangian` proves a bound.
- `simplex` or `proximal` raises the bound of one `node` in that way.
- The `tree` chooses the next node, and `branching` splits it.
"""

from hybrid_lrp.instances.features import FORMAT_1

KEEPS = FORMAT_1  # together with `pricing`
